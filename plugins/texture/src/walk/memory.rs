//! When each part of the source last played.

use super::Step;
use crate::compare::cell_at;
use crate::sound::Sound;
use std::ops::RangeInclusive;

/// A source of more cells than this is remembered more coarsely.
const SLOTS: usize = 8192;
/// Material is heard as a repeat until this share of the source, or this long, has played since.
const RECENT_SHARE: f64 = 0.56;
const RECENT_S: f64 = 120.0;

/// Shared by a voice's layers. Its clock is the length of all that they have played.
pub struct Memory {
    played_s: Box<[f64; SLOTS]>,
    pub now_s: f64,
}

impl Default for Memory {
    fn default() -> Self {
        Self { played_s: Box::new([f64::NEG_INFINITY; SLOTS]), now_s: 0.0 }
    }
}

impl Memory {
    pub fn clear(&mut self) {
        self.played_s.fill(f64::NEG_INFINITY);
        self.now_s = 0.0;
    }

    /// Those under the part of a step that is heard above its neighbours.
    fn slots(sound: &Sound, step: &Step) -> RangeInclusive<usize> {
        let slot = |time_s: f64| (cell_at(time_s) / sound.spots.len().div_ceil(SLOTS)).min(SLOTS - 1);
        slot(step.start_s + 0.5 * step.tail_s)..=slot(step.end_s() + 0.5 * step.tail_s)
    }

    pub fn note(&mut self, sound: &Sound, step: &Step) {
        self.now_s += step.length_s;
        self.played_s[Self::slots(sound, step)].fill(self.now_s);
    }

    /// Whether much of a step would be heard as a repeat.
    pub fn is_recent(&self, sound: &Sound, step: &Step) -> bool {
        self.staleness(sound, step) > 4.0
    }

    /// Zero for a step that has never played, up to 1 for one that has, and far more if that was recently.
    pub fn staleness(&self, sound: &Sound, step: &Step) -> f32 {
        let (recent_s, played) =
            ((RECENT_SHARE * sound.open_s).min(RECENT_S), &self.played_s[Self::slots(sound, step)]);
        let stale = |played_s: &f64| {
            let age_s = self.now_s - played_s;
            let lately = if age_s < recent_s { 20.0 - 10.0 * age_s / recent_s } else { 0.0 };
            (lately + sound.open_s / (sound.open_s + 2.0 * age_s)) as f32
        };
        played.iter().map(stale).sum::<f32>() / played.len() as f32
    }
}
