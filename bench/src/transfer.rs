//! Transfer as a whole: playing, the worst blocks, loading and learning.

use crate::{heap, row, time};
use anyhow::{Context, Result, ensure};
use rustle_core::{Engine, Job, Patch, Preset, Values};
use rustle_dsp::random::{Random, Wander};
use rustle_files::{Audio, Source};
use rustle_shell::{Live, Session};
use rustle_transfer::Transfer;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The published model's, and so the baseline's.
const RATE: usize = 44_100;

/// Noise whose level wanders, so that the model never rests.
pub fn input(frames: usize) -> Vec<f32> {
    let (mut random, mut level) = (Random::new(1), Wander::new(Random::new(2)));
    (0..frames).map(|_| 0.03 * level.advance(1e-4).exp() * random.bell()).collect()
}

/// How many times faster than real time the published synthesis runs in NumPy: written plainly, and tuned.
pub fn baseline() -> Result<[f64; 2]> {
    let python = std::env::var_os("RUSTLE_PYTHON").context("run this through `cargo xtask bench`")?;
    let output = Command::new(python).arg("bench/published_synthesis.py").output()?;
    ensure!(output.status.success(), "the baseline failed: {}", String::from_utf8_lossy(&output.stderr));
    let speeds: Vec<f64> =
        str::from_utf8(&output.stdout)?.lines().map(str::parse).collect::<Result<_, _>>()?;
    Ok(speeds[..].try_into()?)
}

/// The seconds that each block of `input` takes.
fn blocks(
    preset: &Preset<Transfer>,
    values: &Values,
    rate: usize,
    block: usize,
    input: &[f32],
) -> Result<Vec<f64>> {
    let (mut engine, [mut left, mut right]) =
        (Engine::<Transfer>::new(rate as f32), [0; 2].map(|_| vec![0.0; block]));
    engine.set_sound(preset.patch.build(&Job::default())?);
    engine.set_values(values);
    Ok(input
        .chunks_exact(block)
        .map(|input| time(1, || engine.render(&[input], [&mut left, &mut right])))
        .collect())
}

fn playing(preset: &Preset<Transfer>) -> Result<()> {
    println!("\nTransfer: the full model following its input, on one core in blocks of 512");
    let speed = |values: &Values, rate: usize, input: &[f32]| {
        let runs = (0..5).map(|_| Ok(blocks(preset, values, rate, 512, input)?.iter().sum()));
        anyhow::Ok(
            input.len() as f64
                / rate as f64
                / runs.collect::<Result<Vec<f64>>>()?.into_iter().fold(f64::MAX, f64::min),
        )
    };
    let ([numpy, tuned], mono) = (baseline()?, preset.values.with::<Transfer>(&[("width", "-100")])?);
    row("the published synthesis alone, in plain NumPy", &format!("{numpy:.1} x real time"), "baseline");
    row(
        "the same, tuned",
        &format!("{tuned:.1} x real time"),
        &format!("{:.1} times as fast", tuned / numpy),
    );
    for (what, values, rate) in [
        ("one render at 44.1 kHz, as published", &mono, RATE),
        ("stereo at 44.1 kHz", &preset.values, RATE),
        ("stereo at 48 kHz", &preset.values, 48_000),
        ("stereo at 192 kHz", &preset.values, 192_000),
    ] {
        let speed = speed(values, rate, &input(10 * rate))?;
        row(what, &format!("{speed:.0} x real time"), &format!("{:.1} times as fast", speed / numpy));
    }
    row(
        "with silence at the input",
        &format!("{:.0} x real time", speed(&preset.values, RATE, &vec![0.0; 10 * RATE])?),
        "",
    );

    let mut seconds = blocks(preset, &preset.values, 48_000, 64, &input(60 * 48_000))?;
    seconds.sort_by(f64::total_cmp);
    for (what, share) in [("median", 0.5), ("99.9th percentile", 0.999)] {
        let taken_s = seconds[(seconds.len() as f64 * share) as usize];
        let against = format!("{:.1}% of its time", 100.0 * taken_s * 48_000.0 / 64.0);
        row(&format!("a block of 64 at 48 kHz, {what}"), &format!("{:.3} ms", 1e3 * taken_s), &against);
    }
    Ok(())
}

fn loading() -> Result<()> {
    println!("\nTransfer: an instance");
    let open = || {
        let session = Session::new(Preset::<Transfer>::initial()?.patch, |_| {});
        anyhow::Ok((Live::new(&session, 48_000.0), session))
    };
    open()?;
    let tables_mb = 2048.0 * 131_072.0 * 4e-6;
    row("the published noise tables", &format!("{tables_mb:.0} MB"), "baseline");
    let (kept, most) = heap::megabytes(open);
    row(
        "memory",
        &format!("{kept:.1} MB"),
        &format!("{:.1}% of that, and {most:.1} MB while it loads", 100.0 * kept / tables_mb),
    );
    row("reading, checking and trying a model", &format!("{:.0} ms", 1e3 * time(3, open)), "");
    Ok(())
}

fn learning() -> Result<()> {
    println!("\nTransfer: learning in a plugin, until a model plays");
    for seconds in [10, 600] {
        let source =
            Source::from_audio("source", &Audio { rate: 48_000, channels: vec![input(seconds * 48_000)] });
        let (session, started) = (Session::<Transfer>::new(Arc::default(), |_| {}), Instant::now());
        session.set_patch(Arc::new(Patch { sources: vec![source], ..Patch::default() }));
        while session.status().sound.is_none() {
            ensure!(session.status().error.is_none(), "learning failed");
            std::thread::sleep(Duration::from_millis(10));
        }
        let taken_s = started.elapsed().as_secs_f64();
        row(
            &format!("a recording of {seconds} s"),
            &format!("{taken_s:.1} s"),
            &format!("{:.0}% of the budget", taken_s / 0.6),
        );
    }
    Ok(())
}

pub fn run() -> Result<()> {
    let preset = Preset::initial()?;
    playing(&preset)?;
    loading()?;
    learning()?;
    crate::editor::run(&preset.patch)
}
