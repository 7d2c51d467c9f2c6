//! Looks through a signal for the decaying sinusoids that would explain most of it.

use super::partial::{Limits, unit_energy};
use rustle_dsp::Complex64;
use rustle_dsp::spectrum::{Fft, erb_to_hz, hz_to_erb};
use std::f64::consts::TAU;

/// Each band is searched for its own best sinusoid.
const BAND_ERBS: f32 = 0.5;
/// The ratio between the decays that are tried.
const DECAY_RATIO: f64 = 3.0;
/// A band's share of its neighbour's masking, about 12 dB an ERB.
const SPREAD: f64 = 0.25;

#[derive(Clone, Copy, Default)]
pub struct Peak {
    pub exponent: Complex64,
    /// What a sinusoid there would take out of the signal.
    pub energy: f64,
}

/// Matched filters for one decay at every frequency: an FFT under an exponential window.
struct Scale {
    decay: f64,
    window: Vec<f32>,
    fft: Fft,
    /// For each band, the original signal's strongest peak in or near it.
    masker: Vec<f64>,
}

pub struct Scanner {
    /// The bands' edges, in radians per sample.
    edges: Vec<f64>,
    scales: Vec<Scale>,
}

impl Scale {
    fn peaks(&mut self, signal: &[f32], edges: &[f64]) -> Vec<Peak> {
        let bin_angle = TAU / self.fft.time.len() as f64;
        let to_energy = 1.0 / unit_energy(self.decay, self.window.len());
        let bins = self.fft.transform(signal.iter().zip(&self.window).map(|(x, weight)| x * weight));
        let peak = |edges: &[f64]| {
            let [low, high] =
                [edges[0], edges[1]].map(|angle| ((angle / bin_angle).ceil() as usize).min(bins.len()));
            let (bin, power) = (low..high)
                .map(|bin| (bin, bins[bin].norm_sqr()))
                .max_by_key(|(_, power)| power.to_bits())?;
            Some(Peak {
                exponent: Complex64::new(-self.decay, bin as f64 * bin_angle),
                energy: f64::from(power) * to_energy,
            })
        };
        edges.windows(2).map(|edges| peak(edges).unwrap_or_default()).collect()
    }
}

impl Scanner {
    pub fn new(signal: &[f32], rate: u32, limits: &Limits) -> Self {
        let to_angle = |hz: f32| TAU * f64::from(hz) / f64::from(rate);
        let first = hz_to_erb((limits.angle.start() / to_angle(1.0)) as f32);
        let rising = (0..).map(|band| to_angle(erb_to_hz(first + BAND_ERBS * band as f32)));
        let edges: Vec<f64> =
            rising.take_while(|angle| angle < limits.angle.end()).chain([*limits.angle.end()]).collect();

        let slowest = (2.0 / signal.len() as f64).min(*limits.decay.end());
        let decays = std::iter::successors(Some(slowest), |decay| Some(decay * DECAY_RATIO));
        let scale = |decay: f64| {
            let frames = signal.len().min((4.0 / decay) as usize);
            let window = std::iter::successors(Some(1.0), {
                let ratio = (-decay).exp();
                move |weight| Some(weight * ratio)
            });
            let whole = (frames + frames / 3).max(256).next_power_of_two();
            let size = if frames <= whole / 16 * 9 { whole / 4 * 3 } else { whole };
            let mut scale = Scale {
                decay,
                window: window.take(frames).map(|weight| weight as f32).collect(),
                fft: Fft::new(size),
                masker: Vec::new(),
            };
            let peaks = scale.peaks(signal, &edges);
            let spread = |band: usize| {
                peaks
                    .iter()
                    .enumerate()
                    .map(move |(at, peak)| peak.energy * SPREAD.powi(at.abs_diff(band) as i32))
            };
            scale.masker = (0..peaks.len()).map(|band| spread(band).fold(0.0, f64::max)).collect();
            scale
        };
        let scales = decays.take_while(|decay| decay <= limits.decay.end()).map(scale).collect();
        Self { edges, scales }
    }

    /// The strongest peak of `residual` in each band.
    pub fn peaks(&mut self, residual: &[f32]) -> Vec<Peak> {
        let mut best = vec![Peak::default(); self.edges.len() - 1];
        for scale in &mut self.scales {
            for (best, peak) in best.iter_mut().zip(scale.peaks(residual, &self.edges)) {
                if peak.energy > best.energy {
                    *best = peak;
                }
            }
        }
        best
    }

    /// The energy of what sounds around a sinusoid in the original, near it in frequency and for as long.
    pub fn masker(&self, exponent: Complex64) -> f64 {
        let band = self.edges.partition_point(|&edge| edge <= exponent.im).clamp(1, self.edges.len() - 1) - 1;
        let scale = (-exponent.re / self.scales[0].decay).log(DECAY_RATIO).round().max(0.0) as usize;
        self.scales[scale.min(self.scales.len() - 1)].masker[band]
    }
}
