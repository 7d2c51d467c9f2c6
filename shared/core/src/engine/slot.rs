//! One voice and its note. Every call into an instrument's voice is here, so that a fault in one ends only that note.

use super::tracer::Tracer;
use crate::cues::{Cue, Pins};
use crate::expression::Expression;
use crate::trace::Trace;
use crate::{Input, Instrument, Job, Keys, Loaded, Note, Values, Voice, output};
use anyhow::{Result, ensure};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hold {
    Key,
    Pedal,
    Input,
    /// Until this frame of the timeline.
    Cue {
        end: i64,
    },
    Released,
}

pub struct Slot<I: Instrument> {
    voice: I::Voice,
    /// A panic outside `render`, which the next `render` returns.
    fault: Option<anyhow::Error>,
    /// What the voice is playing, or `None` if the slot is free. The session keeps every sound
    /// alive, so dropping this never frees one.
    pub sound: Option<Arc<Loaded<I>>>,
    pub keys: Keys,
    pub hold: Hold,
    pub order: u64,
    velocity: f32,
    /// What its cue has set, if it has one.
    pins: Option<Pins>,
    pub expression: Expression,
    /// Of left and right, on their way to the expression's. A new note has none, and starts there.
    pub gains: Option<[f32; 2]>,
    /// The frames left of a fade-out.
    pub fade: Option<u32>,
    /// The last frame that it played.
    pub last: [f32; 2],
    pub mark: Option<u32>,
}

impl<I: Instrument> Slot<I> {
    pub fn new(rate: f32) -> Self {
        Self {
            voice: I::Voice::new(rate),
            fault: None,
            sound: None,
            keys: Keys::default(),
            hold: Hold::Released,
            order: 0,
            velocity: 0.0,
            pins: None,
            expression: Expression::default(),
            gains: None,
            fade: None,
            last: [0.0; 2],
            mark: None,
        }
    }

    pub fn is_playing(&self) -> bool {
        self.sound.is_some() && self.fade.is_none()
    }

    /// Least for a free slot. In a flood, least for the stolen voice whose cut will be heard the least.
    pub fn worth(&self) -> Option<(bool, bool, u32)> {
        let loudness = (self.velocity * self.fade.unwrap_or(0) as f32).to_bits();
        self.sound.as_ref().map(|_| (self.fade.is_none(), self.last != [0.0; 2], loudness))
    }

    /// A voice that has panicked is left alone until it is started again.
    fn call(&mut self, work: impl FnOnce(&mut I::Voice)) {
        if self.fault.is_none() {
            self.fault = Job::catch(|| work(&mut self.voice)).err();
        }
    }

    pub fn start(
        &mut self,
        sound: &Arc<Loaded<I>>,
        values: &Values,
        (note, moment): (Note, u64),
        expression: Expression,
        tracer: &mut Tracer<I>,
    ) {
        self.sound = Some(sound.clone());
        self.fault = None;
        self.velocity = note.velocity;
        self.pins = None;
        self.expression = Expression::default();
        self.gains = None;
        self.fade = None;
        self.last = [0.0; 2];
        self.mark = None;
        self.call(|voice| voice.number(moment));
        self.call(|voice| voice.start(&sound.sound, &expression.exerted::<I>(values), note));
        self.express(expression, tracer);
    }

    /// Comes straight after [`Self::start`].
    pub fn cue(&mut self, cue: &Cue, pins: Pins) {
        self.pins = Some(pins);
        self.call(|voice| voice.cue(cue));
    }

    pub fn express(&mut self, expression: Expression, tracer: &mut Tracer<I>) {
        let before = std::mem::replace(&mut self.expression, expression);
        if expression.bend_st != before.bend_st {
            self.call(|voice| voice.bend(expression.bend_ratio()));
        }
        if expression != before && self.hold != Hold::Input {
            tracer.report_expression(self.order, expression);
        }
    }

    pub fn release(&mut self, tracer: &mut Tracer<I>) {
        if self.sound.is_some() {
            self.call(Voice::release);
        }
        self.let_go(tracer);
    }

    pub fn let_go(&mut self, tracer: &mut Tracer<I>) {
        if matches!(std::mem::replace(&mut self.hold, Hold::Released), Hold::Key | Hold::Pedal) {
            tracer.report(|frame| Trace::Released { frame, serial: self.order });
        }
    }

    /// As [`Voice::render`]. After an error, what is in `out` must not be heard.
    pub fn render(&mut self, values: &Values, input: Input, [left, right]: [&mut [f32]; 2]) -> Result<usize> {
        self.fault.take().map_or(Ok(()), Err)?;
        let Some(sound) = &self.sound else { return Ok(0) };
        Job::guard(|| {
            let pinned = self.pins.as_ref().map(|pins| pins.over(values));
            let values = self.expression.exerted::<I>(pinned.as_ref().unwrap_or(values));
            let frames = self.voice.render(&sound.sound, &values, input, [left, right]);
            let is_sane = output::is_sane(&left[..frames]) && output::is_sane(&right[..frames]);
            ensure!(is_sane, "internal error: its level ran away");
            self.mark = self.voice.mark();
            Ok(frames)
        })
    }
}
