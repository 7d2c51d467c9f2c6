//! Fits the modes to stand in for the whole recording, for when the residue is turned down.
//!
//! A waveform fit takes only what is coherent, so on their own its modes are dull and short wherever
//! the recording is noisy. This finds factors on each mode's gain, phase and decay that make the
//! spectrogram match instead, by gradient descent on band levels in decibels.

use super::partial::{self, Partial};
use super::tail::DOUBTFUL_FALL;
use crate::noise::Noise;
use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::{Bands, Stft};
use rustle_dsp::{Complex64, damped};

const STEPS: usize = 36;
/// The first step's size, in nepers and radians.
const STEP_SIZE: f64 = 0.16;
/// How far the logarithms of gain, phase and decay may move.
const REACH: [f64; 3] = [2.5, 3.2, 1.5];
/// Levels count down to this share of the loudest: 55 dB.
const RANGE: f32 = 3e-6;
/// A mean error under this, in nepers of power (0.2 dB), needs no factors.
const CLOSE_ENOUGH: f32 = 0.05;
const SPAN_S: f32 = 1.5;

/// A band spectrogram of the recording, to hold a render against.
struct Target {
    stft: Stft,
    bands: Bands,
    /// For each band, what a render lacks and should: the noise, and a floor.
    background: Vec<f32>,
    /// For each frame and band, the logarithm of the power.
    levels: Vec<Vec<f32>>,
    weight: f32,
}

impl Target {
    fn new(signal: &[f32], rate: u32, noise: &Noise, [window_s, span_s, weight]: [f32; 3]) -> Self {
        let size = Stft::size_for(window_s, rate);
        let (mut stft, bands) = (Stft::new(size, size / 4), Bands::auditory(0.4, size, rate));
        let frames = stft.frames(signal.len().min((span_s * rate as f32) as usize));
        let power: Vec<_> = (0..frames)
            .map(|frame| bands.gather(stft.analyse(signal, frame).iter().map(|z| z.norm_sqr())))
            .collect();
        let floor = RANGE * power.iter().flatten().copied().fold(1e-20, f32::max);
        let hiss =
            bands.gather((0..).map(|bin| {
                stft.noise_gain() * noise.density_at(bin as f32 * rate as f32 / size as f32, rate)
            }));
        let background: Vec<f32> = hiss.iter().map(|hiss| hiss + floor).collect();
        let level = |(power, background): (&f32, &f32)| (power + floor).max(*background).pinned_ln();
        let levels = power.iter().map(|frame| frame.iter().zip(&background).map(level).collect()).collect();
        let heard = power.iter().flatten().filter(|&&power| power > floor).count();
        Self { stft, bands, background, levels, weight: weight / heard.max(1) as f32 }
    }

    /// The mean error of `render`. Its gradient is added to `gradient`.
    fn compare(&mut self, render: &[f32], gradient: &mut [f32]) -> f32 {
        // `add_back` is the transpose of `analyse`, but for this factor.
        let unscale = self.stft.noise_gain() * self.stft.size() as f32 / self.stft.hop as f32;
        let mut loss = 0.0;
        for (frame, levels) in self.levels.iter().enumerate() {
            let bins = self.stft.analyse(render, frame);
            let mut slopes = self.bands.gather(bins.iter().map(|z| z.norm_sqr()));
            for ((slope, level), background) in slopes.iter_mut().zip(levels).zip(&self.background) {
                let power = *slope + background;
                let error = power.pinned_ln() - level;
                // The absolute error, rounded off within half a decibel.
                let size = (error * error + 0.01).sqrt();
                loss += size - 0.1;
                *slope = self.weight * unscale * error / (size * power);
            }
            bins.iter_mut().zip(self.bands.scatter(&slopes)).for_each(|(z, slope)| *z *= slope);
            self.stft.add_back(gradient, frame);
        }
        loss * self.weight
    }
}

/// For each partial, the logarithms of the factors on its gain, phase and decay.
pub fn fit(
    signal: &[f32],
    rate: u32,
    partials: &[Partial],
    noise: &Noise,
    job: &Job,
) -> Result<Vec<[f64; 3]>> {
    let head = &signal[..signal.len().min((SPAN_S * rate as f32) as usize)];
    // The short window keeps the attack sharp.
    let mut targets =
        [[0.023, SPAN_S, 0.85], [0.005, 0.04, 0.15]].map(|shape| Target::new(head, rate, noise, shape));
    let mut factors = vec![[0.0; 3]; partials.len()];
    let mut best = (f32::INFINITY, factors.clone());
    let mut adam = vec![[(0.0, 0.0); 3]; partials.len()];
    for step in 0..STEPS {
        job.report(step as f32 / STEPS as f32)?;
        let apply = |(partial, [gain, phase, decay]): (&Partial, &[f64; 3])| Partial {
            exponent: Complex64::new(partial.exponent.re * decay.exp(), partial.exponent.im),
            amplitude: partial.amplitude * Complex64::new(*gain, *phase).exp(),
            ..*partial
        };
        let moved: Vec<Partial> = partials.iter().zip(&factors).map(apply).collect();
        let (mut render, mut gradient) = (vec![0.0; head.len()], vec![0.0; head.len()]);
        partial::add(&mut render, &moved, 1.0);
        let loss: f32 = targets.iter_mut().map(|target| target.compare(&render, &mut gradient)).sum();
        // Factors must earn their place: a fit that is right already is left exactly as it is.
        if loss < best.0 {
            best = (if step == 0 { loss - CLOSE_ENOUGH } else { loss }, factors.clone());
        }
        if best.0 <= 0.0 {
            break;
        }
        let size = STEP_SIZE * (1.0 - step as f64 / STEPS as f64);
        for (index, partial) in moved.iter().enumerate() {
            let [plain, weighted] =
                damped::moments(&gradient, partial.exponent).map(|moment| moment * partial.amplitude);
            for (k, slope) in [plain.re, -plain.im, partial.exponent.re * weighted.re].into_iter().enumerate()
            {
                let (mean, square) = &mut adam[index][k];
                *mean += (slope - *mean) * 0.3 / (1.0 - 0.7f64.powi(step as i32 + 1));
                *square += (slope * slope - *square) * 0.1 / (1.0 - 0.9f64.powi(step as i32 + 1));
                factors[index][k] =
                    (factors[index][k] - size * *mean / (square.sqrt() + 1e-6)).clamp(-REACH[k], REACH[k]);
            }
            // No mode is lengthened past what was compared.
            let longest = (DOUBTFUL_FALL / head.len() as f64 / partials[index].decay()).ln().min(0.0);
            factors[index][2] = factors[index][2].max(longest);
        }
    }
    Ok(best.1)
}
