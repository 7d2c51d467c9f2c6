//! An engine, whatever its instrument.

use anyhow::Result;
use rustle_core::param::{self, Placement};
use rustle_core::room::RoomChoice;
use rustle_core::{Engine, Event, Instrument, Keys, Loaded, Values};
use std::sync::Arc;

/// Plays a [`crate::Sound`], and gives the samples that the plugin would. Unless it says so, no method allocates.
pub struct Player(Box<dyn Playing>);

/// What [`Player`] needs of an engine, without the instrument's type.
trait Playing: Send {
    fn event(&mut self, event: Event);
    fn midi(&mut self, bytes: [u8; 3]);
    fn set(&mut self, id: &str, value: f32) -> Result<()>;
    fn render(&mut self, input: &[&[f32]], out: [&mut [f32]; 2]) -> usize;
    fn take_fault(&mut self) -> Option<anyhow::Error>;
    fn reset(&mut self);
    fn latency(&self) -> usize;
    fn sustains(&self) -> bool;
    fn is_effect(&self) -> bool;
}

struct Typed<I: Instrument> {
    engine: Engine<I>,
    /// Kept so that the engine is never the one to free it.
    loaded: Arc<Loaded<I>>,
    values: Values,
    rate: u32,
}

impl<I: Instrument> Typed<I> {
    fn apply_values(&mut self) {
        self.engine.set_values(&self.values);
        if Placement::of::<I>(&self.values).room != RoomChoice::None {
            self.loaded.prepare(self.rate);
            self.engine.allocate_rooms();
        }
    }
}

impl<I: Instrument> Playing for Typed<I> {
    fn event(&mut self, event: Event) {
        self.engine.event(event);
    }

    fn midi(&mut self, bytes: [u8; 3]) {
        self.engine.midi(bytes, None);
    }

    fn set(&mut self, id: &str, value: f32) -> Result<()> {
        let by_id = param::all::<I>().enumerate().find(|(_, param)| param.id == id);
        let (index, param) = by_id.map_or_else(|| param::find::<I>(id), Ok)?;
        self.values.0[index] = param.snap(value.into());
        self.apply_values();
        Ok(())
    }

    fn render(&mut self, input: &[&[f32]], out: [&mut [f32]; 2]) -> usize {
        self.engine.render(input, out)
    }

    fn take_fault(&mut self) -> Option<anyhow::Error> {
        self.engine.take_fault()
    }

    fn reset(&mut self) {
        self.engine.reset();
    }

    fn latency(&self) -> usize {
        I::latency(self.rate as f32)
    }

    fn sustains(&self) -> bool {
        I::sustains(&self.values)
    }

    fn is_effect(&self) -> bool {
        I::EFFECT
    }
}

fn keys(key: u8) -> Keys {
    Keys { key: Some(key), ..Keys::default() }
}

impl Player {
    pub(crate) fn new<I: Instrument>(loaded: Arc<Loaded<I>>, values: Values, rate: u32) -> Self {
        let mut typed = Typed { engine: Engine::new(rate as f32), loaded: loaded.clone(), values, rate };
        typed.engine.set_sound(loaded);
        typed.apply_values();
        Self(Box::new(typed))
    }

    /// Note 60 is the sound's own pitch, and `velocity` goes from 0 to 1. Each note is the next take.
    pub fn note_on(&mut self, key: u8, velocity: f32) {
        self.0.event(Event::NoteOn { keys: keys(key), velocity, moment: None });
    }

    pub fn note_off(&mut self, key: u8) {
        self.0.event(Event::NoteOff(keys(key)));
    }

    /// Plays a MIDI channel message.
    pub fn midi(&mut self, bytes: [u8; 3]) {
        self.0.midi(bytes);
    }

    /// Sets a parameter by its id, in its own units and held to its range. A choice is its place among the choices.
    /// It allocates only for an id that is not exact, and when a room is first chosen.
    pub fn set(&mut self, id: &str, value: f32) -> Result<()> {
        self.0.set(id, value)
    }

    /// Overwrites `out`, as far as its shorter side goes. `input` has any number of channels, or none. Returns the frames
    /// up to the end of the last note that sounded in them.
    pub fn render(&mut self, input: &[&[f32]], [left, right]: [&mut [f32]; 2]) -> usize {
        let frames = left.len().min(right.len());
        self.0.render(input, [&mut left[..frames], &mut right[..frames]])
    }

    /// Why a note was silenced, if one was since the last call.
    pub fn take_fault(&mut self) -> Option<anyhow::Error> {
        self.0.take_fault()
    }

    /// Silences everything at once, and starts again from the first take.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// The frames by which the output lags behind notes and input.
    pub fn latency(&self) -> usize {
        self.0.latency()
    }

    /// Whether a note goes on until it is released.
    pub fn sustains(&self) -> bool {
        self.0.sustains()
    }

    /// Whether it is made to be played from its input.
    pub fn is_effect(&self) -> bool {
        self.0.is_effect()
    }
}
