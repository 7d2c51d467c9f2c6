//! Plays Steps, and measures it.

use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Patch, Take};
use rustle_dsp::peak;
use rustle_steps::Steps;

pub use rustle_probe::{RATE, assert_near, between, energy_db};

/// The value of Events.
#[derive(Clone, Copy, PartialEq)]
pub struct Engine(&'static str);

pub const EVENTS: Engine = Engine("on");
pub const BANDS: Engine = Engine("off");

/// Makes two tests of each function that takes an [`Engine`].
macro_rules! with_and_without_events {
    ($($test:ident,)*) => {
        mod with_events {
            $(#[test] fn $test() { super::$test(super::EVENTS) })*
        }
        mod without_events {
            $(#[test] fn $test() { super::$test(super::BANDS) })*
        }
    };
}
pub(crate) use with_and_without_events;

impl Engine {
    pub fn performer(self, patch: Patch<Steps>, settings: &[(&str, &str)]) -> Performer<Steps> {
        rustle_probe::performer(&patch, &[&[("unevenness", "0"), ("events", self.0)], settings].concat())
    }

    pub fn play(self, settings: &[(&str, &str)], score: &Score) -> Vec<f32> {
        self.performer(Patch::default(), settings).play(score, &Job::default()).unwrap().mono()
    }

    /// When each foot lands on wood. A real toe is as sharp as a heel, so with events only heels are played.
    pub fn landings(self, settings: &[(&str, &str)], score: &Score) -> Vec<f32> {
        let heels: &[_] = if self == EVENTS { &[("roll", "0"), ("ball", "0")] } else { &[] };
        step_times(&self.play(&[&[("surface", "wood")], heels, settings].concat(), score))
    }
}

pub fn held(seconds: f64) -> Score {
    Score::take::<Steps>(&Take::default(), seconds)
}

/// The energy of the slope against that of the signal.
pub fn brightness_db(samples: &[f32]) -> f32 {
    energy_db(&samples.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()) - energy_db(samples)
}

/// When each step begins: where it first stands well above the ring of the last.
pub fn step_times(samples: &[f32]) -> Vec<f32> {
    let least = 0.04 * peak(samples);
    let mut times = Vec::<f32>::new();
    for n in (0..samples.len()).filter(|&n| samples[n].abs() > least) {
        let time_s = n as f32 / RATE as f32;
        let before = &samples[n.saturating_sub(1900)..n.saturating_sub(480)];
        if times.last().is_none_or(|last| time_s - last > 0.2) && samples[n].abs() > 1.5 * peak(before) {
            times.push(time_s);
        }
    }
    times
}
