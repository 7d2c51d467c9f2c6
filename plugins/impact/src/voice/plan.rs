//! What is decided when a note starts.

use crate::params::{Action, Params, StrikeChoice};
use crate::sound::Sound;
use crate::striker::Striker;
use rustle_core::Note;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// The velocity at which a strike is as it was recorded.
const NEUTRAL_VELOCITY: f32 = 100.0 / 127.0;
/// Spreads at the default Variation: of pitch (10 cents) and level as logarithms, and of brightness
/// in octaves.
const PITCH_SPREAD: f32 = 0.006;
const LEVEL_SPREAD: f32 = 0.06;
const BRIGHTNESS_SPREAD: f32 = 0.03;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Drive {
    /// The body's own strike and residue.
    #[default]
    Own,
    Material(usize),
    Loaded(usize),
    Friction,
    Input,
}

#[derive(Clone, Default)]
pub struct NotePlan {
    pub action: Action,
    pub drive: Drive,
    pub pitch: f32,
    pub level: f32,
    /// In octaves.
    pub brightness: f32,
    pub random: Random,
}

impl NotePlan {
    pub fn new(sound: &Sound, params: &Params, note: Note) -> Self {
        let action = params.action;
        if note.listening {
            return Self {
                action,
                drive: Drive::Input,
                pitch: 1.0,
                level: 1.0,
                brightness: 0.0,
                random: note.random,
            };
        }
        let random = if params.variation > 0.0 { note.random } else { Random::default() };
        let (mut draws, variation) = (random.branch(0), params.variation / 50.0);
        let force = note.velocity / NEUTRAL_VELOCITY;
        let mut plan = Self {
            action,
            drive: Drive::Own,
            pitch: note.pitch * (PITCH_SPREAD * variation * draws.spread()).pinned_exp(),
            level: force.pinned_powf(1.6) * (LEVEL_SPREAD * variation * draws.spread()).pinned_exp(),
            brightness: 0.5 * force.pinned_log2() + BRIGHTNESS_SPREAD * variation * draws.spread(),
            random,
        };
        let (count, body) = (sound.bodies.len(), plan.body(sound, params));
        plan.drive = match params.strike() {
            _ if action.rubs() => Drive::Friction,
            StrikeChoice::Own => Drive::Own,
            StrikeChoice::Any => Drive::Loaded(draws.index(count)),
            StrikeChoice::Material(index) => Drive::Material(index),
            StrikeChoice::Loaded(index) => Drive::Loaded(index % count),
        };
        if plan.drive == Drive::Loaded(body) {
            plan.drive = Drive::Own;
        }
        plan
    }

    pub fn body(&self, sound: &Sound, params: &Params) -> usize {
        match params.body() {
            Some(index) => index % sound.bodies.len(),
            None if params.variation == 0.0 || self.drive == Drive::Input => sound.first,
            None => self.random.branch(1).index(sound.bodies.len()),
        }
    }

    pub fn striker<'a>(&self, sound: &'a Sound) -> Option<&'a Striker> {
        match self.drive {
            Drive::Material(index) => sound.materials.get(index),
            Drive::Loaded(index) => Some(&sound.bodies[index].striker),
            _ => None,
        }
    }

    /// Whether a force goes on driving the body, as against blows.
    pub fn is_continuous(&self) -> bool {
        matches!(self.drive, Drive::Friction | Drive::Input)
    }
}
