//! Cuts recordings into single steps at the bands' rate.

use crate::Steps;
use crate::surface::MAX_EXAMPLES;
use anyhow::{Result, ensure};
use rustle_core::{Instrument, Job};
use rustle_dsp::noise_bands::{HOP, RATE};
use rustle_dsp::{condition, fade_out, onsets, peak, quantiles};
use rustle_files::Source;
use rustle_learn::prove::{self, envelope};
use std::ops::Range;

/// A file no longer than this is one step, and a step is no longer than this.
pub const MAX_STEP_S: f32 = 1.1;
/// A step starts where it first comes within this ratio of its greatest power.
const START: f32 = 0.003;
/// In power. What stands out less than this is a swell of the background.
const LEAST_OVER_BACKGROUND: f32 = 5.0;
/// In samples. The smooth envelope is what the force explains, and the rest is flutter and particles.
pub const FINE_WINDOW: usize = 128;
pub const SMOOTH_WINDOW: usize = 384;

pub struct Step {
    /// In whole frames. Its smooth envelope peaks at 1.
    pub samples: Vec<f32>,
    /// The power of the recording's background, on that scale.
    pub background: f32,
}

fn cut(mono: &[f32]) -> Vec<Step> {
    let longest = (MAX_STEP_S * RATE as f32) as usize;
    let (starts, background) = if mono.len() <= longest {
        (vec![0], 0.0)
    } else {
        (onsets::find(mono, RATE), quantiles(envelope(mono, 4 * SMOOTH_WINDOW), [0.15])[0])
    };
    let step = |slice: Range<usize>| {
        let fine = envelope(&mono[slice.clone()], FINE_WINDOW);
        let least = START * peak(&fine);
        let heard = condition::span(&fine, |&power| power > least)?;
        let mut samples = mono[slice][HOP * heard.start..].to_vec();
        fade_out(&mut samples, 4 * HOP);
        samples.resize((samples.len() / HOP + 16) * HOP, 0.0);
        let top = peak(&envelope(&samples, SMOOTH_WINDOW));
        samples.iter_mut().for_each(|x| *x /= top.sqrt());
        (top.is_normal() && top > LEAST_OVER_BACKGROUND * background)
            .then_some(Step { samples, background: background / top })
    };
    condition::slices(&starts, mono.len(), longest).filter_map(step).collect()
}

pub fn from_sources(sources: &[Source], job: &Job) -> Result<Vec<Step>> {
    let mut steps = Vec::new();
    for source in sources {
        job.report(0.0)?;
        steps.extend(cut(&prove::prepared(source, Steps::MAX_SOURCE_SECONDS, job)?));
    }
    ensure!(!steps.is_empty(), "no steps were found in the recordings");
    // Steps are kept in pairs, so that both feet are.
    let (pairs, kept) = (steps.len().div_ceil(2), MAX_EXAMPLES / 2);
    let is_kept = |index: usize| index / 2 * kept % pairs < kept;
    Ok(steps.into_iter().enumerate().filter(|(index, _)| is_kept(*index)).map(|(_, step)| step).collect())
}
