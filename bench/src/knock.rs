//! Knock's bank and engines, and what a room costs any instrument.

use crate::{RATE, row, time};
use anyhow::Result;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Preset, Take};
use rustle_dsp::convolve::{Convolver, Response};
use rustle_knock::Knock;
use rustle_knock::generator::{Bank, FACTORY};

pub fn run() -> Result<()> {
    let (Preset { patch, values, .. }, job) = (Preset::<Knock>::initial()?, Job::default());
    println!("\nKnock: a minute of angry knocking at {RATE} Hz, against real time");
    let (loaded, score) = (patch.build(&job)?, Score::take::<Knock>(&Take::default(), 60.0));
    let angry = values.with::<Knock>(&[("emotion", "anger"), ("timing", "fit")])?;
    for (what, setting) in [
        ("neural", ("engine", "neural")),
        ("modal", ("engine", "modal")),
        ("neural, in the hall", ("room", "hall")),
    ] {
        let performer =
            Performer { loaded: loaded.clone(), values: angry.with::<Knock>(&[setting])?, rate: RATE };
        let seconds = time(3, || performer.play(&score, &job));
        row(what, &format!("{seconds:.2} s"), &format!("{:.0} times as fast", 60.0 / seconds));
    }
    let bank_s = time(5, || Bank::new(FACTORY, 1, &job));
    row(
        "a new bank of 48 takes, on one thread",
        &format!("{:.0} ms", 1e3 * bank_s),
        &format!("{:.0} times as fast as they play", 48.0 * 16_384.0 / 44_100.0 / bank_s),
    );

    println!("\nSpace: one channel through a response of 10 s, in blocks of 64");
    let taps = vec![1e-3; 10 * RATE as usize];
    let (response, mut convolver) =
        (Response::new(&taps, RATE as f32), Convolver::new(RATE as f32, taps.len()));
    let plain_s = time(5, || (0..64).map(|shift| rustle_dsp::dot(&taps[shift..], &taps)).sum::<f32>());
    let times: Vec<f32> = (0..15_000)
        .map(|_| time(1, || convolver.process(&response, &mut [0.1; 64])) as f32)
        .skip(7500)
        .collect();
    row("the plain sum, with SIMD", &format!("{:.3} ms", 1e3 * plain_s), "baseline");
    for (what, seconds) in ["partitioned, median", "partitioned, 99th percentile"]
        .into_iter()
        .zip(rustle_dsp::quantiles(times, [0.5, 0.99]))
    {
        row(
            what,
            &format!("{:.3} ms", 1e3 * seconds),
            &format!("{:.0} times as fast", plain_s / f64::from(seconds)),
        );
    }
    crate::editor::run(&patch)
}
