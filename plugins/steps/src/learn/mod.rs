//! Makes a surface from recordings of steps, within a budget of time.

mod autoencoder;
mod control;
mod measure;
mod steps;

use crate::Steps;
use crate::surface::{self, CONTROLS, Facts, Surface};
use anyhow::Result;
use autoencoder::{Autoencoder, Material};
use control::ControlEncoder;
use rustle_dsp::random::Random;
use rustle_files::Source;
use rustle_neural::onnx::Tensor;
use rustle_neural::prove::Prove;
use rustle_shell::{Job, Lesson, Patch, lesson};
use std::time::Instant;

/// For each stage: its share of the budget, the steps that a second buys, and the least steps.
const STAGES: [(f32, f64, usize); 2] = [(0.85, 70.0, 24), (0.15, 600.0, 100)];

/// Does nothing unless the patch has a lesson, or recordings that its model has not heard.
pub fn run(patch: &mut Patch<Steps>, job: &Job) -> Result<()> {
    let Some((Lesson { budget_s, .. }, _)) = patch.begin_lesson() else { return Ok(()) };
    let pace = |(share, steps_per_s, least): (f32, f64, usize), started| {
        lesson::pace(budget_s * f64::from(share), started, steps_per_s, least)
    };
    let (started, mut random, responses) = (Instant::now(), Random::new(0), measure::responses());
    let steps = steps::from_sources(&patch.sources, job)?;
    let facts = measure::facts(&steps, &responses, &mut random, job)?;

    let mut autoencoder = Autoencoder::new(Material::new(&steps), &facts.spectrum, &mut random);
    for done in pace(STAGES[0], started) {
        job.report(STAGES[0].0 * done)?;
        autoencoder.step(done, job);
    }
    let mut control = ControlEncoder::new(
        control::frames(&steps, &facts.examples, &responses),
        autoencoder.latents(),
        &mut random,
    );
    for done in pace(STAGES[1], Instant::now()) {
        job.report(STAGES[0].0 + STAGES[1].0 * done)?;
        control.step(done, &mut random);
    }
    let [_, decoder] = autoencoder.nets;
    let surface = Surface {
        net: Prove { encoder: control.net, decoder },
        facts: Facts { wander: control.residue.map(f32::sqrt), ..facts },
    };
    patch.model = Some(Source::from_bytes("the model", surface.to_bytes(&patch.name, &patch.credits)?));
    Ok(())
}

/// For the first stage, the steps end to end with each frame's features and level. For the second, rows of
/// the network's inputs, and the frame whose latent each should give.
pub fn material(patch: &Patch<Steps>, job: &Job) -> Result<Vec<Tensor>> {
    let (steps, responses) = (steps::from_sources(&patch.sources, job)?, measure::responses());
    let frames = control::frames(
        &steps,
        &measure::facts(&steps, &responses, &mut Random::new(0), job)?.examples,
        &responses,
    );
    let Material { samples, features, gains, .. } = Material::new(&steps);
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
