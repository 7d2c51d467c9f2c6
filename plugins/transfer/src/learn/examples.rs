//! Frames of the recording, with what the decoder is given at each. The GRU does not learn, so they stay true.

use super::dataset::Dataset;
use super::strays::{STRAY_FRAMES, stray};
use crate::scale::Kind;
use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::energy;
use rustle_dsp::noise_bands::{self, BANDS, HOP};
use rustle_dsp::random::Random;
use rustle_neural::band_net::{self, BandNet, Decoder, MAX_CONTROLS, Pass};
use rustle_neural::layers::WIDTH;
use std::collections::BTreeMap;
use std::ops::Range;

/// The frames in an excerpt, and the most excerpts, which make 12 s.
pub const EXCERPT: usize = 256;
const MAX_EXCERPTS: usize = 64;
/// The most excerpts that come a second time with stray controls, and what they then count for.
const MAX_STRAY_EXCERPTS: usize = 16;
const STRAY_WEIGHT: f32 = 0.05;
/// What a frame of mean power counts for, beside the 1 that any frame does. Half of the published loss is in loud frames.
const LOUD_WEIGHT: f32 = 0.5;
const MAX_WEIGHT: f32 = 50.0;
/// A frame's power is measured this many frames to each side.
const POWER_REACH: usize = 3;
/// The frames on which a network's level is measured.
const LEVEL_FRAMES: usize = 1024;
const MAX_GAIN: f32 = 100.0;
/// Without loudness, examples are alike if each control is in the same one of this many steps. A gap among them counts for
/// this much.
const ALIKE_STEPS: f32 = 16.0;
const GAP_WEIGHT: f32 = 0.005;
/// A control leaps if it moves by this share of its range from one frame to the next.
const LEAP: f32 = 0.25;

#[derive(Clone, Copy)]
pub struct Example {
    /// In the dataset. Excerpts are whole, so the last may go round to its start.
    pub frame: usize,
    /// How much it counts, and that of all examples up to and with this one. They add up to 1.
    pub weight: f32,
    weight_so_far: f32,
    inputs: [f32; MAX_CONTROLS],
    /// What its output is multiplied by, to be set beside the recording.
    pub gain: f32,
    power: f32,
}

pub struct Examples {
    pub all: Vec<Example>,
    /// A row for each.
    pub remembered: Vec<f32>,
    pub row_length: usize,
}

impl Examples {
    pub fn new(dataset: &Dataset, net: &BandNet, random: &mut Random, job: &Job) -> Result<Self> {
        let frames = excerpts(dataset).into_iter().flatten().map(|frame| frame % dataset.frames.len());
        let mut all: Vec<Example> = frames.map(|frame| Example::new(dataset, frame)).collect();
        if dataset.scales.find(Kind::Loudness).is_none() {
            keep_powers_within_leaps(&mut all);
            bridge_gaps(&mut all);
        }
        all.extend(strays(&all, dataset, random));
        let total: f32 = all.iter().map(|example| example.weight).sum();
        let mut so_far = 0.0;
        for example in &mut all {
            example.weight /= total;
            so_far += example.weight;
            example.weight_so_far = so_far;
        }

        let mut pass = Pass::new(EXCERPT);
        let mut remembered = Vec::new();
        let runs = all.chunk_by(|one, next| (one.gain > 0.0) == (next.gain > 0.0));
        for run in runs.flat_map(|run| run.chunks(EXCERPT)) {
            job.report(0.0)?;
            let inputs: Vec<_> = run.iter().map(|example| example.inputs).collect();
            remembered.extend_from_slice(pass.remember(net, &inputs));
            // In playing too, silence clears the memory.
            if run[0].gain == 0.0 {
                pass.forget();
            }
        }
        Ok(Self { all, remembered, row_length: WIDTH + net.controls() })
    }

    /// The example that has `share` of the weight before it.
    pub fn at(&self, share: f32) -> usize {
        self.all.partition_point(|example| example.weight_so_far < share).min(self.all.len() - 1)
    }

    /// The rows of these examples.
    pub fn rows(&self, indices: &[usize]) -> Vec<f32> {
        let row = |&index: &usize| &self.remembered[index * self.row_length..][..self.row_length];
        indices.iter().map(row).collect::<Vec<_>>().concat()
    }

    /// What brings the network's output to the dataset's level.
    pub fn gain(&self, net: &BandNet) -> f32 {
        let picks: Vec<usize> =
            (0..LEVEL_FRAMES).map(|pick| self.at((pick as f32 + 0.5) / LEVEL_FRAMES as f32)).collect();
        let mut amplitudes = vec![0.0; LEVEL_FRAMES * BANDS];
        let layers = net.decoder();
        layers[layers.len() - 1]
            .forward(Decoder::new(LEVEL_FRAMES).forward(layers, &self.rows(&picks)), &mut amplitudes);
        band_net::activate(&mut amplitudes, &mut []);

        let (mut wanted, mut played) = (0.0, 0.0);
        for (&index, frame) in picks.iter().zip(amplitudes.chunks(BANDS)) {
            // An example is picked as often as it is weighty.
            let Example { weight, gain, power, .. } = self.all[index];
            wanted += power / weight;
            played += noise_bands::power(frame) * gain * gain / weight;
        }
        let gain = (wanted / played).sqrt();
        if gain.is_nan() { 1.0 } else { gain.clamp(MAX_GAIN.recip(), MAX_GAIN) }
    }
}

impl Example {
    fn new(dataset: &Dataset, frame: usize) -> Self {
        let [start, end] = [frame.saturating_sub(POWER_REACH), dataset.frames.len().min(frame + POWER_REACH)];
        let power = energy(&dataset.samples[start * HOP..end * HOP]) as f32 / (2 * POWER_REACH * HOP) as f32;
        let (inputs, gain) = dataset.frames[frame];
        // What the gain after the network silences need not be learned.
        let weight = (1.0 + LOUD_WEIGHT * power / dataset.power).min(MAX_WEIGHT) * gain.clamp(1e-6, 1.0);
        Self { frame, weight, weight_so_far: 0.0, inputs, gain, power }
    }
}

/// Beside a leap, a frame's power is partly that of the other side. On the quiet side it would pass for a hit.
fn keep_powers_within_leaps(examples: &mut [Example]) {
    let is_smooth = |one: &Example, next: &Example| {
        one.inputs.iter().zip(next.inputs).all(|(one, next)| (next - one).abs() < LEAP)
    };
    for run in examples.chunk_by_mut(is_smooth).filter(|run| run.len() > 2 * POWER_REACH) {
        let clear = POWER_REACH..=run.len() - 1 - POWER_REACH;
        for place in 0..run.len() {
            run[place].power = run[place.clamp(*clear.start(), *clear.end())].power;
        }
    }
}

/// Without loudness, nothing may tell the network of the gaps between hits, and a fit on logarithms would be all but
/// silent. So among examples with alike controls it learns the timbre of the loud ones, at the mean power of all.
fn bridge_gaps(examples: &mut [Example]) {
    let mut groups: BTreeMap<_, Vec<&mut Example>> = BTreeMap::new();
    for example in examples {
        groups.entry(example.inputs.map(|input| (input * ALIKE_STEPS) as u8)).or_default().push(example);
    }
    for group in groups.into_values() {
        let count = group.len() as f32;
        let mean = group.iter().map(|example| example.power).sum::<f32>() / count;
        if mean < f32::MIN_POSITIVE {
            continue;
        }
        // How many times the mean a frame's power is, where the loud ones count by theirs.
        let peakiness = group.iter().map(|example| (example.power / mean).powi(2)).sum::<f32>() / count;
        for example in group {
            example.weight = GAP_WEIGHT + example.power / mean;
            example.gain *= peakiness.sqrt();
            example.power = peakiness * mean;
        }
    }
}

/// Some of the excerpts again, with controls that the recording never had.
fn strays(own: &[Example], dataset: &Dataset, random: &mut Random) -> Vec<Example> {
    let stride = (own.len() / EXCERPT).div_ceil(MAX_STRAY_EXCERPTS);
    let mut strays: Vec<Example> = own.chunks(EXCERPT).step_by(stride).flatten().copied().collect();
    for run in strays.chunks_mut(STRAY_FRAMES) {
        let mut inputs: Vec<_> = run.iter().map(|example| example.inputs).collect();
        let gains = stray(&mut inputs, &dataset.scales, random);
        for ((example, inputs), louder) in run.iter_mut().zip(inputs).zip(gains) {
            example.inputs = inputs;
            example.gain /= louder;
            example.weight *= STRAY_WEIGHT;
        }
    }
    strays
}

/// All of a short recording. From a long one they are spread evenly by weight, so that rare loud events are among them.
fn excerpts(dataset: &Dataset) -> Vec<Range<usize>> {
    let frames = dataset.frames.len();
    let all: Vec<_> = (0..frames).step_by(EXCERPT).map(|first| first..first + EXCERPT).collect();
    if all.len() <= MAX_EXCERPTS {
        return all;
    }
    let weigh = |excerpt: &Range<usize>| -> f64 {
        let measured = excerpt.clone().step_by(2 * POWER_REACH);
        measured.map(|frame| f64::from(Example::new(dataset, frame % frames).weight)).sum()
    };
    let weights: Vec<f64> = all.iter().map(weigh).collect();
    let spacing = weights.iter().sum::<f64>() / MAX_EXCERPTS as f64;
    let mut until_next = 0.5 * spacing;
    let mut chosen = Vec::new();
    for (excerpt, weight) in all.into_iter().zip(weights) {
        until_next -= weight;
        if until_next < 0.0 {
            until_next = until_next.rem_euclid(spacing);
            chosen.push(excerpt);
        }
    }
    chosen
}
