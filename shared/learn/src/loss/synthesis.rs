//! The loss through the synthesiser: plays a stretch of frames, compares it with a recording, and carries the slope back.

use super::spectral::{SpectralLoss, Weighting};
use rustle_dsp::energy;
use rustle_dsp::noise_bands::{BANDS, Carriers, HOP, RATE, REACH, Synth, Tuning};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// Twice the loss's longest window.
pub const FRAMES: usize = 512;
const WINDOW: usize = 2 * REACH * HOP + 1;
const SAMPLES: usize = (FRAMES - 1) * HOP + WINDOW;
/// A stretch fades in and out over this many samples, so that its ends add nothing to the spectra.
const TAPER: usize = 1024;

/// Means over a stretch.
#[derive(Clone, Copy, Default)]
pub struct Report {
    pub log_error: f32,
    pub square_error: f32,
    pub played_power: f32,
    pub wanted_power: f32,
}

impl Report {
    pub fn move_towards(&mut self, other: &Self, share: f32) {
        self.log_error += share * (other.log_error - self.log_error);
        self.square_error += share * (other.square_error - self.square_error);
        self.played_power += share * (other.played_power - self.played_power);
        self.wanted_power += share * (other.wanted_power - self.wanted_power);
    }

    /// Spectral convergence plus the mean error of log magnitudes.
    pub fn loss(&self) -> f32 {
        self.log_error + self.square_error.sqrt()
    }
}

/// [`FRAMES`] frames to play, and what they should sound like.
pub struct Stretch<'a> {
    pub amplitudes: &'a [f32],
    /// For each frame.
    pub gains: &'a [f32],
    /// At [`RATE`], in whole frames. It is read as a circle from the frame `start`.
    pub recording: &'a [f32],
    pub start: usize,
}

pub struct SynthesisLoss {
    synth: Synth,
    carriers: Carriers,
    loss: SpectralLoss,
    taper: Vec<f32>,
}

impl Default for SynthesisLoss {
    fn default() -> Self {
        let taper = |n: usize| {
            let edge = n.min(SAMPLES - 1 - n).saturating_sub((2 * REACH - 1) * HOP).min(TAPER);
            0.5 - 0.5 * (std::f32::consts::PI * edge as f32 / TAPER as f32).pinned_cos()
        };
        Self {
            synth: Synth::new(RATE as f32),
            carriers: Carriers::default(),
            loss: SpectralLoss::default(),
            taper: (0..SAMPLES).map(taper).collect(),
        }
    }
}

impl SynthesisLoss {
    /// Multiplies each of `slopes` by the loss's slope at that amplitude.
    pub fn run(
        &mut self,
        stretch: Stretch,
        weighting: Weighting,
        random: &mut Random,
        slopes: &mut [f32],
    ) -> Report {
        let Stretch { amplitudes, gains, recording, start } = stretch;
        let noise = Random::new(random.bits());
        let mut played = vec![0.0; SAMPLES];
        self.carriers.start(noise.clone());
        for (frame, (amplitudes, gain)) in amplitudes.chunks(BANDS).zip(gains).enumerate() {
            let mut window = [0.0; WINDOW];
            self.synth.add(&mut self.carriers, amplitudes, Tuning::NONE, 0.0, &mut window);
            played[frame * HOP..].iter_mut().zip(window).for_each(|(out, x)| *out += gain * x);
        }
        let first = (start * HOP + recording.len() - REACH * HOP) % recording.len();
        let circle = recording[first..].iter().chain(recording.iter().cycle());
        let wanted: Vec<f32> = circle.zip(&self.taper).map(|(x, weight)| x * weight).collect();
        played.iter_mut().zip(&self.taper).for_each(|(x, weight)| *x *= weight);

        let mut at_samples = vec![0.0; SAMPLES];
        let errors = self.loss.compare([&played, &wanted], weighting, random.unit(), &mut at_samples);
        at_samples.iter_mut().zip(&self.taper).for_each(|(slope, weight)| *slope *= weight);
        self.carriers.start(noise);
        for (frame, (slopes, gain)) in slopes.chunks_mut(BANDS).zip(gains).enumerate() {
            let mut window = [0.0; WINDOW];
            window.iter_mut().zip(&at_samples[frame * HOP..]).for_each(|(x, slope)| *x = gain * slope);
            self.synth.carry_back(&mut self.carriers, &window, slopes);
        }
        let [played_power, wanted_power] =
            [&played, &wanted].map(|samples| (energy(samples) / SAMPLES as f64) as f32);
        Report { log_error: errors.log, square_error: errors.square, played_power, wanted_power }
    }
}
