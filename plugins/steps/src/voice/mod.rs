//! One walker. Each foot that comes down is played by events or by noise bands, and jolts the gear.

mod bands;
mod cue;
mod events;
mod gear;
mod mixer;
mod walker;

use crate::Sound;
use crate::gait::FULL_FORCE;
use crate::params::{Mode, Params};
use bands::Bands;
use events::Events;
use gear::Carried;
use mixer::{Mixer, STRIDE};
use rustle_core::cues::{Cue, Pins};
use rustle_core::{Input, Note, Values, Voice};
use rustle_dsp::noise_bands::REACH;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use walker::{Footstep, Walker};

const MARKS_PER_STRENGTH: f32 = 100.0;

/// A step, as the voice's mark tells of it.
#[cfg(feature = "editor")]
pub struct Print {
    pub is_right: bool,
    pub strength: f32,
}

#[cfg(feature = "editor")]
impl Print {
    pub fn from_mark(mark: u32) -> Self {
        Self { is_right: mark & 1 << 8 != 0, strength: f32::from(mark as u8) / MARKS_PER_STRENGTH }
    }
}

pub struct StepsVoice {
    walker: Walker,
    bands: Bands,
    events: Events,
    gear: Carried,
    mixer: Mixer,
    /// Whether the latest foot is played by events.
    is_of_events: bool,
    strength: f32,
    /// The factor on every frequency: the key's alone, and with the bend.
    key_ratio: f32,
    ratio: f32,
    mark: Option<u32>,
    mark_tags: Random,
    /// The sample after its last, once that is known.
    end: Option<u64>,
}

impl StepsVoice {
    fn step(&mut self, sound: &Sound, params: &Params, step: Footstep) {
        let has_events = params
            .surfaces()
            .iter()
            .all(|&(choice, share)| share == 0.0 || sound.repertoire(choice).is_some());
        self.is_of_events = params.wants_events() && has_events;
        if self.is_of_events {
            self.events.step(sound, params, step, self.mixer.frame);
        } else {
            self.bands.step(sound, params, step);
        }
        self.gear.jolt(params, step.strength);
        // The take's own bits tell one note's step from the next note's.
        let tag = self.mark_tags.bits() as u32 & !0x1ff;
        self.mark = Some(
            tag | u32::from(step.side > 0.0) << 8 | u32::from((step.strength * MARKS_PER_STRENGTH) as u8),
        );
    }

    /// Adds the next frame to the mixer. Returns whether there may be more.
    fn play_frame(&mut self, sound: &Sound, params: &Params) -> bool {
        if let Some(step) = self.walker.advance(params) {
            self.step(sound, params, Footstep { strength: step.strength * self.strength, ..step });
        }
        let lane = (params.mode == Mode::Force && !self.walker.is_released)
            .then_some(FULL_FORCE * params.force / 100.0);
        let swish = Bands::swish(params, self.strength, self.walker.phase);
        if !self.is_of_events || self.bands.is_sounding || swish > 0.0 {
            self.bands.play(sound, params, lane.filter(|_| !self.is_of_events), swish, &mut self.mixer);
        }
        self.events.play(sound, params, lane.filter(|_| self.is_of_events), self.ratio, &mut self.mixer);
        if self.mixer.frame.is_multiple_of(STRIDE) {
            self.gear.press(params, self.strength * lane.unwrap_or(0.0));
            self.gear.play(params, self.ratio, &mut self.mixer);
        }
        self.walker.has_more(params)
            || self.bands.is_sounding
            || self.events.is_sounding()
            || self.gear.is_sounding()
    }
}

impl Voice<Sound> for StepsVoice {
    const PLAYS_CUES: bool = true;

    fn new(rate: f32) -> Self {
        let bands = Bands::new(rate);
        Self {
            walker: Walker::default(),
            mixer: Mixer::new(rate, bands.reach()),
            bands,
            events: Events::new(rate),
            gear: Carried::new(rate),
            is_of_events: false,
            strength: 0.0,
            key_ratio: 1.0,
            ratio: 1.0,
            mark: None,
            mark_tags: Random::default(),
            end: None,
        }
    }

    fn start(&mut self, _: &Sound, _: &Values, note: Note) {
        self.walker = Walker::new(note.random.branch(0), note.turn);
        self.bands.start(&note.random, note.pitch);
        self.events.start(note.random.branch(5), note.turn);
        self.gear.start(note.random.branch(6));
        self.mark_tags = note.random.branch(7);
        self.mixer.reset();
        self.is_of_events = false;
        self.strength = (note.velocity * 1.27).pinned_powf(1.5);
        self.key_ratio = note.pitch;
        self.ratio = note.pitch;
        self.mark = None;
        self.end = None;
    }

    fn surfaces() -> Vec<&'static str> {
        cue::surfaces()
    }

    fn pin_for_cue(cue: &Cue, values: &Values, pins: &mut Pins) {
        cue::pin(cue, values, pins);
    }

    fn cue(&mut self, cue: &Cue) {
        self.walker.cued = Some(cue::Cued::new(cue));
    }

    fn release(&mut self) {
        self.walker.is_released = true;
    }

    fn bend(&mut self, ratio: f32) {
        self.ratio = self.key_ratio * ratio;
        self.bands.transpose(self.ratio);
    }

    fn effort_controls(values: &Values) -> &'static [&'static str] {
        if Params::from(values).mode == Mode::Force { &["force"] } else { &["weight"] }
    }

    fn render(&mut self, sound: &Sound, values: &Values, _: Input, out: [&mut [f32]; 2]) -> usize {
        let params = Params::from(values);
        let length = out[0].len();
        let Mixer { hop, now, .. } = self.mixer;
        // A frame is made on the first sample that its window gives weight to.
        let due = |frame: u64| ((frame as f64 - REACH as f64) * hop + 1.0).max(0.0) as u64;
        while length > 0 && due(self.mixer.frame) < now + length as u64 && self.end.is_none() {
            if !self.play_frame(sound, &params) {
                self.end = Some(((self.mixer.frame + REACH as u64) as f64 * hop) as u64);
            }
            self.mixer.frame += 1;
        }
        self.mixer.drain(out);
        self.end.map_or(length, |end| length.min(end.saturating_sub(now) as usize))
    }

    fn mark(&self) -> Option<u32> {
        self.mark
    }
}
