//! An engine, whatever its instrument.

use crate::command::Command;
use rustle_core::{Engine, Event, Instrument, Keys, Loaded, Values};
use std::sync::Arc;

/// What `rustle render` takes, and a host that gives none.
const USUAL_TEMPO: f64 = 120.0;

pub(crate) trait AnyEngine: Send {
    fn obey(&mut self, command: Command);
    fn render(&mut self, input: &[&[f32]], out: [&mut [f32]; 2]) -> usize;
    fn is_resting(&self) -> bool;
    fn skip(&mut self, frames: usize);
    fn take_fault(&mut self) -> Option<anyhow::Error>;
}

pub(crate) struct Typed<I: Instrument> {
    engine: Engine<I>,
    values: Values,
    beats_per_minute: f64,
    /// The moments of the first take and of the next.
    first_take: u64,
    next_take: u64,
}

fn keys(key: u8) -> Keys {
    Keys { key: Some(key), ..Keys::default() }
}

impl<I: Instrument> Typed<I> {
    pub fn new(loaded: Arc<Loaded<I>>, values: Values, rate: u32, first_take: u64) -> Self {
        let mut engine = Engine::new(rate as f32);
        engine.set_sound(loaded);
        let mut typed =
            Self { engine, values, beats_per_minute: USUAL_TEMPO, first_take, next_take: first_take };
        typed.apply_values();
        typed
    }

    fn apply_values(&mut self) {
        self.engine.set_values(&I::in_tempo(&self.values, self.beats_per_minute));
    }
}

impl<I: Instrument> AnyEngine for Typed<I> {
    fn obey(&mut self, command: Command) {
        let moment = Some(self.next_take);
        match command {
            Command::NoteOn { key, velocity } => {
                self.engine.event(Event::NoteOn { keys: keys(key), velocity, moment });
                self.next_take += u64::from(velocity > 0.0);
            }
            Command::NoteOff { key } => self.engine.event(Event::NoteOff(keys(key))),
            Command::Midi(bytes) => {
                self.engine.midi(bytes, moment);
                self.next_take += u64::from(matches!(bytes, [0x90..=0x9f, _, 1..=u8::MAX]));
            }
            Command::Set { index, value, rooms } => {
                self.values.0[index] = value;
                self.apply_values();
                rooms.into_iter().for_each(|rooms| self.engine.adopt_rooms(rooms));
            }
            Command::Tempo { beats_per_minute } => {
                self.beats_per_minute = beats_per_minute;
                self.apply_values();
            }
            Command::Stop => self.engine.event(Event::Choke(Keys::default())),
            Command::Reset => {
                self.engine.reset();
                self.next_take = self.first_take;
            }
        }
    }

    fn render(&mut self, input: &[&[f32]], out: [&mut [f32]; 2]) -> usize {
        self.engine.render(input, out)
    }

    fn is_resting(&self) -> bool {
        self.engine.is_resting()
    }

    fn skip(&mut self, frames: usize) {
        self.engine.skip(frames);
    }

    fn take_fault(&mut self) -> Option<anyhow::Error> {
        self.engine.take_fault()
    }
}
