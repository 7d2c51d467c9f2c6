//! Plays what atoms left of fitted events, as bands of noise.

use crate::noise::{self, BANDS, Bank, Lanes};
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, vectorised};
use std::array::from_fn;

/// Levels that have all fallen under this are silence.
const SILENT: f32 = 1e-6;
/// The bands up to 1 kHz are so narrow that other noise would give a step another level there. So theirs is drawn at this
/// rate and held, which makes it the same at any sample rate.
const HELD_BANDS: usize = 8;
const DRAWS_HZ: f32 = 22_050.0;

pub struct Hiss {
    bank: Bank,
    centres_hz: Lanes,
    /// What the bank is tuned to.
    ratio: f32,
    seeds: [u32; BANDS],
    /// How far the held bands are to their next draw, from 0 to 1.
    phase: f32,
    /// Each band's root mean square, as the last frame left it.
    pub levels: Lanes,
}

impl Hiss {
    pub fn new() -> Self {
        Self {
            bank: Bank::default(),
            centres_hz: noise::centres_hz(),
            ratio: f32::NAN,
            seeds: [0; BANDS],
            phase: 0.0,
            levels: [0.0; BANDS],
        }
    }

    pub fn reset(&mut self, random: &mut Random) {
        self.bank = Bank::default();
        self.ratio = f32::NAN;
        self.seeds = from_fn(|_| random.bits() as u32);
        self.phase = 0.0;
        self.levels = [0.0; BANDS];
    }

    pub fn is_silent(&self) -> bool {
        self.levels.iter().all(|&level| level < SILENT)
    }

    /// Adds to `out`, while the levels go in a straight line to `targets`.
    pub fn add(&mut self, arch: Arch, targets: Lanes, ratio: f32, rate: f32, out: &mut [f32]) {
        if self.is_silent() && targets.iter().all(|&level| level < SILENT) {
            return;
        }
        if std::mem::replace(&mut self.ratio, ratio) != ratio {
            self.bank.tune(&self.centres_hz, ratio, rate);
        }
        // Whole numbers that are spread evenly over 32 bits have a variance of 2^64 / 12.
        let mut to_unit = self.bank.to_unit.map(|gain| gain * 12f32.sqrt() / 2f32.powi(32));
        let draws_per_frame = (DRAWS_HZ / rate).min(1.0);
        // Held noise has its power at low frequencies.
        to_unit[..HELD_BANDS].iter_mut().for_each(|gain| *gain *= draws_per_frame.sqrt());
        let mut gains: Lanes = from_fn(|band| self.levels[band] * to_unit[band]);
        let slopes: Lanes = from_fn(|band| (targets[band] * to_unit[band] - gains[band]) / out.len() as f32);
        // On the stack, so that they stay in registers.
        let mut bank = self.bank.clone();
        let mut seeds = self.seeds;
        let mut phase = self.phase;
        vectorised(
            arch,
            #[inline(always)]
            || {
                for out in out {
                    draw(&mut seeds[HELD_BANDS..]);
                    let mut white: Lanes = from_fn(|band| seeds[band] as i32 as f32);
                    phase += draws_per_frame;
                    if phase >= 1.0 {
                        phase -= 1.0;
                        draw(&mut seeds[..HELD_BANDS]);
                        // The draw came part of the way through this frame.
                        let share = phase / draws_per_frame;
                        for band in 0..HELD_BANDS {
                            white[band] += share * (seeds[band] as i32 as f32 - white[band]);
                        }
                    }
                    let mut bands = bank.next(white);
                    for band in 0..BANDS {
                        gains[band] += slopes[band];
                        bands[band] *= gains[band];
                    }
                    let halves: [f32; 8] = from_fn(|band| bands[band] + bands[band + 8]);
                    let quarters: [f32; 4] = from_fn(|band| halves[band] + halves[band + 4]);
                    *out += (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
                }
            },
        );
        self.bank = bank;
        self.seeds = seeds;
        self.phase = phase;
        self.levels = targets;
    }
}

/// Knuth's linear congruential generator. Its high bits, which are what is heard, are good.
#[inline(always)]
fn draw(seeds: &mut [u32]) {
    for seed in seeds {
        *seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::energy;

    #[test]
    fn a_short_burst_in_the_lowest_band_has_the_same_level_at_any_rate() {
        for seed in 0..10 {
            let [usual, others @ ..] = [44_100.0, 48_000.0, 192_000.0].map(|rate: f32| {
                let mut hiss = Hiss::new();
                hiss.reset(&mut Random::new(seed));
                let mut out = vec![0.0; rate as usize / 10];
                hiss.add(Arch::new(), from_fn(|band| f32::from(band == 0)), 1.0, rate, &mut out);
                10.0 * (energy(&out) / f64::from(rate)).log10()
            });
            assert!(others.iter().all(|db| (db - usual).abs() < 0.2), "{usual} against {others:?}");
        }
    }

    #[test]
    fn each_band_is_as_loud_as_it_is_asked_to_be_at_any_rate_and_on_every_instruction_set() {
        for (rate, band) in [(44_100.0, 3), (44_100.0, 15), (96_000.0, 8), (192_000.0, 15)] {
            let play = |arch: Arch| {
                let mut hiss = Hiss::new();
                hiss.reset(&mut Random::new(1));
                let mut out = vec![0.0; 4 * rate as usize];
                let levels = from_fn(|other| if other == band { 0.1 } else { 0.0 });
                out.chunks_mut(128).for_each(|block| hiss.add(arch, levels, 1.0, rate, block));
                out
            };
            let plain = play(Arch::Scalar);
            let level = (energy(&plain) / plain.len() as f64).sqrt();
            assert!((level - 0.1).abs() < 0.008, "band {band} at {rate} Hz: {level}");
            assert!(play(Arch::new()) == plain);
        }
    }
}
