//! Learns a pour from recordings, in each of which the vessel is taken to fill at an even pace.

use super::{CONTROLS, Model, controls};
use crate::Elements;
use anyhow::Result;
use rustle_core::{Instrument, Job, Lesson, Patch};
use rustle_dsp::noise_bands::{FRAME_HZ, HOP, RATE};
use rustle_dsp::random::Random;
use rustle_dsp::{condition, fade_out, peak};
use rustle_files::Source;
use rustle_learn::prove::{self, Course, TrainingSet, envelope};

/// The pour is where the power stays within this share of its greatest. What follows is fizz and drips.
const POURING: f32 = 0.01;
const WINDOW: usize = 2048;
const NOISE_HZ: f64 = 5.0;
/// It learns from no more than this of all the recordings together.
const MAX_FRAMES: usize = 120 * FRAME_HZ as usize;

pub fn learn(patch: &mut Patch<Elements>, job: &Job) -> Result<()> {
    let Some((Lesson { budget_s, .. }, _)) = patch.begin_lesson() else { return Ok(()) };
    let started = std::time::Instant::now();
    let mut random = Random::new(0);
    let mut samples = Vec::new();
    let mut rows = Vec::new();
    for source in &patch.sources {
        job.report(0.0)?;
        let mono = prove::prepared(source, Elements::MAX_SOURCE_SECONDS, job)?;
        let powers = envelope(&mono, WINDOW);
        let top = peak(&powers);
        let pouring = condition::span(&powers, |&power| power >= POURING * top).unwrap_or(0..1);
        // Of too much, it takes stretches that are spread evenly.
        let stretch = FRAME_HZ as usize / 2;
        let stride = (pouring.len() * patch.sources.len()).div_ceil(MAX_FRAMES);
        for start in pouring.clone().step_by(stretch * stride) {
            let frames = start..(start + stretch).min(pouring.end);
            samples.extend(mono[frames.start * HOP..frames.end * HOP].iter().map(|x| x / top.sqrt()));
            for frame in frames {
                let noise =
                    [0, 1].map(|label| 0.5 * random.curve(label, rows.len() as f64 * NOISE_HZ / FRAME_HZ));
                rows.push(controls(
                    (powers[frame] / top).sqrt(),
                    (frame - pouring.start) as f32 / pouring.len() as f32,
                    noise,
                ));
            }
        }
        fade_out(&mut samples, HOP);
    }
    let draw = |random: &mut Random, controls: &mut Vec<f32>| {
        let frame = random.index(rows.len());
        controls.extend(rows[frame].map(|x| x + 0.1 * random.bell()));
        frame
    };
    let spectrum = &prove::spectrum(samples.chunks(RATE as usize / 2));
    let course =
        Course { training_set: TrainingSet::new(samples), spectrum, controls: CONTROLS, draw: &draw };
    let (net, wander) = prove::train(course, budget_s, started, &mut random, job)?;
    patch.model =
        Some(Source::from_bytes("the model", Model { net, wander }.to_bytes(&patch.name, &patch.credits)?));
    Ok(())
}
