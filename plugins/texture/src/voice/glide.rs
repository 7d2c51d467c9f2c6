//! Starts a grain with the timbre of the last, and lets it glide to its own. A cut then has no edge in any band.

use super::clock::Clock;
use crate::describe::{BANDS, Spectrum};
use rustle_dsp::db_to_gain;
use rustle_dsp::filter::{OnePole, high_pass_trim, one_pole_coefficient};
use std::array::from_fn;

/// The mel bands are matched in groups, which begin at these, and have shelves between them.
const GROUPS: [usize; 5] = [0, 3, 8, 16, BANDS];
const SHELVES_HZ: [f32; 3] = [450.0, 1500.0, 5200.0];
/// A smaller difference is left alone, and a larger one is matched only so far.
const LEAST_DB: f32 = 0.5;
const MOST_DB: [f32; 2] = [-12.0, 6.0];

/// A gain in dB for each group.
pub type Tilt = [f32; GROUPS.len() - 1];

/// What makes the timbres before and after a grain's start those of the last grain's end. A click on one side alone says
/// nothing of the sound around it, so the lesser difference is taken.
pub fn mismatch_db(old: [&Spectrum; 2], new: [&Spectrum; 2]) -> Tilt {
    from_fn(|group| {
        let bands = GROUPS[group]..GROUPS[group + 1];
        let [before, after] = [0, 1].map(|side| {
            bands.clone().map(|band| old[side][band] - new[side][band]).sum::<f32>() / bands.len() as f32
        });
        before.clamp(after.min(0.0), after.max(0.0))
    })
}

/// Its times count from the start of the note.
#[derive(Clone, Copy, Default)]
pub struct Glide {
    /// The gain of the lowest group, and then of each over the one below, less 1.
    excess: Tilt,
    start_db: Tilt,
    began_s: f64,
    /// Zero if it does nothing.
    length_s: f64,
    lows: [[OnePole; 2]; SHELVES_HZ.len()],
}

impl Glide {
    pub fn new(start_db: Tilt, began_s: f64, length_s: f64) -> Self {
        if start_db.iter().all(|db| db.abs() < LEAST_DB) {
            return Self::default();
        }
        let start_db = start_db.map(|db| db.clamp(MOST_DB[0], MOST_DB[1]));
        let below_db = |group: usize| group.checked_sub(1).map_or(0.0, |below| start_db[below]);
        let excess = from_fn(|group| db_to_gain(start_db[group] - below_db(group)) - 1.0);
        Self { excess, start_db, began_s, length_s, lows: Default::default() }
    }

    /// From 1 at its start to 0.
    fn left(&self, now_s: f64) -> f32 {
        if self.length_s > 0.0 { (1.0 - (now_s - self.began_s) / self.length_s).max(0.0) as f32 } else { 0.0 }
    }

    /// About what it still adds.
    pub fn left_db(&self, now_s: f64) -> Tilt {
        self.start_db.map(|db| db * self.left(now_s))
    }

    pub fn apply(&mut self, now_s: f64, clock: Clock, [left, right]: [&mut [f32]; 2]) {
        let first = self.left(now_s);
        if first == 0.0 {
            return;
        }
        let stride = (self.length_s * clock.rate).recip() as f32;
        let coefficients = SHELVES_HZ.map(|hz| one_pole_coefficient(hz, clock.rate as f32));
        let bend = (clock.output_rate / clock.rate) as f32;
        let mut excess = self.excess;
        for (excess, hz) in excess[1..].iter_mut().zip(SHELVES_HZ) {
            *excess *= high_pass_trim(hz * bend, clock.output_rate as f32);
        }
        // On the stack, so that they stay in registers.
        let mut lows = self.lows;
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let share = (first - n as i32 as f32 * stride).max(0.0);
            let mut x = [*left, *right];
            for shelf in 0..SHELVES_HZ.len() {
                for side in 0..2 {
                    let low = lows[shelf][side].next(x[side], coefficients[shelf]);
                    x[side] += share * excess[shelf + 1] * (x[side] - low);
                }
            }
            let gain = 1.0 + share * excess[0];
            (*left, *right) = (gain * x[0], gain * x[1]);
        }
        self.lows = lows;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::energy;

    #[test]
    fn it_dulls_a_high_tone_alike_at_every_rate() {
        let [usual_db, high_db] = [48_000.0, 192_000.0].map(|rate: f64| {
            let sample = |n: usize| (std::f64::consts::TAU * 12_000.0 * n as f64 / rate).sin() as f32;
            let tone: Vec<f32> = (0..rate as usize / 20).map(sample).collect();
            let [mut left, mut right] = [tone.clone(), tone.clone()];
            Glide::new([0.0, 0.0, 0.0, -12.0], 0.0, 10.0).apply(
                0.0,
                Clock::new(rate),
                [&mut left, &mut right],
            );
            10.0 * (energy(&left) / energy(&tone)).log10()
        });
        assert!(usual_db < -4.0 && (usual_db - high_db).abs() < 0.6, "{usual_db} against {high_db} dB");
    }
}
