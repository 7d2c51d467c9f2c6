//! Decides which partials may ring on after the recording stops.
//!
//! Nothing in the fit holds a partial back there. A bell that was cut short should go on, but a
//! partial that only matches a patch of noise would whistle, and several that cancel each other
//! would swell again.

use super::partial::Partial;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::Fft;
use std::f32::consts::TAU;

/// A partial that is not trusted must fade within the recording, by this many nepers (35 dB).
pub const DOUBTFUL_FALL: f64 = 4.0;
/// A trusted one by this many, which tells it from a hum.
pub const TRUSTED_FALL: f64 = 0.3;
/// A true mode stands this far over the spectrum around it: 17 dB.
const PROMINENCE: f64 = 7.0;
/// The bins on each side that count as around it. The FFT is padded to twice the length.
const SURROUNDINGS: usize = 28;

/// The amplitude spectrum of the second half of a recording.
pub struct Tail {
    amplitudes: Vec<f32>,
    frames: usize,
}

impl Tail {
    pub fn new(signal: &[f32]) -> Self {
        let half = &signal[signal.len() / 2..];
        let length = half.len() as f32;
        let windowed = half
            .iter()
            .enumerate()
            .map(|(n, x)| x * (1.0 - (TAU * n as f32 / length).pinned_cos()) * 2.0 / length);
        let amplitudes =
            Fft::new(2 * half.len()).transform(windowed).iter().map(|z| z.norm_sqr().sqrt()).collect();
        Self { amplitudes, frames: signal.len() }
    }

    /// The slowest decay that the recording bears out for `partial`, if it is slower than that now.
    pub fn correction(&self, partial: &Partial, all: &[Partial]) -> Option<f64> {
        let (frames, fall) = (self.frames as f64, partial.decay() * self.frames as f64);
        if fall >= 0.99 * DOUBTFUL_FALL {
            return None;
        }
        let bin = (partial.exponent.im / std::f64::consts::PI * (self.amplitudes.len() - 1) as f64).round()
            as usize;
        let around = |reach: usize| {
            &self.amplitudes[bin.saturating_sub(reach)..self.amplitudes.len().min(bin + reach + 1)]
        };
        let mut surroundings = around(SURROUNDINGS).to_vec();
        surroundings.sort_by(f32::total_cmp);
        let heard = f64::from(rustle_dsp::peak(around(3)));
        let loudest = all.iter().map(|other| other.amplitude.norm()).fold(0.0, f64::max);
        let hums = fall < 1.05 * TRUSTED_FALL && partial.amplitude.norm() < 0.1 * loudest;
        if hums || heard < PROMINENCE * f64::from(surroundings[surroundings.len() / 3]) {
            return Some(DOUBTFUL_FALL / frames);
        }
        // A beating pair may be at a null just there. A larger cluster has no such excuse.
        let is_rival = |other: &&Partial| {
            other.overlap(partial, self.frames) > 0.1
                && other.energy(self.frames) > 0.03 * partial.energy(self.frames)
        };
        let needed = (partial.amplitude.norm() / (1.2 * heard)).ln() / 0.75;
        (all.iter().filter(is_rival).count() > 2 && needed > fall).then(|| needed.min(DOUBTFUL_FALL) / frames)
    }
}
