//! Keeps a model near the loudness that it is asked for.
//!
//! A voice or a drum takes the controls through combinations that the recording never had, and there
//! the network's level can be tens of decibels out. Where it is right, this does nothing.

use rustle_dsp::noise_bands;

/// The ratio of powers that is left alone: 3 dB either way.
const SLACK: f32 = 2.0;
/// A running mean takes in this much of each frame, which makes it about 7 ms long.
const SPEED: f32 = 0.1;
const MAX_CORRECTION: f32 = 1000.0;

#[derive(Default)]
pub struct GainControl {
    wanted: f64,
    played: f64,
}

impl GainControl {
    /// What to multiply a frame by, if with `gain` it should have a mean square of `wanted`.
    pub fn correction(&mut self, amplitudes: &[f32], gain: f32, wanted: f64) -> f32 {
        let played = f64::from(noise_bands::power(amplitudes)) * f64::from(gain).powi(2);
        self.wanted += f64::from(SPEED) * (wanted - self.wanted);
        self.played += f64::from(SPEED) * (played - self.played);
        let ratio = (self.wanted / (self.played + 1e-60)).clamp(1e-30, 1e30) as f32;
        (ratio / ratio.clamp(1.0 / SLACK, SLACK)).sqrt().min(MAX_CORRECTION)
    }
}
