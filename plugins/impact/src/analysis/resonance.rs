//! Tells the modes that truly resonate from those that were fitted to noise.
//!
//! Enough sinusoids can mimic anything, gravel too. But they do it by cancelling each other and the residue, so any
//! variation lets them ring out. True modes explain their part of the spectrum, and need no cancelling.

use super::partial::{self, Partial};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::Fft;
use std::f64::consts::{PI, TAU};

/// A mode's surroundings reach this share of its frequency either way, and at least this far.
const SURROUNDINGS: f64 = 0.15;
const LEAST_SURROUNDINGS_HZ: f64 = 80.0;
/// There, the modes may leave this share of the energy unexplained, and their own energies may add up to this many times it.
const MOST_UNEXPLAINED: f64 = 0.05;
const MOST_CANCELLING: f64 = 2.5;
/// Or else the mode alone has this share of both energies.
const STANDING_OUT: f64 = 0.75;
/// A hit whose louder modes typically leave less than this is a ringing object, and keeps its faint modes too.
const RINGING: f64 = 0.02;
const JUDGED_S: f64 = 1.0;

/// A signal's energy below each frequency.
struct Energies(Vec<f64>);

impl Energies {
    fn new(signal: &[f32], fft: &mut Fft) -> Self {
        let bins = fft.transform(signal.iter().copied());
        let scale = 1.0 / (bins.len() - 1) as f64;
        let sums = bins.iter().scan(0.0, |sum, bin| {
            *sum += scale * f64::from(bin.norm_sqr());
            Some(*sum)
        });
        Self(sums.collect())
    }

    /// Between two angles, in radians a sample.
    fn between(&self, angles: [f64; 2]) -> f64 {
        let [low, high] =
            angles.map(|angle| self.0[((angle / PI).clamp(0.0, 1.0) * (self.0.len() - 1) as f64) as usize]);
        high - low + 1e-20
    }
}

/// The share of a partial's energy that lies between two angles.
fn share_between(partial: &Partial, angles: [f64; 2]) -> f64 {
    let [low, high] =
        angles.map(|angle| ((angle - partial.exponent.im) as f32).pinned_atan2(partial.decay() as f32));
    f64::from(high - low) / PI
}

/// For each of the `partials` that were fitted to `signal`, whether it is a resonance.
pub fn judge(signal: &[f32], rate: u32, partials: &[Partial]) -> Vec<bool> {
    let signal = &signal[..signal.len().min((JUDGED_S * f64::from(rate)) as usize)];
    let mut left_over = signal.to_vec();
    partial::add(&mut left_over, partials, -1.0);
    let mut fft = Fft::new(signal.len().next_power_of_two().max(4096));
    let [whole, unexplained] = [signal, &left_over].map(|signal| Energies::new(signal, &mut fft));
    let energies: Vec<f64> = partials.iter().map(|partial| partial.energy(signal.len())).collect();

    let mut verdicts = Vec::new();
    let (mut weights, mut weighted_logs) = (1e-30, 0.0);
    for (partial, energy) in partials.iter().zip(&energies) {
        let angle = partial.exponent.im;
        let reach = (SURROUNDINGS * angle)
            .max(TAU * LEAST_SURROUNDINGS_HZ / f64::from(rate))
            .max(PI * partial.decay());
        let around = [angle - reach, angle + reach];
        let own: f64 =
            partials.iter().zip(&energies).map(|(other, energy)| energy * share_between(other, around)).sum();
        let there = whole.between(around);
        let missed = unexplained.between(around) / there;
        let is_explained = missed < MOST_UNEXPLAINED && own < MOST_CANCELLING * there;
        let stands_out = *energy > STANDING_OUT * there.max(own);
        verdicts.push(is_explained || stands_out);
        weights += energy.sqrt();
        weighted_logs += energy.sqrt() * f64::from((missed as f32).pinned_ln());
    }
    if weighted_logs / weights < f64::from((RINGING as f32).pinned_ln()) {
        verdicts.fill(true);
    }
    verdicts
}
