//! Known sounds, and measures on what Impact makes of them.

use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Loaded, Patch, Preset, Values};
use rustle_dsp::spectrum::Fft;
use rustle_dsp::{Complex64, LN_1000, damped, energy, random::Random};
use rustle_files::{Audio, Source};
use rustle_impact::{Impact, model::Strike};
use std::f64::consts::TAU;
use std::sync::Arc;

pub const RATE: u32 = 48_000;
pub const PLAIN: [(&str, &str); 2] = [("residue", "0"), ("variation", "0")];

/// Hertz, seconds to fall 60 dB, and amplitude.
pub type Known = (f64, f64, f64);
pub const BELL: &[Known] =
    &[(310.0, 1.6, 0.3), (847.0, 1.1, 0.2), (1630.0, 0.8, 0.15), (4105.0, 0.6, 0.1), (7930.0, 0.4, 0.08)];

pub fn ring(modes: &[Known], seconds: f64, rate: u32, random: &mut Random) -> Vec<f32> {
    let mut samples = vec![0.0; (seconds * f64::from(rate)) as usize];
    for &(hz, ring_s, amplitude) in modes {
        let exponent = Complex64::new(-f64::from(LN_1000) / ring_s, TAU * hz) / f64::from(rate);
        damped::add(&mut samples, exponent, Complex64::from_polar(amplitude, TAU * f64::from(random.unit())));
    }
    samples
}

pub fn add_burst(samples: &mut [f32], level: f32, frames: f32, random: &mut Random) {
    // Averaging neighbours keeps it clear of the Nyquist frequency.
    let white: Vec<f32> = (0..samples.len() + 1).map(|_| random.bell()).collect();
    for (n, x) in samples.iter_mut().enumerate() {
        *x += level * 0.7 * (white[n] + white[n + 1]) * (-(n as f32) / frames).exp();
    }
}

pub struct Object {
    pub patch: Patch<Impact>,
    loaded: Arc<Loaded<Impact>>,
}

impl Object {
    pub fn new(patch: Patch<Impact>) -> Self {
        let loaded = Arc::new(patch).build(&Job::default()).unwrap();
        Self { patch: (*loaded.patch).clone(), loaded }
    }

    pub fn of_files(files: &[Audio]) -> Self {
        Self::new(Patch {
            sources: files.iter().map(|audio| Source::from_audio("hit", audio)).collect(),
            ..Patch::default()
        })
    }

    pub fn of(samples: &[f32]) -> Self {
        Self::of_files(&[Audio { rate: RATE, channels: vec![samples.to_vec()] }])
    }

    pub fn bell() -> Self {
        Self::of(&ring(BELL, 2.0, RATE, &mut Random::new(1)))
    }

    pub fn factory(name: &str) -> Self {
        Self::new(Arc::unwrap_or_clone(Preset::<Impact>::find(name.as_ref()).unwrap().patch))
    }

    pub fn strikes(&self) -> &[Strike] {
        &self.patch.data.strikes
    }

    pub fn perform(&self, settings: &[(&str, &str)], score: &Score, rate: u32) -> Audio {
        let values = Values::defaults::<Impact>().with::<Impact>(settings).unwrap();
        Performer::<Impact> { loaded: self.loaded.clone(), values, rate }
            .play(score, &Job::default())
            .unwrap()
    }

    /// The left channel of a default note, held for a second.
    pub fn take(&self, settings: &[(&str, &str)], take: u64) -> Vec<f32> {
        self.perform(settings, &Score::note(60, 100.0 / 127.0, take, 1.0), RATE).channels.remove(0)
    }

    /// The modes alone, without variation.
    pub fn plain(&self, settings: &[(&str, &str)]) -> Vec<f32> {
        self.take(&[&PLAIN, settings].concat(), 0)
    }
}

pub fn db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}

pub fn cents(a: f64, b: f64) -> f64 {
    1200.0 * (a / b).log2().abs()
}

/// The complex amplitude near `hz` under a Hann window, from `start_s` for `length_s`.
pub fn phasor(samples: &[f32], rate: u32, hz: f64, start_s: f64, length_s: f64) -> Complex64 {
    let [start, length] = [start_s, length_s].map(|seconds| (seconds * f64::from(rate)) as usize);
    let term = |(k, n): (usize, usize)| {
        let weight = (1.0 - (TAU * k as f64 / length as f64).cos()).powi(2) / length as f64;
        Complex64::cis(-TAU * hz * n as f64 / f64::from(rate))
            * weight
            * f64::from(samples.get(n).copied().unwrap_or(0.0))
    };
    (start..start + length).enumerate().map(term).sum()
}

/// The frequency and ring time of the mode within 5 Hz of `hz`, from two windows a tenth of a second apart.
pub fn measure_mode(samples: &[f32], rate: u32, hz: f64) -> (f64, f64) {
    let change = (phasor(samples, rate, hz, 0.1, 0.2) / phasor(samples, rate, hz, 0.0, 0.2)).ln() / 0.1;
    (hz + change.im / TAU, -f64::from(LN_1000) / change.re)
}

pub fn centroid(samples: &[f32]) -> f64 {
    let mut fft = Fft::new(1 << 16);
    let power: Vec<f64> =
        fft.transform(samples.iter().copied()).iter().map(|z| z.norm_sqr().into()).collect();
    power.iter().zip(0..).map(|(power, bin)| power * f64::from(bin)).sum::<f64>() / power.iter().sum::<f64>()
        * f64::from(RATE)
        / 65_536.0
}

/// How much of `a` is left, in dB, after taking out the best multiple of `b`.
pub fn mismatch_db(a: &[f32], b: &[f32]) -> f64 {
    let frames = a.len().min(b.len());
    let dot: f64 = a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum();
    db((1.0 - dot * dot / energy(&a[..frames]) / energy(&b[..frames])).max(1e-12))
}
