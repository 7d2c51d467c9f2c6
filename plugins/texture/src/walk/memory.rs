//! When each part of the source last played.

use super::Step;
use crate::compare::cell_at;
use crate::sound::Sound;
use rustle_dsp::random::Random;
use std::ops::RangeInclusive;

/// A source of more cells than this is remembered more coarsely.
const SLOTS: usize = 8192;
/// Material is heard as a repeat until this share of the source, or this long, has played since.
const RECENT_SHARE: f64 = 0.56;
const RECENT_S: f64 = 120.0;
/// Over these places on the map of loudness a step comes to rest fully, which is for up to this many times the usual.
const LOUD: [f32; 2] = [0.55, 0.75];
const MOST_REST: f32 = 3.0;
/// The length of a rest changes about this often, so that all of one gust rests together.
const REST_TURNS_S: f64 = 10.0;
/// A longer source has gusts enough.
const LONGEST_RECENT_S: f64 = 30.0;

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

    fn recent_s(sound: &Sound) -> f64 {
        (RECENT_SHARE * sound.open_s).min(RECENT_S)
    }

    pub fn note(&mut self, sound: &Sound, step: &Step) {
        self.now_s += step.length_s;
        self.played_s[Self::slots(sound, step)].fill(self.now_s);
    }

    /// Keeps a loud step, which has just been noted, away for a random while longer. Otherwise a recording's one great gust
    /// would come back whenever it was free to, as if by the clock.
    pub fn rest_if_loud(&mut self, sound: &Sound, step: &Step, random: &Random) {
        let [from, to] = LOUD;
        let loudness = ((sound.grain(step.middle_s()).places[0] - from) / (to - from)).clamp(0.0, 1.0);
        let chance = 0.5 + 0.5 * random.curve(0, self.now_s / REST_TURNS_S) / 3f32.sqrt();
        let rest_s =
            f64::from(MOST_REST * loudness * chance * chance) * Self::recent_s(sound).min(LONGEST_RECENT_S);
        self.played_s[Self::slots(sound, step)].fill(self.now_s + rest_s);
    }

    /// Whether much of a step would be heard as a repeat.
    pub fn is_recent(&self, sound: &Sound, step: &Step) -> bool {
        self.staleness(sound, step) > 4.0
    }

    /// Zero for a step that has never played, up to 1 for one that has, and far more if that was recently.
    pub fn staleness(&self, sound: &Sound, step: &Step) -> f32 {
        let (recent_s, played) = (Self::recent_s(sound), &self.played_s[Self::slots(sound, step)]);
        let stale = |played_s: &f64| {
            let age_s = (self.now_s - played_s).max(0.0);
            let lately = if age_s < recent_s { 20.0 - 10.0 * age_s / recent_s } else { 0.0 };
            (lately + sound.open_s / (sound.open_s + 2.0 * age_s)) as f32
        };
        played.iter().map(stale).sum::<f32>() / played.len() as f32
    }
}
