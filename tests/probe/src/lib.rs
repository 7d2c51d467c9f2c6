//! Plays instruments and measures them, for their acoustic tests.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

pub mod walker;

use rustle_core::offline::{Performer, Score};
use rustle_core::{Instrument, Job, Patch, Take, Values, param};
use rustle_dsp::energy;
use rustle_dsp::spectrum::{Fft, hann};
use rustle_files::curve::Curve;
use rustle_files::{Audio, Source};
use std::sync::Arc;

pub const RATE: u32 = 48_000;
pub const SECOND: usize = RATE as usize;
pub type Settings<'a> = &'a [(&'a str, &'a str)];

pub fn source(channels: &[Vec<f32>]) -> Source {
    Source::from_audio("source", &Audio { rate: RATE, channels: channels.to_vec() })
}

pub fn performer<I: Instrument>(patch: &Patch<I>, settings: Settings) -> Performer<I> {
    let values = Values::defaults::<I>().with::<I>(settings).unwrap();
    Performer { loaded: Arc::new(patch.clone()).build(&Job::default()).unwrap(), values, rate: RATE }
}

pub fn perform<I: Instrument>(performer: &Performer<I>, score: &Score) -> Vec<Vec<f32>> {
    performer.play(score, &Job::default()).unwrap().channels
}

/// The left channel of one of its takes.
pub fn nth_take<I: Instrument>(performer: &Performer<I>, index: u64, hold_s: f64) -> Vec<f32> {
    perform(performer, &Score::take::<I>(&Take::default().after(index), hold_s)).swap_remove(0)
}

/// A note that is held while a parameter moves through these points.
pub fn automated<I: Instrument>(id: &str, points: &[(f64, f32)]) -> Score {
    let curve = Curve { points: points.to_vec() };
    let held = Score::take::<I>(&Take::default(), curve.end_s());
    Score { automation: vec![(param::find::<I>(id).unwrap().0, curve)], ..held }
}

pub fn between(samples: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    let [from, to] = [from_s, to_s].map(|time_s| samples.len().min((time_s * RATE as f32) as usize));
    &samples[from..to]
}

/// The energy, whatever the length.
pub fn energy_db(samples: &[f32]) -> f32 {
    10.0 * (energy(samples) + 1e-30).log10() as f32
}

pub fn level_db(samples: &[f32]) -> f32 {
    energy_db(samples) - 10.0 * (samples.len() as f32).log10()
}

/// The energy of the first second between two frequencies.
pub fn band_db(samples: &[f32], from_hz: usize, to_hz: usize) -> f32 {
    let mut fft = Fft::new(SECOND);
    10.0 * fft.transform(samples.iter().copied())[from_hz..to_hz]
        .iter()
        .map(|z| z.norm_sqr())
        .sum::<f32>()
        .log10()
}

/// The power at each hertz, summed over seconds.
pub fn spectrum(samples: &[f32]) -> Vec<f32> {
    let (mut fft, mut powers) = (Fft::new(SECOND), vec![0.0; SECOND / 2 + 1]);
    for second in samples.chunks(SECOND) {
        let bins = fft.transform(second.iter().zip(hann(second.len())).map(|(x, weight)| x * weight));
        powers.iter_mut().zip(bins).for_each(|(power, z)| *power += z.norm_sqr());
    }
    powers
}

pub fn strongest_hz(samples: &[f32]) -> f32 {
    let powers = spectrum(samples);
    (0..powers.len()).max_by_key(|&hz| powers[hz].to_bits()).unwrap() as f32
}

/// Pearson's r.
pub fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let [a, b] = [a, b].map(|x| {
        let mean = x.iter().sum::<f32>() / x.len() as f32;
        x.iter().map(|x| x - mean).collect::<Vec<_>>()
    });
    rustle_dsp::dot(&a, &b) / (energy(&a) * energy(&b)).sqrt() as f32
}

/// The greatest correlation of `part` with any stretch of `whole` that is at least as loud as a tenth of it.
pub fn likeness(part: &[f32], whole: &[f32]) -> f32 {
    let mut fft = Fft::new((part.len() + whole.len()).next_power_of_two());
    let spectrum = fft.transform(whole.iter().copied()).to_vec();
    fft.transform(part.iter().copied()).iter_mut().zip(spectrum).for_each(|(z, other)| *z = other * z.conj());
    fft.inverse();
    let (own, square) = (energy(part), |n: usize| f64::from(whole.get(n).map_or(0.0, |x| x * x)));
    let mut under = energy(&whole[..part.len().min(whole.len())]);
    let at = |n: usize| {
        let share =
            f64::from(fft.time[n]).abs() / fft.time.len() as f64 / (own * under.max(0.1 * own)).sqrt();
        under += square(n + part.len()) - square(n);
        share as f32
    };
    (0..whole.len()).map(at).fold(0.0, f32::max)
}

#[track_caller]
pub fn assert_near(value: f32, expected: f32, tolerance: f32) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
