//! Plays Knock, and measures it.

use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Patch, Take};
use rustle_dsp::{Complex64, damped, onsets};
use rustle_files::Audio;
use rustle_knock::Knock;

pub use rustle_probe::{RATE, Settings, assert_near, energy_db, performer};

/// The left channel of a take whose note is held for 3 s.
pub fn play(performer: &Performer<Knock>, take: &Take) -> Vec<f32> {
    performer.play(&Score::take::<Knock>(take, 3.0), &Job::default()).unwrap().channels.swap_remove(0)
}

pub fn takes(patch: &Patch<Knock>, settings: Settings, count: u64) -> Vec<Vec<f32>> {
    let performer = performer(patch, settings);
    (0..count).map(|index| play(&performer, &Take::default().after(index))).collect()
}

pub fn one(settings: Settings) -> Vec<f32> {
    takes(&Patch::default(), settings, 1).swap_remove(0)
}

/// The energy of the curvature against that of the signal.
pub fn brightness_db(samples: &[f32]) -> f32 {
    energy_db(&samples.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect::<Vec<_>>()) - energy_db(samples)
}

/// Each knock's time in seconds and level in dB.
pub fn knocks(samples: &[f32]) -> Vec<(f32, f32)> {
    let knock = |start: usize| {
        (start as f32 / RATE as f32, energy_db(&samples[start..samples.len().min(start + 2400)]))
    };
    onsets::find_knocks(samples, RATE).into_iter().map(knock).collect()
}

pub fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let values: Vec<f32> = values.into_iter().collect();
    values.iter().sum::<f32>() / values.len() as f32
}

/// The means of the count, the rate, the irregularity and the slope in dB a second.
pub fn features(takes: &[Vec<f32>]) -> [f32; 4] {
    let of = |take: &Vec<f32>| {
        let knocks = knocks(take);
        let gaps = || knocks.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let (gap_s, middle_s) = (mean(gaps()), mean(knocks.iter().map(|knock| knock.0)));
        let moment = |value: &dyn Fn(&(f32, f32)) -> f32| {
            mean(knocks.iter().map(|knock| (knock.0 - middle_s) * value(knock)))
        };
        [
            knocks.len() as f32,
            gap_s.recip(),
            mean(gaps().map(|gap| (gap / gap_s - 1.0).powi(2))).sqrt(),
            moment(&|knock| knock.1) / moment(&|knock| knock.0 - middle_s),
        ]
    };
    let all: Vec<[f32; 4]> = takes.iter().map(of).collect();
    std::array::from_fn(|feature| mean(all.iter().map(|row| row[feature])))
}

/// Taps that ring at `hz`, at these times and levels.
pub fn recording(hz: f64, taps: impl IntoIterator<Item = (f32, f32)>) -> Audio {
    let mut samples = vec![0.0; 4 * RATE as usize];
    for (time_s, level_db) in taps {
        let exponent = Complex64::new(-45.0, std::f64::consts::TAU * hz) / f64::from(RATE);
        damped::add(
            &mut samples[(time_s * RATE as f32) as usize..],
            exponent,
            Complex64::new(0.0, rustle_dsp::db_to_gain(level_db).into()),
        );
    }
    Audio { rate: RATE, channels: vec![samples] }
}
