//! Learns a pour from recordings, in each of which the vessel is taken to fill at an even pace.

use super::{CONTROLS, Model, controls};
use crate::Elements;
use anyhow::Result;
use rustle_dsp::noise_bands::{FRAME_HZ, HOP, RATE};
use rustle_dsp::random::Random;
use rustle_dsp::{fade_out, peak};
use rustle_files::Source;
use rustle_shell::prove::{self, Course, Material, envelope};
use rustle_shell::{Instrument, Job, Lesson, Patch};

/// The pour is where the power stays within this share of its greatest. What follows is fizz and drips.
const POURING: f32 = 0.01;
const WINDOW: usize = 2048;
const NOISE_HZ: f64 = 5.0;
/// It learns from no more than this of all the recordings together.
const MAX_FRAMES: usize = 120 * FRAME_HZ as usize;

pub fn learn(patch: &mut Patch<Elements>, job: &Job) -> Result<()> {
    let Some((Lesson { budget_s, .. }, _)) = patch.begin_lesson() else { return Ok(()) };
    let (started, mut random, mut samples, mut rows) =
        (std::time::Instant::now(), Random::new(0), Vec::new(), Vec::new());
    for source in &patch.sources {
        job.report(0.0)?;
        let mono = prove::prepared(source, Elements::MAX_SOURCE_SECONDS)?;
        let powers = envelope(&mono, WINDOW);
        let top = peak(&powers);
        let [first, last] = [
            powers.iter().position(|&power| power >= POURING * top),
            powers.iter().rposition(|&power| power >= POURING * top),
        ]
        .map(Option::unwrap_or_default);
        // Of too much, it takes stretches that are spread evenly.
        let (stretch, stride) =
            (FRAME_HZ as usize / 2, ((last + 1 - first) * patch.sources.len()).div_ceil(MAX_FRAMES));
        for start in (first..=last).step_by(stretch * stride) {
            let frames = start..(start + stretch).min(last + 1);
            samples.extend(mono[frames.start * HOP..frames.end * HOP].iter().map(|x| x / top.sqrt()));
            for frame in frames {
                let noise =
                    [0, 1].map(|label| 0.5 * random.curve(label, rows.len() as f64 * NOISE_HZ / FRAME_HZ));
                rows.push(controls(
                    (powers[frame] / top).sqrt(),
                    (frame - first) as f32 / (last + 1 - first) as f32,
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
    let course = Course { material: Material::new(samples), spectrum, controls: CONTROLS, draw: &draw };
    let (net, wander) = prove::train(course, budget_s, started, &mut random, job)?;
    patch.model =
        Some(Source::from_bytes("the model", Model { net, wander }.to_bytes(&patch.name, &patch.credits)?));
    Ok(())
}
