//! Trains a patch's model within a budget of time.

pub mod dataset;
mod objective;

use crate::Transfer;
use crate::model::Model;
use anyhow::Result;
use dataset::{Dataset, Recording};
use objective::Resynthesis;
use rustle_core::abilities::SharesTrainingData;
use rustle_core::{Job, Lesson, Patch};
use rustle_dsp::random::Random;
use rustle_files::Source;
use rustle_learn::{Budget, Progress, Schedule};
use rustle_neural::band_net::BandNet;
use rustle_neural::onnx::Tensor;
use std::time::{Duration, Instant};

/// Twice this learning rate learns less in a minute, and so does half.
const SCHEDULE: Schedule = Schedule {
    steps_per_s: 50.0,
    least_steps: 24,
    learning_rate: 0.0035,
    warm_up_steps: 10,
    final_share: 0.01,
};
/// The model is worth hearing after this many steps.
const FIRST_SHOWN_STEP: usize = 48;
const SHOW_EVERY: Duration = Duration::from_millis(1500);
/// Points on the loss curve.
pub const LOSSES: usize = 100;

fn dataset(patch: &Patch<Transfer>, job: &Job) -> Result<Dataset> {
    Dataset::new(Recording::new(&patch.sources, job)?, &patch.data.teachers, job)
}

/// The patch's model, if it has the controls that are now asked for.
fn model_to_go_on_from(patch: &Patch<Transfer>) -> Option<Model> {
    let model = Model::load(&patch.model.as_ref()?.bytes().ok()?).ok()?;
    let wanted = patch.data.teachers.iter().map(|teacher| teacher.name());
    model.scales.all.iter().map(|scale| scale.name()).eq(wanted).then_some(model)
}

/// Does nothing unless the patch has a lesson, or recordings that its model has not heard.
pub fn run(patch: &mut Patch<Transfer>, job: &Job, watcher: Option<&dyn Fn(Patch<Transfer>)>) -> Result<()> {
    let Some((lesson, is_known)) = patch.begin_lesson() else { return Ok(()) };
    let started = Instant::now();
    let dataset = dataset(patch, job)?;
    let earlier = is_known.then(|| model_to_go_on_from(patch)).flatten();
    if is_known && earlier.is_none() {
        // They were drawn for other controls.
        patch.data.curves = Default::default();
    }
    let budget =
        Budget { seconds: lesson.budget_s, started, done: if earlier.is_some() { lesson.done } else { 0.0 } };
    let mut random = Random::new(lesson.done.to_bits().into());
    let (net, losses) = match earlier {
        Some(model) => (model.net, if budget.done > 0.0 { model.losses } else { Vec::new() }),
        None => {
            (BandNet::new(patch.data.teachers.len(), &dataset.mean_amplitudes(), &mut random), Vec::new())
        }
    };
    let mut model = Model::new(net.clone(), dataset.scales.clone(), dataset.width, dataset.curves.clone());
    model.losses = losses;

    let mut shown: Option<Instant> = None;
    let watch = |objective: &Resynthesis, Progress { steps, done, is_finished }| {
        while steps > 0 && (model.losses.len() as f32) < done * LOSSES as f32 {
            model.losses.push((objective.loss() * 1e3).round() / 1e3);
        }
        let is_due = steps >= FIRST_SHOWN_STEP && shown.is_none_or(|at| at.elapsed() > SHOW_EVERY);
        let watcher = watcher.filter(|_| is_due && !is_finished);
        if is_finished || watcher.is_some() {
            model.net = objective.net.clone();
            model.gain = objective.gain();
            patch.model = Some(Source::from_bytes("the model", model.to_bytes(&patch.name, &patch.credits)?));
        }
        if let Some(watcher) = watcher {
            watcher(Patch { lesson: Some(Lesson { done, ..lesson }), ..patch.clone() });
            shown = Some(Instant::now());
        }
        Ok(())
    };
    rustle_learn::train(&mut Resynthesis::new(&dataset, net, random), &SCHEDULE, budget, job, watch)
}

impl SharesTrainingData for Transfer {
    /// The recording, and for each of its frames the network's inputs and the gain after it.
    fn training_data(patch: &Patch<Self>, job: &Job) -> Result<Vec<Tensor>> {
        let Dataset { samples, frames, scale, .. } = dataset(patch, job)?;
        let count = patch.data.teachers.len();
        let (inputs, gains): (Vec<_>, Vec<_>) = frames.into_iter().unzip();
        let inputs: Vec<f32> = inputs.iter().flat_map(|row| &row[..count]).copied().collect();
        Ok(vec![
            Tensor::floats("samples", &[samples.len()], &samples),
            Tensor::floats("controls", &[gains.len(), count], &inputs),
            Tensor::floats("gains", &[gains.len()], &gains),
            Tensor::floats("scale", &[], &[scale]),
        ])
    }
}
