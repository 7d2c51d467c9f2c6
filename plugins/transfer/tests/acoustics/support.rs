//! A known source, a model of it, and measures on what Transfer plays.

use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Lesson, Loaded, Patch, Values};
use rustle_dsp::db_to_gain;
use rustle_dsp::random::Random;
use rustle_files::{Audio, Source};
use rustle_transfer::Transfer;
use std::cell::Cell;
use std::sync::{Arc, LazyLock};

pub use rustle_probe::{RATE, SECOND, assert_near, between, level_db, strongest_hz};

/// White noise with a level in dBFS at each time.
pub fn noise(seconds: f32, level_db: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut random = Random::new(1);
    (0..(seconds * RATE as f32) as usize)
        .map(|n| db_to_gain(level_db(n as f32 / RATE as f32)) * random.bell())
        .collect()
}

/// Each second: a whistle at 3 kHz and -20 dBFS for the first half, then a hum at 400 Hz and -40 dBFS.
pub fn machine(seconds: f32) -> Vec<f32> {
    let sample = |(n, hiss): (usize, f32)| {
        let (hz, db) = if n % SECOND < SECOND / 2 { (3000.0, -17.0) } else { (400.0, -37.0) };
        hiss + db_to_gain(db) * (std::f64::consts::TAU * hz * n as f64 / f64::from(RATE)).sin() as f32
    };
    noise(seconds, |_| -65.0).into_iter().enumerate().map(sample).collect()
}

pub fn patch(channels: Vec<Vec<f32>>, budget_s: f64) -> Patch<Transfer> {
    let source = Source::from_audio("source", &Audio { rate: RATE, channels });
    Patch { sources: vec![source], lesson: Some(Lesson::new(budget_s)), ..Patch::default() }
}

pub fn build(patch: Patch<Transfer>) -> Arc<Loaded<Transfer>> {
    Arc::new(patch).build(&Job::default()).unwrap()
}

pub static MACHINE: LazyLock<Arc<Loaded<Transfer>>> =
    LazyLock::new(|| build(patch(vec![machine(2.0)], 0.01)));

/// The same sound as a model's file gives it, without its recording.
pub fn model_alone(loaded: &Loaded<Transfer>) -> Arc<Loaded<Transfer>> {
    build(Patch { model: loaded.patch.model.clone(), ..Patch::default() })
}

thread_local! {
    /// What [`play`] uses, unless it is told otherwise.
    pub static DETAIL: Cell<&'static str> = const { Cell::new("100") };
}

pub fn play(loaded: &Arc<Loaded<Transfer>>, settings: &[(&str, &str)], score: &Score) -> Audio {
    let values = Values::defaults::<Transfer>()
        .with::<Transfer>(&[("variation", "0"), ("width", "0"), ("detail", DETAIL.get())])
        .unwrap();
    let performer =
        Performer { loaded: loaded.clone(), values: values.with::<Transfer>(settings).unwrap(), rate: RATE };
    performer.play(score, &Job::default()).unwrap()
}

pub fn hearing(input: &[f32]) -> Score {
    let input = Arc::new(Audio { rate: RATE, channels: vec![input.to_vec()] });
    Score { seconds: Some(input.seconds()), input: Some(input), ..Score::default() }
}

/// The left channel, as it follows `input`.
pub fn follow(loaded: &Arc<Loaded<Transfer>>, settings: &[(&str, &str)], input: &[f32]) -> Vec<f32> {
    play(loaded, settings, &hearing(input)).channels.swap_remove(0)
}
