//! Plays Steps, and measures it.

use rustle_dsp::{energy, peak};
use rustle_shell::offline::{Performer, Score};
use rustle_shell::{Job, Patch, Take, Values};
use rustle_steps::Steps;
use std::sync::Arc;

pub const RATE: u32 = 48_000;

pub fn performer(patch: Patch<Steps>, settings: &[(&str, &str)]) -> Performer<Steps> {
    let values = Values::defaults::<Steps>()
        .with::<Steps>(&[("unevenness", "0")])
        .unwrap()
        .with::<Steps>(settings)
        .unwrap();
    Performer { loaded: Arc::new(patch).build(&Job::default()).unwrap(), values, rate: RATE }
}

pub fn held(seconds: f64) -> Score {
    Score::take::<Steps>(&Take::default(), seconds)
}

pub fn play(settings: &[(&str, &str)], score: &Score) -> Vec<f32> {
    performer(Patch::default(), settings).play(score, &Job::default()).unwrap().mono()
}

pub fn between(samples: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    let [from, to] = [from_s, to_s].map(|time_s| samples.len().min((time_s * RATE as f32) as usize));
    &samples[from..to]
}

/// The energy, whatever the length.
pub fn energy_db(samples: &[f32]) -> f32 {
    10.0 * (energy(samples) + 1e-30).log10() as f32
}

/// The energy of the slope against that of the signal.
pub fn brightness_db(samples: &[f32]) -> f32 {
    energy_db(&samples.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()) - energy_db(samples)
}

/// When each step begins, on a floor that is quiet between them.
pub fn step_times(samples: &[f32]) -> Vec<f32> {
    let (least, mut times) = (0.04 * peak(samples), Vec::<f32>::new());
    for time_s in (0..samples.len()).filter(|&n| samples[n].abs() > least).map(|n| n as f32 / RATE as f32) {
        if times.last().is_none_or(|last| time_s - last > 0.2) {
            times.push(time_s);
        }
    }
    times
}

#[track_caller]
pub fn assert_near(value: f32, expected: f32, tolerance: f32) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
