//! When each foot comes down, and how hard.

use super::cue::Cued;
use crate::choice::Choice;
use crate::params::{Mode, Params};
use rustle_dsp::noise_bands::FRAME_HZ;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// At full Unevenness, the standard deviations of a step's time, as a share, and of its force's logarithm.
const UNEVEN_TIME: f32 = 0.12;
const UNEVEN_FORCE: f32 = 0.35;
/// At full Limp, the share of a step's time that passes from the right foot to the left, and the right's force.
const LIMP_TIME: f32 = 0.35;
const LIMP_FORCE: f32 = 0.4;

/// A foot that comes down.
#[derive(Clone, Copy)]
pub struct Footstep {
    /// -1 is the left, and 1 the right. A cue may name neither.
    pub side: f32,
    pub strength: f32,
    /// How many the walker has taken, with this one.
    pub number: usize,
    /// Its place in a gait's phrase.
    pub in_phrase: usize,
}

#[derive(Default)]
pub struct Walker {
    random: Random,
    pub steps: usize,
    /// The gait of the latest step, the steps in it so far, and the frames since the first of them.
    gait: usize,
    in_gait: usize,
    frames: u64,
    /// It has been a walk, so it waits while it is held for whatever comes next.
    has_walked: bool,
    /// How far the latest step is towards the next, from 0 to 1.
    pub phase: f32,
    /// The latest step's time, against the pace's.
    stretch: f32,
    /// How far the latest step was from its place, so that errors do not add up.
    error: f32,
    pub is_released: bool,
    /// The notes before this one, so that single steps change feet.
    turn: usize,
    /// In the force mode: whether there was any at the last frame, and on which surfaces.
    pressed: Option<[Choice; 2]>,
    pub cued: Option<Cued>,
}

impl Walker {
    pub fn new(random: Random, turn: u32) -> Self {
        Self { random, turn: turn as usize, ..Self::default() }
    }

    /// Whether it may take another step.
    pub fn has_more(&self, params: &Params) -> bool {
        let waits = self.has_walked || params.mode != Mode::Step;
        self.is_in_phrase(params)
            || (waits && !self.is_released)
            || (self.steps == 0 && params.mode != Mode::Force)
    }

    fn is_in_phrase(&self, params: &Params) -> bool {
        params.mode != Mode::Force
            && self.cued.is_none_or(|cued| cued.has_phrase)
            && self.gait == params.gait
            && (1..params.gait().phrase.len()).contains(&self.in_gait)
    }

    fn is_due(&self, params: &Params) -> bool {
        let phrase = params.gait().phrase;
        let walks_on =
            params.mode == Mode::Walk && !self.is_released && (phrase.is_empty() || self.gait != params.gait);
        match self.is_in_phrase(params) {
            true => self.frames as f32 / FRAME_HZ as f32 >= phrase[self.in_gait].0,
            false => self.steps == 0 || (walks_on && self.phase >= 1.0),
        }
    }

    /// Moves on by a frame. A foot may come down in it.
    pub fn advance(&mut self, params: &Params) -> Option<Footstep> {
        self.frames += 1;
        self.has_walked |= params.mode != Mode::Step;
        self.phase += params.pace / 60.0 / FRAME_HZ as f32 / self.stretch.max(0.1);
        let pressed = (params.force > 0.0).then(|| params.surfaces().map(|(choice, _)| choice));
        let is_new_press = std::mem::replace(&mut self.pressed, pressed) != pressed && pressed.is_some();
        if !if params.mode == Mode::Force { is_new_press && !self.is_released } else { self.is_due(params) } {
            return None;
        }
        if std::mem::replace(&mut self.gait, params.gait) != params.gait || self.steps == 0 {
            (self.in_gait, self.frames) = (0, 0);
        }
        let phrase = params.gait().phrase.get(self.in_gait);
        self.in_gait += 1;
        let in_turn = if (self.turn + self.steps).is_multiple_of(2) { -1.0 } else { 1.0 };
        let side = self.cued.map_or(in_turn, |cued| cued.side);
        let (uneven, limp) = (params.unevenness / 100.0, params.limp / 100.0);
        let error = UNEVEN_TIME * uneven * self.random.bell();
        self.stretch = 1.0 - side * LIMP_TIME * limp + error - std::mem::replace(&mut self.error, error);
        self.phase = if (1.0..1.05).contains(&self.phase) { self.phase - 1.0 } else { 0.0 };
        self.steps += 1;
        let spared = if side > 0.0 { 1.0 - (1.0 - LIMP_FORCE) * limp } else { 1.0 };
        let strength = match params.mode {
            Mode::Force => 1.0,
            _ => {
                spared
                    * phrase.map_or(1.0, |(_, force)| *force)
                    * (UNEVEN_FORCE * uneven * self.random.spread()).pinned_exp()
            }
        };
        Some(Footstep { side, strength, number: self.steps, in_phrase: self.in_gait - 1 })
    }
}
