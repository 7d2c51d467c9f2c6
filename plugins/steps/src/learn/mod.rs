//! Makes a surface from recordings of steps, within a budget of time.

mod control;
mod measure;
mod steps;

use crate::Steps;
use crate::surface::{self, CONTROLS, Facts, Surface};
use anyhow::Result;
use rustle_core::abilities::SharesTrainingData;
use rustle_core::{Job, Lesson, Patch};
use rustle_dsp::random::Random;
use rustle_files::Source;
use rustle_learn::prove::{self, Course, TrainingSet};
use rustle_neural::onnx::Tensor;
use std::time::Instant;

fn end_to_end(steps: &[steps::Step]) -> TrainingSet {
    TrainingSet::new(steps.iter().flat_map(|step| &step.samples).copied().collect())
}

/// Does nothing unless the patch has a lesson, or recordings that its model has not heard.
pub fn run(patch: &mut Patch<Steps>, job: &Job) -> Result<()> {
    let Some((Lesson { budget_s, .. }, _)) = patch.begin_lesson() else { return Ok(()) };
    let started = Instant::now();
    let mut random = Random::new(0);
    let responses = measure::responses();
    let steps = steps::from_sources(&patch.sources, job)?;
    let facts = measure::facts(&steps, &responses, &mut random, job)?;

    let frames = control::frames(&steps, &facts.examples, &responses);
    let draw = |random: &mut Random, controls: &mut Vec<f32>| {
        let frame = &frames[random.index(frames.len())];
        controls.extend(frame.jittered(random));
        frame.index
    };
    let course = Course {
        training_set: end_to_end(&steps),
        spectrum: &facts.spectrum,
        controls: CONTROLS,
        draw: &draw,
    };
    let (net, wander) = prove::train(course, budget_s, started, &mut random, job)?;
    let surface = Surface { net, facts: Facts { wander, ..facts } };
    patch.model = Some(Source::from_bytes("the model", surface.to_bytes(&patch.name, &patch.credits)?));
    Ok(())
}

impl SharesTrainingData for Steps {
    /// For the first stage, the steps end to end with each frame's features and level. For the second, rows of
    /// the network's inputs, and the frame whose latent each should give.
    fn training_data(patch: &Patch<Self>, job: &Job) -> Result<Vec<Tensor>> {
        let steps = steps::from_sources(&patch.sources, job)?;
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
