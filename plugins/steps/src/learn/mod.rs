//! Makes a surface from recordings of steps, within a budget of time.

mod control;
mod events;
mod measure;
mod steps;

use crate::Steps;
use crate::found::{self, Found};
use crate::repertoire::{Action, Repertoire};
use crate::surface::{self, CONTROLS, Facts, Surface};
use anyhow::Result;
use rustle_core::abilities::SharesTrainingData;
use rustle_core::{Job, Patch};
use rustle_dsp::random::Random;
use rustle_files::Source;
use rustle_learn::prove::{self, Course, TrainingSet};
use rustle_neural::onnx::Tensor;
use std::time::Instant;
use steps::Step;

/// The first model, which only has to last until the real one is learned, hears this many steps.
const SKETCHED_STEPS: usize = 3;

fn end_to_end(steps: &[Step]) -> TrainingSet {
    TrainingSet::new(steps.iter().flat_map(|step| &step.samples).copied().collect())
}

/// ProVE is fitted to the force of a walk, so it learns from other actions only if there is none.
fn walked(found: &[&found::Step]) -> Vec<Step> {
    let has_walk = found.iter().any(|step| step.action == Action::Walk);
    found.iter().filter(|step| step.action == Action::Walk || !has_walk).map(|step| Step::new(step)).collect()
}

fn train(steps: &[Step], budget_s: f64, started: Instant, job: &Job) -> Result<Surface> {
    let mut random = Random::new(0);
    let responses = measure::responses();
    let facts = measure::facts(steps, &responses, &mut random, job)?;
    let frames = control::frames(steps, &facts.examples, &responses);
    let draw = |random: &mut Random, controls: &mut Vec<f32>| {
        let frame = &frames[random.index(frames.len())];
        controls.extend(frame.jittered(random));
        frame.index
    };
    let course = Course {
        training_set: end_to_end(steps),
        spectrum: &facts.spectrum,
        controls: CONTROLS,
        draw: &draw,
    };
    let (net, wander) = prove::train(course, budget_s, started, &mut random, job)?;
    Ok(Surface { net, facts: Facts { wander, ..facts } })
}

/// Does nothing unless the patch has a lesson, or recordings that its model has not heard. `watcher` is first given a
/// sketch of a model, with which the recordings' own events can already be played.
pub fn run(patch: &mut Patch<Steps>, job: &Job, watcher: Option<&dyn Fn(Patch<Steps>)>) -> Result<()> {
    let Some((lesson, is_known)) = patch.begin_lesson() else { return Ok(()) };
    let started = Instant::now();
    let found = Found::in_sources(&patch.sources, job)?;
    let kept = found.kept(&patch.sources);
    let steps = walked(&kept);
    if let Some(watcher) = watcher {
        if !is_known {
            let sketch = train(&steps[..steps.len().min(SKETCHED_STEPS)], 0.0, started, &job.part(0.0, 0.0))?;
            patch.model = Some(Source::from_bytes(
                "the model",
                sketch.to_file(&patch.name, &patch.credits).into_bytes()?,
            ));
        }
        watcher(Patch { lesson: Some(lesson), ..patch.clone() });
    }
    let takes = events::fit(&kept, lesson.budget_s, job)?;
    let mut file = train(&steps, lesson.budget_s, started, job)?.to_file(&patch.name, &patch.credits);
    Repertoire::write_to(&mut file.card, &takes);
    patch.model = Some(Source::from_bytes("the model", file.into_bytes()?));
    Ok(())
}

impl SharesTrainingData for Steps {
    /// For the first stage, the steps end to end with each frame's features and level. For the second, rows of
    /// the network's inputs, and the frame whose latent each should give.
    fn training_data(patch: &Patch<Self>, job: &Job) -> Result<Vec<Tensor>> {
        let steps = walked(&Found::in_sources(&patch.sources, job)?.kept(&patch.sources));
        let responses = measure::responses();
        let frames = control::frames(
            &steps,
            &measure::facts(&steps, &responses, &mut Random::new(0), job)?.examples,
            &responses,
        );
        let TrainingSet { samples, features, gains, .. } = end_to_end(&steps);
        let controls: Vec<f32> =
            frames.iter().flat_map(|frame| surface::controls(&frame.parts, &frame.noise)).collect();
        Ok(vec![
            Tensor::floats("samples", &[samples.len()], &samples),
            Tensor::floats("features", &[gains.len(), features[0].len()], features.as_flattened()),
            Tensor::floats("gains", &[gains.len()], &gains),
            Tensor::floats("controls", &[frames.len(), CONTROLS], &controls),
            Tensor::integers("frames", &frames.iter().map(|frame| frame.index as i64).collect::<Vec<_>>()),
        ])
    }
}
