//! Trains ProVE's two stages within a budget of time.

mod autoencoder;
mod control;

pub use autoencoder::Material;

use crate::{Job, lesson};
use anyhow::{Context, Result, ensure};
use autoencoder::Autoencoder;
use control::ControlEncoder;
use rustle_dsp::filter::{OnePole, approach};
use rustle_dsp::noise_bands::{GROUPS, HOP, RATE, group_edge_hz};
use rustle_dsp::random::Random;
use rustle_dsp::resample::resample;
use rustle_dsp::spectrum::{Fft, hann};
use rustle_dsp::{dot, peak};
use rustle_files::Source;
use rustle_neural::prove::{LATENT, Prove};
use std::time::Instant;

/// For each stage: its share of the budget, the steps that a second buys, and the least steps.
const STAGES: [(f32, f64, usize); 2] = [(0.85, 70.0, 24), (0.15, 600.0, 100)];
const MIN_SECONDS: f64 = 0.05;
/// Offsets and handling noise lie below this.
const LOWEST_HZ: f32 = 30.0;

/// Adds a row of controls, and returns the frame of the material that they stand for.
pub type Draw<'a> = &'a dyn Fn(&mut Random, &mut Vec<f32>) -> usize;

pub struct Course<'a> {
    pub material: Material,
    /// From [`spectrum`]. The network starts out playing it.
    pub spectrum: &'a [f32],
    pub controls: usize,
    pub draw: Draw<'a>,
}

/// With the network comes the standard deviation of what the controls leave unexplained of each latent dimension.
pub fn train(
    course: Course,
    budget_s: f64,
    started: Instant,
    random: &mut Random,
    job: &Job,
) -> Result<(Prove, [f32; LATENT])> {
    let pace = |(share, steps_per_s, least): (f32, f64, usize), started| {
        lesson::pace(budget_s * f64::from(share), started, steps_per_s, least)
    };
    let mut autoencoder = Autoencoder::new(course.material, course.spectrum, random);
    for done in pace(STAGES[0], started) {
        job.report(STAGES[0].0 * done)?;
        autoencoder.step(done, job);
    }
    let mut control = ControlEncoder::new(course.controls, autoencoder.latents(), random);
    for done in pace(STAGES[1], Instant::now()) {
        job.report(STAGES[0].0 + STAGES[1].0 * done)?;
        control.step(done, course.draw, random);
    }
    let [_, decoder] = autoencoder.nets;
    Ok((Prove { encoder: control.net, decoder }, control.residue.map(f32::sqrt)))
}

/// A recording in mono at the bands' rate.
pub fn prepared(source: &Source, max_seconds: f64) -> Result<Vec<f32>> {
    let audio = source.decode(max_seconds)?;
    let prepare = || {
        ensure!(
            audio.seconds() >= MIN_SECONDS,
            "the recording is too short: it needs at least {MIN_SECONDS} s"
        );
        let (mut mono, speed) = (resample(&audio.mono(), audio.rate, RATE), approach(LOWEST_HZ, RATE as f32));
        for mut low in [OnePole::default(); 2] {
            mono.iter_mut().for_each(|x| *x -= low.next(*x, speed));
        }
        ensure!(peak(&mono) > 3e-5, "the recording is silent");
        Ok(mono)
    };
    prepare().with_context(|| source.name().to_owned())
}

/// The mean square around each frame, under a Hann window.
pub fn envelope(samples: &[f32], size: usize) -> Vec<f32> {
    let (window, margin) = (hann(size), vec![0.0; size / 2]);
    let squares = [&margin[..], &samples.iter().map(|x| x * x).collect::<Vec<_>>(), &margin].concat();
    (0..samples.len() / HOP).map(|frame| 2.0 * dot(&squares[frame * HOP..], &window) / size as f32).collect()
}

/// Each group of bands' share of the power, over the first three quarters of a second of each piece.
pub fn spectrum<'a>(pieces: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
    const SIZE: usize = 1 << 15;
    let (mut fft, mut groups) = (Fft::new(SIZE), vec![0.0; GROUPS]);
    let bin = |group: usize| (group_edge_hz(group) / f64::from(RATE) * SIZE as f64) as usize;
    for piece in pieces {
        let bins = fft.transform(piece.iter().copied());
        for (group, power) in groups.iter_mut().enumerate() {
            *power += bins[bin(group)..bin(group + 1)].iter().map(|z| z.norm_sqr()).sum::<f32>();
        }
    }
    let total: f32 = groups.iter().sum();
    groups.iter().map(|power| power / total).collect()
}
