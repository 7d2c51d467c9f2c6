//! Trains a patch's model within a budget of time.

pub mod material;
mod shard;
mod trainer;

use crate::Transfer;
use crate::model::Model;
use anyhow::Result;
use material::{Material, Recording};
use rustle_dsp::random::Random;
use rustle_files::Source;
use rustle_neural::band_net::BandNet;
use rustle_neural::onnx::Tensor;
use rustle_shell::{Job, Lesson, Patch, lesson};
use std::time::{Duration, Instant};
use trainer::Trainer;

const STEPS_PER_S: f64 = 50.0;
/// These are taken whatever the budget.
const MIN_STEPS: usize = 24;
const SHOW_EVERY: Duration = Duration::from_millis(1500);
/// Points on the loss curve.
pub const LOSSES: usize = 100;

/// Does nothing unless the patch has a lesson, or recordings that its model has not heard.
pub fn run(patch: &mut Patch<Transfer>, job: &Job, watcher: Option<&dyn Fn(Patch<Transfer>)>) -> Result<()> {
    let Some((Lesson { budget_s, done }, is_known)) = patch.begin_lesson() else { return Ok(()) };
    let started = Instant::now();
    let material = Material::new(Recording::new(&patch.sources, job)?, &patch.data.teachers, job)?;

    let has_controls = |model: &Model| {
        model.scales.all.iter().map(|scale| scale.name()).eq(patch
            .data
            .teachers
            .iter()
            .map(|teacher| teacher.name()))
    };
    let earlier = patch
        .model
        .as_ref()
        .filter(|_| is_known)
        .and_then(|model| Model::load(&model.bytes().ok()?).ok())
        .filter(has_controls);
    let (from, mut random) = (if earlier.is_some() { done } else { 0.0 }, Random::new(done.to_bits().into()));
    if is_known && earlier.is_none() {
        // They were drawn for other controls.
        patch.data.curves = Default::default();
    }
    let (net, losses) = match earlier {
        Some(model) => (model.net, if from > 0.0 { model.losses } else { Vec::new() }),
        None => {
            (BandNet::new(patch.data.teachers.len(), &material.mean_amplitudes(), &mut random), Vec::new())
        }
    };
    let mut model = Model::new(net.clone(), material.scales.clone(), material.width, material.curves.clone());
    model.losses = losses;
    let store = |patch: &mut Patch<Transfer>, model: &mut Model, trainer: &Trainer| {
        (model.net, model.gain) = (trainer.net.clone(), trainer.gain());
        model
            .to_bytes(&patch.name, &patch.credits)
            .map(|bytes| patch.model = Some(Source::from_bytes("the model", bytes)))
    };

    let (mut trainer, mut shown) = (Trainer::new(&material, net, random), None);
    for (step, share) in
        lesson::pace(budget_s * f64::from(1.0 - from), started, STEPS_PER_S, MIN_STEPS).enumerate()
    {
        let done = from + (1.0 - from) * share;
        job.report(done)?;
        while step > 0 && (model.losses.len() as f32) < done * LOSSES as f32 {
            model.losses.push((trainer.loss() * 1e3).round() / 1e3);
        }
        if share >= 1.0 {
            break;
        }
        if let Some(watcher) = watcher
            .filter(|_| step >= 2 * MIN_STEPS && shown.is_none_or(|at: Instant| at.elapsed() > SHOW_EVERY))
        {
            store(patch, &mut model, &trainer)?;
            watcher(Patch { lesson: Some(Lesson { budget_s, done }), ..patch.clone() });
            shown = Some(Instant::now());
        }
        trainer.step(done, job);
    }
    store(patch, &mut model, &trainer)
}

/// The recording, and for each of its frames the network's inputs and the gain after it.
pub fn material(patch: &Patch<Transfer>, job: &Job) -> Result<Vec<Tensor>> {
    let Material { samples, frames, scale, .. } =
        Material::new(Recording::new(&patch.sources, job)?, &patch.data.teachers, job)?;
    let (count, (inputs, gains)): (_, (Vec<_>, Vec<_>)) =
        (patch.data.teachers.len(), frames.into_iter().unzip());
    let inputs: Vec<f32> = inputs.iter().flat_map(|row| &row[..count]).copied().collect();
    Ok(vec![
        Tensor::floats("samples", &[samples.len()], &samples),
        Tensor::floats("controls", &[gains.len(), count], &inputs),
        Tensor::floats("gains", &[gains.len()], &gains),
        Tensor::floats("scale", &[], &[scale]),
    ])
}
