//! Trains a patch's model within a budget of time: first a quick sketch, and then through the synthesiser.

mod dataset;
mod examples;
mod objective;
mod plateau;
mod sketch;
mod strays;

use crate::Transfer;
use crate::material::fitted::Fitted;
use crate::model::Model;
use crate::recording::Recording;
use anyhow::Result;
use dataset::Dataset;
use examples::Examples;
use objective::{Resynthesis, SHARDS};
use plateau::Plateau;
use rustle_core::abilities::SharesTrainingData;
use rustle_core::{Job, Lesson, Patch};
use rustle_dsp::random::Random;
use rustle_files::Source;
use rustle_learn::{Budget, Progress, Schedule};
use rustle_neural::band_net::BandNet;
use rustle_neural::onnx::Tensor;
use sketch::sketch;
use std::time::{Duration, Instant};

/// A lesson up to this long is all sketch, as the few steps through the synthesiser that it could buy gain nothing. A longer
/// one starts with a sketch of the second length.
const LONGEST_SKETCH_S: f64 = 5.0;
const FIRST_SKETCH_S: f64 = 2.0;
/// For the steps through the synthesiser, in a lesson of [`BOLDEST_LESSON_S`].
const SCHEDULE: Schedule = Schedule {
    steps_per_s: 50.0,
    least_steps: 24,
    learning_rate: 0.001,
    warm_up_steps: 10,
    final_share: 0.01,
};
const BOLDEST_LESSON_S: f64 = 30.0;
const LEAST_RATE_SHARE: f32 = 0.05;
/// The pieces of the recording that are fitted as events for each second of the budget, the fewest and the most.
const PIECES_PER_S: f64 = 2.0;
const PIECES: [usize; 2] = [4, 40];
/// Training is given up when this share of its steps, and at least this many, have gained too little.
const PATIENCE_SHARE: f64 = 1.0 / 12.0;
const LEAST_PATIENCE: usize = 100;
const SHOW_EVERY: Duration = Duration::from_millis(1500);
/// Points on the loss curve.
pub const LOSSES: usize = 100;

fn dataset(patch: &Patch<Transfer>, job: &Job) -> Result<Dataset> {
    Dataset::new(Recording::new(&patch.sources, job)?, &patch.data.teachers, job)
}

/// The patch's model, if it has the controls that are now to be learned.
fn model_to_go_on_from(patch: &Patch<Transfer>, dataset: &Dataset) -> Option<Model> {
    let model = Model::load(&patch.model.as_ref()?.bytes().ok()?).ok()?;
    let [own, wanted] = [&model.scales, &dataset.scales]
        .map(|scales| scales.all.iter().map(|scale| (scale.name(), scale.kind)));
    own.eq(wanted).then_some(model)
}

/// Does nothing unless the patch has a lesson, or recordings that its model has not heard.
pub fn run(patch: &mut Patch<Transfer>, job: &Job, watcher: Option<&dyn Fn(Patch<Transfer>)>) -> Result<()> {
    let Some((lesson, is_known)) = patch.begin_lesson() else { return Ok(()) };
    let started = Instant::now();
    let dataset = dataset(patch, job)?;
    let earlier = is_known.then(|| model_to_go_on_from(patch, &dataset)).flatten();
    if is_known && earlier.is_none() {
        // They were drawn for other controls.
        patch.data.curves = Default::default();
    }
    let mut random = Random::new(lesson.done.to_bits().into());
    let is_new = earlier.is_none();
    let mut budget =
        Budget { seconds: lesson.budget_s, started, done: if is_new { 0.0 } else { lesson.done } };
    let describe = |net| Model {
        first_frame: dataset.is_waited_for.then_some(dataset.first_frame),
        ..Model::new(net, dataset.scales.clone(), dataset.width, dataset.curves.clone())
    };
    let mut model = match earlier {
        Some(Model { net, losses, fitted, .. }) => {
            Model { losses: if budget.done > 0.0 { losses } else { Vec::new() }, fitted, ..describe(net) }
        }
        None => describe(BandNet::new(dataset.scales.all.len(), &dataset.mean_amplitudes(), &mut random)),
    };
    let examples = Examples::new(&dataset, &model.net, &mut random, &job.part(budget.done, budget.done))?;
    let publish = |model: &mut Model, patch: &mut Patch<Transfer>| -> Result<()> {
        model.gain = examples.gain(&model.net) / dataset.scale;
        patch.model = Some(Source::from_bytes("the model", model.to_bytes(&patch.name, &patch.credits)?));
        Ok(())
    };
    if is_new && lesson.budget_s <= LONGEST_SKETCH_S {
        fit_events(&mut model, &dataset, lesson, job)?;
        sketch(&mut model.net, &dataset, &examples, budget, random, job)?;
        return publish(&mut model, patch);
    }

    let schedule = schedule(lesson);
    let steps = lesson.budget_s * schedule.steps_per_s;
    let patience = ((steps * PATIENCE_SHARE) as usize).max(LEAST_PATIENCE);
    let mut objective =
        Resynthesis::new(&dataset, model.net.clone(), Plateau::new(patience * SHARDS), random.branch(0));
    if is_new {
        // The loss curve starts from the untrained network.
        objective.try_out(job);
        let first = Budget { seconds: FIRST_SKETCH_S, started: Instant::now(), done: 0.0 };
        budget.done = (FIRST_SKETCH_S / lesson.budget_s) as f32;
        budget.started += Duration::from_secs_f64(FIRST_SKETCH_S);
        sketch(&mut objective.net, &dataset, &examples, first, random, &job.part(0.0, budget.done))?;
    }
    // Someone who is listening has the recording's own grains, so the events can wait until a model plays.
    let mut is_fitted = watcher.is_none();
    if is_fitted {
        fit_events(&mut model, &dataset, Lesson { done: budget.done, ..lesson }, job)?;
    }
    let mut shown: Option<Instant> = None;
    let watch = |objective: &Resynthesis, Progress { steps, done, is_finished }| {
        while (is_new || steps > 0) && (model.losses.len() as f32) < done * LOSSES as f32 {
            model.losses.push((objective.loss() * 1e3).round() / 1e3);
        }
        if !is_fitted && (is_finished || shown.is_some()) {
            fit_events(&mut model, &dataset, Lesson { done, ..lesson }, job)?;
            is_fitted = true;
        }
        let is_due = shown.is_none_or(|at| at.elapsed() > SHOW_EVERY);
        let watcher = watcher.filter(|_| is_due && !is_finished);
        if is_finished || watcher.is_some() {
            model.net = objective.net.clone();
            publish(&mut model, patch)?;
        }
        if let Some(watcher) = watcher {
            watcher(Patch { lesson: Some(Lesson { done, ..lesson }), ..patch.clone() });
            shown = Some(Instant::now());
        }
        Ok(())
    };
    rustle_learn::train(&mut objective, &schedule, budget, job, watch)
}

/// Long steps unsettle a model, and a short lesson has no time to settle it again. A very long one needs no haste.
fn schedule(lesson: Lesson) -> Schedule {
    let length = (lesson.budget_s / BOLDEST_LESSON_S) as f32;
    let share =
        if length < 1.0 { (length * length).max(LEAST_RATE_SHARE) } else { length.sqrt().sqrt().recip() };
    Schedule { learning_rate: share * SCHEDULE.learning_rate, ..SCHEDULE }
}

/// Fits as much of the recording as the lesson has time for, unless the model has that much already.
fn fit_events(model: &mut Model, dataset: &Dataset, lesson: Lesson, job: &Job) -> Result<()> {
    let pieces = ((lesson.budget_s * PIECES_PER_S) as usize).clamp(PIECES[0], PIECES[1]);
    if model.fitted.pieces() < pieces.min(Fitted::pieces_in(dataset.described())) {
        model.fitted = Fitted::new(dataset.described(), pieces, &job.part(lesson.done, lesson.done))?;
    }
    Ok(())
}

impl SharesTrainingData for Transfer {
    /// The recording, and for each of its frames the network's inputs and the gain after it.
    fn training_data(patch: &Patch<Self>, job: &Job) -> Result<Vec<Tensor>> {
        let Dataset { samples, frames, scale, scales, .. } = dataset(patch, job)?;
        let count = scales.all.len();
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
