//! Trains ProVE's two stages within a budget of time.

mod autoencoder;
mod control;
mod training_set;

pub use control::Draw;
pub use training_set::{TrainingSet, envelope, prepared, spectrum};

use crate::{Budget, Objective, Schedule};
use anyhow::Result;
use autoencoder::Autoencoder;
use control::ControlEncoder;
use rustle_core::Job;
use rustle_dsp::random::Random;
use rustle_neural::prove::{LATENT, Prove};
use std::time::Instant;

/// Of the budget.
const FIRST_STAGE_SHARE: f32 = 0.85;
const SECOND_STAGE_SHARE: f32 = 0.15;
const FIRST_STAGE: Schedule =
    Schedule { steps_per_s: 70.0, least_steps: 24, learning_rate: 0.004, warm_up_steps: 0, final_share: 0.0 };
const SECOND_STAGE: Schedule = Schedule { steps_per_s: 600.0, least_steps: 100, ..FIRST_STAGE };

/// All that ProVE learns from.
pub struct Course<'a> {
    pub training_set: TrainingSet,
    /// From [`spectrum`]. The network starts out playing it.
    pub spectrum: &'a [f32],
    /// How many there are in a row.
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
    let budget = |share: f32, started| Budget { seconds: budget_s * f64::from(share), started, done: 0.0 };

    let mut autoencoder = Autoencoder::new(course.training_set, course.spectrum, random);
    let first_job = job.part(0.0, FIRST_STAGE_SHARE);
    crate::train(&mut autoencoder, &FIRST_STAGE, budget(FIRST_STAGE_SHARE, started), &first_job, |_, _| {
        Ok(())
    })?;

    let mut control = ControlEncoder::new(course.controls, autoencoder.latents(), course.draw, random);
    let second_job = job.part(FIRST_STAGE_SHARE, 1.0);
    crate::train(
        &mut control,
        &SECOND_STAGE,
        budget(SECOND_STAGE_SHARE, Instant::now()),
        &second_job,
        |_, _| Ok(()),
    )?;
    // So that the residue takes in the finished weights.
    let mut unused = control.zero_gradients();
    control.evaluate(&mut unused, job);

    Ok((Prove { encoder: control.net, decoder: autoencoder.decoder }, control.residue.map(f32::sqrt)))
}
