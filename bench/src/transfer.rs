//! Transfer as a whole: playing, the worst blocks, loading and learning.

use crate::{heap, row, time};
use anyhow::{Context, Result, ensure};
use rustle_core::{Engine, Instrument, Job, Lesson, Patch, Preset, Values};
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

/// How many times faster than real time the published synthesis runs in NumPy.
pub fn baseline() -> Result<f64> {
    let python = std::env::var_os("RUSTLE_PYTHON").context("run this through `cargo xtask bench`")?;
    let output = Command::new(python).arg("bench/published_synthesis.py").output()?;
    ensure!(output.status.success(), "the baseline failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(str::from_utf8(&output.stdout)?.trim().parse()?)
}

/// A harmonic tone that glides over an octave, in noise, so that its model has a pitch.
fn engine(frames: usize) -> Vec<f32> {
    let mut turns = 0.0;
    let tone = |(n, noise): (usize, f32)| {
        turns = (turns + 150.0 * (0.5 * (n as f32 * 4e-5).sin()).exp2() / RATE as f32).fract();
        noise + 0.3 * (turns - 0.5)
    };
    input(frames).into_iter().enumerate().map(tone).collect()
}

fn learned(recording: Vec<f32>) -> Result<Preset<Transfer>> {
    let source = Source::from_audio("source", &Audio { rate: RATE as u32, channels: vec![recording] });
    let mut patch = Patch { sources: vec![source], lesson: Some(Lesson::new(1.0)), ..Patch::default() };
    Transfer::train(&mut patch, &Job::default(), None)?;
    Ok(Preset::new(Values::defaults::<Transfer>(), patch))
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

/// The best of five runs, as a multiple of real time.
fn speed(preset: &Preset<Transfer>, settings: &[(&str, &str)], rate: usize, input: &[f32]) -> Result<f64> {
    let values = preset.values.with::<Transfer>(settings)?;
    let mut least_s = f64::MAX;
    for _ in 0..5 {
        least_s = least_s.min(blocks(preset, &values, rate, 512, input)?.iter().sum());
    }
    Ok(input.len() as f64 / rate as f64 / least_s)
}

fn playing(preset: &Preset<Transfer>) -> Result<()> {
    println!("\nTransfer: following its input in stereo, on one core in blocks of 512");
    let numpy = baseline()?;
    row("the published synthesis alone, in NumPy", &format!("{numpy:.1} x real time"), "baseline");
    let show = |what: &str, speed: f64| {
        row(what, &format!("{speed:.0} x real time"), &format!("{:.1} times as fast", speed / numpy));
    };
    let noise = learned(input(10 * RATE))?;
    for (what, rate) in [("a new sound at 44.1 kHz", RATE), ("at 48 kHz", 48_000), ("at 192 kHz", 192_000)] {
        show(what, speed(&noise, &[], rate, &input(10 * rate))?);
    }
    show("one with a pitch, sung", speed(&learned(engine(10 * RATE))?, &[], RATE, &engine(10 * RATE))?);
    show("the first preset", speed(preset, &[], RATE, &engine(10 * RATE))?);
    show("bands alone, at a Detail of 0", speed(&noise, &[("detail", "0")], RATE, &input(10 * RATE))?);
    show("bands and grains, at 50%", speed(&noise, &[("detail", "50")], RATE, &input(10 * RATE))?);
    show("with silence at the input", speed(&noise, &[], RATE, &vec![0.0; 10 * RATE])?);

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
