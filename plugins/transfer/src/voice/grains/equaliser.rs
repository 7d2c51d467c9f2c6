//! Leans a stream's spectrum towards the network's, slowly, and keeps its power.

use crate::material::bands::{BROAD_BANDS, EDGES_HZ, Shares};
use crate::material::features::speed;
use rustle_dsp::filter::high_pass_trim;
use rustle_dsp::noise_bands::RATE;
use rustle_dsp::pinned::phasor;
use rustle_dsp::{Arch, Complex32, fast, vectorised};
use std::f32::consts::TAU;

/// Spectra are compared over this long. Any quicker, and the network's smoothness would be put on the grains.
const SMOOTHING_S: f32 = 0.08;
/// 9 dB either way.
const MOST_GAIN: f32 = 2.8;
/// A band with less than this share in both spectra is left alone.
const FAINT_SHARE: f32 = 1e-5;
const CENTRES_HZ: Lanes = [80.0, 230.0, 510.0, 1060.0, 2100.0, 4200.0, 8100.0, 14_000.0];
const CHUNK: usize = 32;

type Lanes = [f32; BROAD_BANDS];

/// A low-pass filter at each edge and one that passes all, summed with weights.
pub struct Equaliser {
    /// At each band's centre, each filter's response.
    responses: [[Complex32; BROAD_BANDS]; BROAD_BANDS],
    /// The power in each band.
    wanted: Lanes,
    played: Lanes,
    ticks_unseen: f32,
    /// It rises from 0 to 1 as the spectra fill. One glimpse of each would colour a note's attack by chance.
    trust: f32,
    weights: Option<Lanes>,
    states: Lanes,
}

/// `rate` is in samples for each second of the material.
fn coefficients(rate: f32) -> Lanes {
    std::array::from_fn(|band| {
        EDGES_HZ.get(band).map_or(1.0, |hz| 1.0 - fast::exp((-TAU * hz / rate).max(-30.0)))
    })
}

/// The weights that give, at `rate`, the response that these have at 48 kHz.
fn trimmed(mut weights: Lanes, rate: f32, ratio: f32) -> Lanes {
    for (band, hz) in EDGES_HZ.iter().enumerate() {
        let moved = weights[band] * (1.0 - high_pass_trim(hz * ratio, rate));
        weights[band] -= moved;
        weights[BROAD_BANDS - 1] += moved;
    }
    weights
}

impl Equaliser {
    pub fn new() -> Self {
        let responses = CENTRES_HZ.map(|hz| {
            let delay = phasor(-TAU * hz / RATE as f32);
            coefficients(RATE as f32).map(|share| share / (1.0 - (1.0 - share) * delay))
        });
        let silence = [0.0; BROAD_BANDS];
        Self {
            responses,
            wanted: silence,
            played: silence,
            ticks_unseen: 0.0,
            trust: 0.0,
            weights: None,
            states: silence,
        }
    }

    pub fn reset(&mut self) {
        self.wanted.fill(0.0);
        self.played.fill(0.0);
        self.states.fill(0.0);
        self.ticks_unseen = 0.0;
        self.trust = 0.0;
        self.weights = None;
    }

    /// Takes in a tick whose loudness is `power`. If a spectrum is wanted of it, returns the weights that now suit.
    pub fn compare(&mut self, wanted: Option<&Shares>, played: &Shares, power: f32) -> Option<Lanes> {
        self.ticks_unseen += 1.0;
        let wanted = wanted?;
        let speed = speed(SMOOTHING_S / std::mem::take(&mut self.ticks_unseen));
        for (means, shares) in [(&mut self.wanted, wanted), (&mut self.played, played)] {
            for (mean, share) in means.iter_mut().zip(shares) {
                *mean += speed * (power * (share + FAINT_SHARE) + 1e-30 - *mean);
            }
        }
        self.trust += speed * (1.0 - self.trust);
        let gains: Lanes = std::array::from_fn(|band| {
            let gain = (self.wanted[band] / self.played[band]).sqrt().clamp(1.0 / MOST_GAIN, MOST_GAIN);
            1.0 + self.trust * (gain - 1.0)
        });
        let weights: Lanes = std::array::from_fn(|band| gains[band] - gains.get(band + 1).unwrap_or(&0.0));
        let power_gain = |responses: &[Complex32; BROAD_BANDS]| {
            responses
                .iter()
                .zip(weights)
                .map(|(response, weight)| response * weight)
                .sum::<Complex32>()
                .norm_sqr()
        };
        let before: f32 = self.played.iter().sum();
        let after: f32 =
            self.played.iter().zip(&self.responses).map(|(power, at)| power * power_gain(at)).sum();
        Some(weights.map(|weight| weight * (before / after).sqrt()))
    }

    /// Filters a tick, and moves to `weights` on the way, or keeps the last. The edges move with the `ratio` by which the
    /// material is transposed.
    pub fn apply(&mut self, weights: Option<Lanes>, rate: f32, ratio: f32, samples: &mut [f32]) {
        let weights = weights.map(|weights| trimmed(weights, rate, ratio));
        let Some(last) = weights.or(self.weights) else { return };
        let mut weights = self.weights.replace(last).unwrap_or(last);
        let steps: Lanes = std::array::from_fn(|band| (last[band] - weights[band]) / samples.len() as f32);
        let shares = coefficients(rate / ratio);
        let kept = shares.map(|share| 1.0 - share);
        let states = vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                let mut states = self.states;
                let mut parts = [[0.0; BROAD_BANDS]; CHUNK];
                for chunk in samples.chunks_mut(CHUNK) {
                    for (x, parts) in chunk.iter().zip(&mut parts) {
                        for band in 0..BROAD_BANDS {
                            states[band] = states[band].mul_add(kept[band], shares[band] * x);
                            weights[band] += steps[band];
                            parts[band] = weights[band] * states[band];
                        }
                    }
                    // Summing in a loop of its own keeps the filters in one register.
                    chunk.iter_mut().zip(&parts).for_each(|(x, parts)| *x = parts.iter().sum());
                }
                states
            },
        );
        self.states = states.map(|state| if state.abs() < 1e-20 { 0.0 } else { state });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::energy;

    #[test]
    fn it_lifts_a_high_tone_alike_at_every_rate() {
        let mut lift = [0.0; BROAD_BANDS];
        lift[BROAD_BANDS - 2] = 1.0 - MOST_GAIN;
        lift[BROAD_BANDS - 1] = MOST_GAIN;
        for ratio in [1.0, 1.5] {
            let [usual_db, high_db] = [48_000.0, 192_000.0].map(|rate: f32| {
                let sample = |n: usize| (TAU * (12_000.0 * n as f32 / rate).fract()).sin();
                let tone: Vec<f32> = (0..rate as usize / 20).map(sample).collect();
                let mut lifted = tone.clone();
                Equaliser::new().apply(Some(lift), rate, ratio, &mut lifted);
                10.0 * (energy(&lifted) / energy(&tone)).log10()
            });
            assert!(usual_db > 1.0 && (usual_db - high_db).abs() < 1.0, "{usual_db} against {high_db} dB");
        }
    }
}
