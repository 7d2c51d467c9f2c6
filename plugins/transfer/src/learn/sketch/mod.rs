//! A first model in a second or two, by regression on the recording's spectrogram.
//!
//! A step through the synthesiser sees only two moments of the recording. One here costs a twentieth as much, and sees
//! hundreds. The decoder's blocks learn a coarse spectrum, and the bands' layer is then solved for.

mod blocks;
mod last_layer;
mod sharpen;
mod targets;

use super::dataset::Dataset;
use super::examples::Examples;
use anyhow::Result;
use blocks::Regression;
use rustle_core::Job;
use rustle_dsp::random::Random;
use rustle_learn::{Budget, Schedule};
use rustle_neural::band_net::{BandNet, DECODER_LAYERS};
use targets::Targets;

const SCHEDULE: Schedule = Schedule {
    steps_per_s: 300.0,
    least_steps: 100,
    learning_rate: 0.01,
    warm_up_steps: 5,
    final_share: 0.01,
};

pub fn sketch(
    net: &mut BandNet,
    dataset: &Dataset,
    examples: &Examples,
    budget: Budget,
    random: Random,
    job: &Job,
) -> Result<()> {
    let targets = Targets::new(dataset, examples, job);
    let mut regression = Regression::new(net, examples, &targets, random);
    rustle_learn::train(&mut regression, &SCHEDULE, budget, job, |_, _| Ok(()))?;
    let mut layers = regression.layers;
    layers[DECODER_LAYERS - 1] = last_layer::solve(&layers, examples, &targets)?;
    net.decoder_mut().clone_from_slice(&layers);
    Ok(())
}
