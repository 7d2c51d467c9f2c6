//! Known sources, and measures on what Texture makes of them.

use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Patch, Take, Values};
use rustle_dsp::filter::OnePole;
use rustle_dsp::random::Random;
use rustle_dsp::spectrum::Fft;
use rustle_dsp::{Complex32, energy};
use rustle_files::{Audio, Source};
use rustle_texture::Texture;
use std::sync::Arc;

pub const RATE: u32 = 16_000;
pub const SECOND: usize = RATE as usize;

/// Noise with a level in dB at each time.
pub fn noise(seconds: f32, seed: u64, level_db: impl Fn(f32) -> f32) -> Vec<f32> {
    let (mut random, mut filter) = (Random::new(seed), OnePole::default());
    let sample =
        |n: usize| rustle_dsp::db_to_gain(level_db(n as f32 / RATE as f32)) * filter.next(random.bell(), 0.5);
    (0..(seconds * RATE as f32) as usize).map(sample).collect()
}

/// Thirty seconds that rise by 24 dB, from calm to storm.
pub fn rising() -> Vec<f32> {
    noise(30.0, 1, |time_s| -40.0 + 0.8 * time_s)
}

pub fn tone(seconds: f32, hz: f64) -> Vec<f32> {
    (0..(seconds * RATE as f32) as usize)
        .map(|n| 0.3 * (std::f64::consts::TAU * hz * n as f64 / f64::from(RATE)).sin() as f32)
        .collect()
}

pub fn patch(channels: &[Vec<f32>]) -> Patch<Texture> {
    Patch {
        sources: vec![Source::from_audio("source", &Audio { rate: RATE, channels: channels.to_vec() })],
        ..Patch::default()
    }
}

pub fn performer(patch: Patch<Texture>, settings: &[(&str, &str)]) -> Performer<Texture> {
    let values = Values::defaults::<Texture>().with::<Texture>(settings).unwrap();
    Performer { loaded: Arc::new(patch).build(&Job::default()).unwrap(), values, rate: RATE }
}

pub fn score(seconds: f64, moment: u64, looped: bool) -> Score {
    Score {
        seconds: Some(seconds),
        ..Score::take::<Texture>(&Take { moment, looped, ..Take::default() }, seconds)
    }
}

pub fn play(performer: &Performer<Texture>, score: &Score) -> Vec<f32> {
    performer.play(score, &Job::default()).unwrap().channels.remove(0)
}

pub fn extend(source: &[f32], settings: &[(&str, &str)], seconds: f64) -> Vec<f32> {
    play(&performer(patch(&[source.to_vec()]), settings), &score(seconds, 0, false))
}

pub fn db(samples: &[f32]) -> f32 {
    10.0 * (energy(samples) / samples.len() as f64 + 1e-20).log10() as f32
}

/// The level of each window after the attack.
pub fn levels(samples: &[f32], window_s: f32) -> Vec<f32> {
    samples[SECOND / 5..].chunks_exact((window_s * RATE as f32) as usize).map(db).collect()
}

pub fn range(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max) - values.iter().copied().fold(f32::MAX, f32::min)
}

pub fn largest_step(levels: &[f32]) -> f32 {
    levels.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

/// The share of quarter seconds that already played within the last `memory_s`. The level must be steady.
pub fn repeats(samples: &[f32], memory_s: usize) -> f32 {
    let (mut fft, memory) = (Fft::new((memory_s * SECOND + SECOND).next_power_of_two()), memory_s * SECOND);
    let is_repeat = |at: usize| {
        let now = &samples[at..at + SECOND / 4];
        let past: Vec<Complex32> = fft.transform(samples[at - memory..at].iter().copied()).to_vec();
        fft.transform(now.iter().copied())
            .iter_mut()
            .zip(past)
            .for_each(|(now, past)| *now = past * now.conj());
        fft.inverse();
        rustle_dsp::peak(&fft.time) > 0.7 * fft.time.len() as f32 * energy(now) as f32
    };
    let found: Vec<bool> = (memory..samples.len() - SECOND).step_by(SECOND / 2).map(is_repeat).collect();
    found.iter().filter(|&&found| found).count() as f32 / found.len() as f32
}
