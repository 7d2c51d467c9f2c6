//! What exists while a plugin is active: the engine, and what it has been told so far.

use crate::block::{Block, Message, Player, Scratch, Timeline};
use crate::params::Parameter;
use rustle_core::param::{self, MAX_PARAMS};
use rustle_core::{Event, Instrument, MAX_BLOCK, Values, offline};
use rustle_shell::{Live, Session};
use std::ops::Range;

pub struct Processor<I: Instrument> {
    live: Live<I>,
    known: Known,
}

/// What lasts from one block to the next.
struct Known {
    rate: f32,
    /// The place that each parameter had when it was last looked at.
    places: [f32; MAX_PARAMS],
    values: Values,
    timeline: Timeline,
    /// Frames since the last reset.
    age: i64,
    /// For the input, the sidechain and the output.
    scratch: [Scratch; 3],
}

impl<I: Instrument> Processor<I> {
    pub fn new(session: &Session<I>, rate: f32) -> Self {
        let known = Known {
            rate,
            places: [f32::NAN; MAX_PARAMS],
            values: Values::defaults::<I>(),
            timeline: Timeline::default(),
            age: 0,
            scratch: [[[0.0; MAX_BLOCK]; 2]; 3],
        };
        Self { live: Live::new(session, rate), known }
    }

    pub fn reset(&mut self) {
        self.live.guard(Live::reset);
        self.known.places = [f32::NAN; MAX_PARAMS];
        self.known.timeline = Timeline::default();
        self.known.age = 0;
    }

    /// Starts afresh, but for what flushes have brought since the last reset.
    pub fn resume(&mut self) {
        if self.known.age > 0 {
            self.reset();
        }
    }

    /// Returns whether the whole block was played.
    #[expect(unsafe_code)]
    pub fn process(
        &mut self,
        parameters: &[Parameter],
        block: &Block,
        play: &mut dyn FnMut(&mut dyn Player),
    ) -> bool {
        let known = &mut self.known;
        let work = |live: &mut Live<I>| {
            let mut pass = Pass {
                live,
                known,
                parameters,
                block,
                has_begun: false,
                has_moved: false,
                has_jumped: false,
            };
            (0..parameters.len()).for_each(|index| pass.follow(index));
            // A flush says nothing of the transport, whatever its context holds.
            if block.frames > 0 {
                pass.play(Message::Timeline(block.timeline));
            }
            play(&mut pass);
            pass.catch_up();
        };
        // SAFETY: nothing in a block depends on numbers too small to be normal, and the host's mode is put back.
        unsafe { no_denormals::no_denormals(|| self.live.guard(work)) }
    }
}

/// The processor during one block.
struct Pass<'a, I: Instrument> {
    live: &'a mut Live<I>,
    known: &'a mut Known,
    parameters: &'a [Parameter],
    block: &'a Block,
    has_begun: bool,
    /// The engine has yet to hear of new values, and of a new place on the timeline.
    has_moved: bool,
    has_jumped: bool,
}

impl<I: Instrument> Pass<'_, I> {
    /// Takes up a parameter's place, if that has changed.
    fn follow(&mut self, index: usize) {
        let place = self.parameters[index].place();
        if self.known.places.get_mut(index).is_some_and(|known| std::mem::replace(known, place) != place) {
            self.pass_through(index, place);
        }
    }

    /// Tells the engine what has changed. All that changes on one frame reaches it together.
    fn catch_up(&mut self) {
        let Known { values, timeline, .. } = &*self.known;
        let in_tempo = || timeline.tempo.map_or(*values, |tempo| I::in_tempo(values, tempo));
        if !self.has_begun {
            let is_bouncing = self.block.is_offline && self.block.frames > 0;
            self.live.catch_up(&in_tempo(), is_bouncing);
            self.live.set_bouncing(is_bouncing);
        } else if self.has_moved {
            self.live.engine.set_values(&in_tempo());
        }
        if self.has_jumped {
            self.live.set_timeline(timeline.position, timeline.tempo);
        }
        self.has_begun = true;
        self.has_moved = false;
        self.has_jumped = false;
    }
}

impl<I: Instrument> Player for Pass<'_, I> {
    fn play(&mut self, mut message: Message) {
        if let Message::Midi(bytes) = message
            && let Some((index, place)) = self.live.route(bytes)
        {
            message = Message::Set(index, place);
            self.parameters[index].note_moved_by_midi();
        }
        if !matches!(message, Message::Timeline(_) | Message::Set(..) | Message::Modulate(..)) {
            self.catch_up();
        }
        let moment = self.known.timeline.position.map(|frame| Event::moment(frame, self.known.rate));
        match message {
            Message::Event(Event::NoteOn { keys, velocity, .. }) => {
                self.live.engine.event(Event::NoteOn { keys, velocity, moment });
            }
            Message::Event(event) => self.live.engine.event(event),
            Message::Midi(bytes) => self.live.engine.midi(bytes, moment),
            Message::Change(change) => self.live.engine.change(change),
            Message::Timeline(Timeline { position, tempo }) => {
                let tempo = tempo.filter(|&tempo| tempo.is_normal() && tempo > 0.0);
                self.known.timeline = Timeline { position, tempo };
                self.has_moved = true;
                self.has_jumped = true;
            }
            Message::Set(index, _) | Message::Modulate(index, _) => {
                Idle(self.parameters).play(message);
                self.follow(index);
            }
        }
    }

    fn pass_through(&mut self, index: usize, place: f32) {
        if let Some(value) = param::all::<I>().nth(index).map(|spec| spec.denormalise(place)) {
            self.has_moved |= std::mem::replace(&mut self.known.values.0[index], value) != value;
        }
    }

    fn store(&mut self, index: usize, place: f32) {
        self.parameters[index].set(place);
        if let Some(known) = self.known.places.get_mut(index) {
            *known = self.parameters[index].place();
        }
    }

    fn render(&mut self, span: Range<usize>) {
        self.catch_up();
        let (buses, [input, sidechain, output]) = (&self.block.buses, &mut self.known.scratch);
        for start in span.clone().step_by(MAX_BLOCK) {
            let frames = MAX_BLOCK.min(span.end - start);
            buses.input.read(start..start + frames, input);
            buses.sidechain.read(start..start + frames, sidechain);
            let [input, sidechain] =
                [&*input, &*sidechain].map(|bus| bus.each_ref().map(|side| &side[..frames]));
            let sidechain = if I::EFFECT { sidechain } else { input };
            self.live.render(input, sidechain, output.each_mut().map(|side| &mut side[..frames]));
            buses.output.write(start..start + frames, output);
        }
        let (frames, position) = (span.len() as i64, &mut self.known.timeline.position);
        *position = position.map(|position| position.saturating_add(frames));
        self.known.age += frames;
    }

    fn tick(&self) -> (usize, usize) {
        let period = offline::automation_frames(self.known.rate.round() as u32);
        let clock = self.known.timeline.position.unwrap_or(self.known.age);
        (clock.rem_euclid(period as i64) as usize, period)
    }

    fn is_at_start(&self) -> bool {
        self.known.age == 0
    }
}

/// Stands in for the processor while there is none. Only parameters count.
pub struct Idle<'a>(pub &'a [Parameter]);

impl Player for Idle<'_> {
    fn play(&mut self, message: Message) {
        match message {
            Message::Set(index, place) => self.0[index].set(place),
            Message::Modulate(index, offset) => self.0[index].modulate(offset),
            _ => {}
        }
    }

    fn pass_through(&mut self, _: usize, _: f32) {}

    fn store(&mut self, index: usize, place: f32) {
        self.0[index].set(place);
    }

    fn render(&mut self, _: Range<usize>) {}

    fn tick(&self) -> (usize, usize) {
        (0, MAX_BLOCK)
    }

    fn is_at_start(&self) -> bool {
        false
    }
}
