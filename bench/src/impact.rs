//! Impact as a whole: analysis, voices and memory.

use crate::{RATE, heap, row, time};
use anyhow::Result;
use rustle_core::{Engine, Event, Instrument, Job, Keys, Loaded, Patch, Values};
use rustle_dsp::{Complex64, damped, random::Random};
use rustle_files::{Audio, Source};
use rustle_impact::Impact;
use std::sync::Arc;

const HIT_S: f64 = 3.0;
const BLOCK: usize = 128;

/// The hardest kind of hit: more long modes than can be kept, over noise that rings as long.
fn hit(channels: usize) -> Arc<Patch<Impact>> {
    let channel = |seed: u64| {
        let (mut modes, mut random) = (Random::new(0), Random::new(seed + 1));
        let noise = |n: usize| 0.02 * random.bell() * (-2.0 * n as f32 / RATE as f32).exp();
        let mut samples: Vec<f32> = (0..(HIT_S * f64::from(RATE)) as usize).map(noise).collect();
        for _ in 0..400 {
            let exponent =
                Complex64::new((-modes.between(1.5, 4.0)).into(), (600.0 * 120f32.powf(modes.unit())).into());
            damped::add(
                &mut samples,
                exponent / f64::from(RATE),
                Complex64::new(random.bell().into(), random.bell().into()) * 0.01,
            );
        }
        samples
    };
    let audio = Audio { rate: RATE, channels: (0..channels as u64).map(channel).collect() };
    Arc::new(Patch { sources: vec![Source::from_audio("hit", &audio)], ..Patch::default() })
}

/// The share of a core that `voices` notes take for a second, after `skip_s`.
fn load(
    sound: &Arc<Loaded<Impact>>,
    voices: u8,
    settings: &[(&str, &str)],
    skip_s: usize,
    sweep: bool,
) -> Result<f64> {
    let values = Values::defaults::<Impact>().with::<Impact>(settings)?;
    let run = |_| {
        let mut engine = Engine::<Impact>::new(RATE as f32);
        engine.set_sound(sound.clone());
        engine.set_values(&values);
        (0..voices).for_each(|key| {
            engine.event(Event::NoteOn {
                keys: Keys { key: Some(key), ..Keys::default() },
                velocity: 0.5,
                moment: None,
            })
        });
        let mut second = || {
            for block in 0..RATE as usize / BLOCK {
                let mut values = values;
                values.0[0] += if sweep { 0.05 * block as f32 } else { 0.0 };
                engine.set_values(&values);
                engine.render(&[], [&mut [0.0; BLOCK], &mut [0.0; BLOCK]]);
            }
        };
        (0..skip_s).for_each(|_| second());
        time(1, second)
    };
    Ok((0..5).map(run).fold(f64::INFINITY, f64::min))
}

/// `biquad_s` is the scalar baseline's time per mode and sample.
pub fn run(biquad_s: f64) -> Result<()> {
    let job = Job::default();
    let fresh = hit(1);
    let (sound, stereo) = (fresh.build(&job)?, hit(2).build(&job)?);
    let modes = sound.patch.data.strikes[0].modes.len();

    println!("\nImpact: a {HIT_S} s hit of 400 modes and noise, of which {modes} are kept");
    for (what, patch) in [("analysis", &fresh), ("reopening a project", &sound.patch)] {
        let seconds = time(3, || patch.build(&job));
        row(what, &format!("{seconds:.3} s"), &format!("{:.2} of the hit's length", seconds / HIT_S));
    }
    let (kept, peak) = heap::megabytes(|| fresh.build(&job));
    let as_floats = HIT_S * f64::from(RATE) * 4e-6;
    for (what, megabytes) in [
        ("memory during analysis", peak),
        ("memory for the sound", kept),
        ("memory for the voices", heap::megabytes(|| Engine::<Impact>::new(RATE as f32)).0),
    ] {
        row(
            what,
            &format!("{megabytes:.1} MB"),
            &format!("{:.1} times the hit as floats", megabytes / as_floats),
        );
    }

    let voices = Impact::VOICES as u8;
    let baseline = biquad_s * (usize::from(voices) * modes) as f64 * f64::from(RATE);
    println!(
        "\nImpact: {voices} voices of {modes} modes at {RATE} Hz in blocks of {BLOCK}, as a share of one core"
    );
    row("scalar biquads alone", &format!("{:.1}%", 100.0 * baseline), "baseline");
    for (what, share) in [
        ("struck, with the residue", load(&sound, voices, &[], 0, false)?),
        ("struck, modes alone", load(&sound, voices, &[("residue", "0")], 0, false)?),
        ("the tail, after 3 s", load(&sound, voices, &[], 3, false)?),
        ("struck, with Size sweeping", load(&sound, voices, &[], 0, true)?),
        ("struck, from a stereo source", load(&stereo, voices, &[], 0, false)?),
        ("scraped", load(&sound, voices, &[("action", "scrape")], 0, false)?),
        ("idle", load(&sound, 0, &[], 0, false)?),
    ] {
        row(what, &format!("{:.3}%", 100.0 * share), &format!("{:.0} times as fast", baseline / share));
    }
    crate::editor::run(&stereo.patch)
}
