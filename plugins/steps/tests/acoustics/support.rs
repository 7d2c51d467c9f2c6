//! Plays Steps, and measures it.

use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Patch, Take};
use rustle_dsp::peak;
use rustle_steps::Steps;

pub use rustle_probe::{RATE, assert_near, between, energy_db};

pub fn performer(patch: Patch<Steps>, settings: &[(&str, &str)]) -> Performer<Steps> {
    rustle_probe::performer(&patch, &[&[("unevenness", "0")], settings].concat())
}

pub fn held(seconds: f64) -> Score {
    Score::take::<Steps>(&Take::default(), seconds)
}

pub fn play(settings: &[(&str, &str)], score: &Score) -> Vec<f32> {
    performer(Patch::default(), settings).play(score, &Job::default()).unwrap().mono()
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
