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
use rustle_shell::{Job, Lesson, Patch};
use std::time::{Duration, Instant};
use trainer::Trainer;

/// A budget buys this many steps a second. A computer that keeps up gives the same model every time,
/// and on a slower one the clock cuts the steps short.
const STEPS_PER_S: f64 = 50.0;
/// These are taken whatever the budget.
const MIN_STEPS: f64 = 24.0;
/// Kept back from the budget, for reading the recordings and writing the model.
const RESERVE_S: f64 = 0.5;
const SHOW_EVERY: Duration = Duration::from_millis(1500);
/// Points on the loss curve.
pub const LOSSES: usize = 100;

/// Does nothing unless the patch has a lesson, or recordings that its model has not heard.
pub fn run(patch: &mut Patch<Transfer>, job: &Job, watcher: Option<&dyn Fn(Patch<Transfer>)>) -> Result<()> {
    let hashes: Vec<String> = patch.sources.iter().map(|source| source.hash().to_owned()).collect();
    let is_known = patch.model.is_some() && patch.data.learned_from == hashes;
    let lesson = patch.lesson.take().or((!is_known).then_some(Lesson::USUAL));
    let Some(Lesson { budget_s, done }) = lesson.filter(|_| !hashes.is_empty()) else { return Ok(()) };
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
    if patch.model.is_some() && patch.data.learned_from.is_empty() {
        // The recordings take the place of a model that came without its own.
        let name = std::path::Path::new(patch.sources[0].name()).file_stem().unwrap_or_default();
        (patch.name, patch.credits) = (name.to_string_lossy().into_owned(), String::new());
    }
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
    patch.data.learned_from = hashes;
    let store = |patch: &mut Patch<Transfer>, model: &mut Model, trainer: &Trainer| {
        (model.net, model.gain) = (trainer.net.clone(), trainer.gain());
        model
            .to_bytes(&patch.name, &patch.credits)
            .map(|bytes| patch.model = Some(Source::from_bytes("the model", bytes)))
    };

    let left_s = budget_s * f64::from(1.0 - from);
    let (steps, time_s) =
        ((left_s * STEPS_PER_S).max(MIN_STEPS), left_s - RESERVE_S - started.elapsed().as_secs_f64());
    let (mut trainer, began) = (Trainer::new(&material, net, random), Instant::now());
    let mut shown = None;
    for step in (0..).map(f64::from) {
        // The first steps are the slowest, so the clock has a head start to make up.
        let by_clock = (began.elapsed().as_secs_f64() - 0.03 * time_s) / (0.97 * time_s).max(1e-9);
        let share = (step / steps).max(by_clock.min(step / MIN_STEPS));
        let done = from + (1.0 - from) * share.min(1.0) as f32;
        job.report(done)?;
        while step > 0.0 && (model.losses.len() as f32) < done * LOSSES as f32 {
            model.losses.push((trainer.loss() * 1e3).round() / 1e3);
        }
        if share >= 1.0 {
            break;
        }
        if let Some(watcher) = watcher
            .filter(|_| step >= 2.0 * MIN_STEPS && shown.is_none_or(|at: Instant| at.elapsed() > SHOW_EVERY))
        {
            store(patch, &mut model, &trainer)?;
            watcher(Patch { lesson: Some(Lesson { budget_s, done }), ..patch.clone() });
            shown = Some(Instant::now());
        }
        trainer.step(done, job);
    }
    store(patch, &mut model, &trainer)
}
