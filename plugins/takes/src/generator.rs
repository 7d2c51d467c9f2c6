//! A SpecSinGAN's file, and the takes that it makes on the worker. `training/networks/spec_sin_gan.py` trains one.

use crate::attack;
use crate::params::LAYERS;
use anyhow::{Context, Result, ensure};
use rustle_core::Job;
use rustle_dsp::fine_bands::RATE;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{fade_out, griffin_lim};
use rustle_files::Source;
use rustle_neural::runtime::{Backend, Runtime};
use rustle_neural::{ModelFile, onnx, shapes};
use serde::Deserialize;
use std::sync::{Arc, Mutex};

pub const TAKES: usize = 16;
const SIZE: usize = 512;
const HOP: usize = 128;
const LEAD: usize = 4;
const NOISE: f32 = 0.1;
/// How much longer or shorter a take can be.
const RETARGETING: f32 = 0.15;
const ROUNDS: usize = 24;
/// The attack is imposed after each of the last so many rounds, so that the phases suit it, and then so many times more.
const ATTACK_PASSES: usize = 4;
/// A spectrogram does not say that a sound's mean is zero, so what is under this is removed.
const OFFSET_HZ: f32 = 10.0;
const MAX_DELAY_S: f32 = 2.0;
const MAX_FRAMES: usize = 1024;
/// The multiplications in a bank, which are about half a minute's work.
const MAX_PRODUCTS: u64 = 1_000_000_000_000;

/// By layer, then by take.
pub type Bank = Vec<Vec<Vec<f32>>>;

/// The `generator` on the card.
#[derive(Deserialize)]
struct Facts {
    /// The bins and frames of each stage.
    sizes: Vec<[usize; 2]>,
    /// Of the logarithms of the magnitudes.
    mean: f32,
    deviation: f32,
    /// Each layer's, before it was normalised.
    peaks: Vec<f32>,
    /// When each layer comes, and its levels up to its loudest. Older models have neither.
    #[serde(default)]
    delays_s: Vec<f32>,
    #[serde(default)]
    attacks: Vec<Vec<f32>>,
}

pub struct Generator {
    facts: Facts,
    /// One for each stage, and the last layer.
    graphs: Vec<onnx::Model>,
}

/// Planes of `from` values, by straight lines between corners that stay.
fn resized(planes: &[f32], from: [usize; 2], to: [usize; 2]) -> Vec<f32> {
    let [rows, columns] = [0, 1].map(|axis| {
        let place = |at: usize| at as f32 * (from[axis] - 1) as f32 / (to[axis] - 1) as f32;
        (0..to[axis])
            .map(place)
            .map(|place| (place as usize, (place as usize + 1).min(from[axis] - 1), place.fract()))
            .collect::<Vec<_>>()
    });
    let mut out = Vec::with_capacity(planes.len() / (from[0] * from[1]) * to[0] * to[1]);
    for (plane, &(above, below, down)) in
        planes.chunks(from[0] * from[1]).flat_map(|plane| rows.iter().map(move |row| (plane, row)))
    {
        let row: Vec<f32> = plane[above * from[1]..]
            .iter()
            .zip(&plane[below * from[1]..][..from[1]])
            .map(|(a, b)| a + down * (b - a))
            .collect();
        out.extend(
            columns.iter().map(|&(left, right, across)| row[left] + across * (row[right] - row[left])),
        );
    }
    out
}

impl Generator {
    /// Checks all but that it runs.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let ModelFile { card, onnx } = ModelFile::parse(bytes)?;
        let facts: Facts = card.detail("generator")?;
        let is_size = |&[bins, frames]: &[usize; 2]| {
            (3..=SIZE / 2 + 1).contains(&bins) && (3..=MAX_FRAMES).contains(&frames)
        };
        let has_sizes = facts.sizes.len() <= 16
            && facts.sizes.iter().all(is_size)
            && facts.sizes.last().is_some_and(|&[bins, frames]| bins > SIZE / 2 && frames > 2 * LEAD);
        let has_layers = (1..=LAYERS).contains(&facts.peaks.len())
            && facts.peaks.iter().all(|peak| (1e-6..100.0).contains(peak));
        let is_attack = |levels: &Vec<f32>| {
            levels.len() <= attack::MAX_STEPS && levels.iter().all(|level| (0.0..=1.0).contains(level))
        };
        let has_onsets = facts.attacks.iter().all(is_attack)
            && facts.delays_s.iter().all(|delay_s| (0.0..=MAX_DELAY_S).contains(delay_s));
        ensure!(
            card.rate == RATE
                && has_onsets
                && has_sizes
                && has_layers
                && facts.mean.abs().max(facts.deviation.abs()) < 50.0,
            "the generator on the model's card is out of range"
        );
        let graphs: Vec<_> =
            (0..=facts.sizes.len()).map(|index| onnx.part(&format!("out_{index}"))).collect();
        let (mut channels, mut products) = (facts.peaks.len(), 0);
        for (index, (graph, &[bins, frames])) in
            graphs.iter().zip(facts.sizes.iter().chain(facts.sizes.last())).enumerate()
        {
            let widest = (frames as f32 * (1.0 + RETARGETING)).ceil() as usize;
            let (plan, before) = (shapes::plan(graph, widest)?, channels);
            channels = if index == facts.sizes.len() {
                facts.peaks.len()
            } else if index == 0 {
                plan.output.get(1).copied().unwrap_or(0)
            } else {
                channels
            };
            let takes =
                matches!(&graph.graph.input[..], [only] if only.shape(widest) == [1, before, bins, widest]);
            ensure!(
                takes && plan.output == [1, channels, bins, widest],
                "the model's shapes do not fit its card"
            );
            products += plan.products;
        }
        ensure!(
            products <= MAX_PRODUCTS / TAKES as u64,
            "the model is too slow: its takes would need over {MAX_PRODUCTS} multiplications"
        );
        Ok(Self { facts, graphs })
    }

    /// Each layer's standardised log spectrogram, by bin and then by frame, and the number of frames.
    fn draw(&self, runtimes: &mut [Runtime], stretch: f32, random: &mut Random) -> Result<(Vec<f32>, usize)> {
        let sizes: Vec<[usize; 2]> = self
            .facts
            .sizes
            .iter()
            .map(|&[bins, frames]| [bins, (frames as f32 * stretch).round() as usize])
            .collect();
        let mut run = |index: usize, values: &[f32], [bins, frames]: [usize; 2]| {
            let graph = &self.graphs[index].graph;
            let out = runtimes[index].run(
                &[(&graph.input[0].name, &[1, values.len() / (bins * frames), bins, frames], values)],
                &graph.output[0].name,
            )?;
            ensure!(
                !out.is_empty()
                    && out.len().is_multiple_of(bins * frames)
                    && out.iter().all(|x| x.is_finite()),
                "the model failed its trial run"
            );
            Ok(out)
        };
        let start: Vec<f32> =
            (0..self.facts.peaks.len() * sizes[0][0] * sizes[0][1]).map(|_| random.bell()).collect();
        let (mut features, last) = (run(0, &start, sizes[0])?, sizes[sizes.len() - 1]);
        for (index, pair) in (1..).zip(sizes.windows(2)) {
            features = resized(&features, pair[0], pair[1]);
            let added =
                run(index, &features.iter().map(|x| x + NOISE * random.bell()).collect::<Vec<_>>(), pair[1])?;
            features.iter_mut().zip(added).for_each(|(x, added)| *x += added);
        }
        Ok((run(sizes.len(), &features, last)?, last[1]))
    }

    fn invert(&self, plane: &[f32], frames: usize, layer: usize, random: &mut Random) -> Vec<f32> {
        let peak = self.facts.peaks[layer];
        let attack = self.facts.attacks.get(layer).map_or(&[][..], Vec::as_slice);
        let magnitude = |at: usize| {
            peak * (self.facts.mean
                + self.facts.deviation * plane[at % (SIZE / 2 + 1) * frames + at / (SIZE / 2 + 1)])
                .min(8.0)
                .pinned_exp()
        };
        let (magnitudes, start): (Vec<f32>, _) = ((0..plane.len()).map(magnitude).collect(), LEAD * HOP);
        let (mut samples, mut rounds) = (
            (0..(frames - 1) * HOP).map(|_| random.bell()).collect::<Vec<_>>(),
            griffin_lim::Rounds::new(SIZE, HOP, start),
        );
        for round in 0..ROUNDS {
            rounds.run(&mut samples, |frame, bins| {
                bins.iter_mut()
                    .zip(&magnitudes[frame * (SIZE / 2 + 1)..])
                    .for_each(|(z, size)| *z *= size / (z.norm_sqr() + 1e-24).sqrt())
            });
            if round + ATTACK_PASSES >= ROUNDS {
                attack::impose(&mut samples[start..], attack, peak);
            }
        }
        let mut samples = samples.split_off(start);
        (0..ATTACK_PASSES).for_each(|_| attack::impose(&mut samples, attack, peak));
        // Older models have no attacks, and keep their sound.
        if !attack.is_empty() {
            rustle_dsp::condition::high_pass(&mut samples, OFFSET_HZ, RATE);
        }
        let length = samples.len();
        samples.iter_mut().zip(0..16).for_each(|(x, n)| *x *= n as f32 / 16.0);
        fade_out(&mut samples, length / 8);
        let delay_s = self.facts.delays_s.get(layer).copied().unwrap_or(0.0);
        [vec![0.0; (delay_s * RATE as f32).round() as usize], samples].concat()
    }

    /// The first take is as long as the recording was.
    pub fn run(&self, takes: usize, job: &Job) -> Result<Bank> {
        let mut runtimes = self
            .graphs
            .iter()
            .map(|graph| Runtime::load(graph, &Backend::chosen()))
            .collect::<Result<Vec<_>>>()?;
        let (mut bank, mut random) = (vec![Vec::new(); self.facts.peaks.len()], Random::new(0));
        for take in 0..takes {
            job.report(take as f32 / takes as f32)?;
            let stretch = 1.0 + f32::from(take > 0) * RETARGETING * random.between(-1.0, 1.0);
            let (planes, frames) = self.draw(&mut runtimes, stretch, &mut random)?;
            for (layer, takes) in bank.iter_mut().enumerate() {
                let plane = planes
                    .chunks(frames * (SIZE / 2 + 1))
                    .nth(layer)
                    .context("the model failed its trial run")?;
                takes.push(self.invert(plane, frames, layer, &mut random));
            }
        }
        Ok(bank)
    }

    /// The latest model's takes are kept, so that an edit or another instance need not make them again.
    pub(crate) fn bank(model: &Source, job: &Job) -> Result<Arc<Bank>> {
        static LATEST: Mutex<Option<(String, Arc<Bank>)>> = Mutex::new(None);
        if let Some((_, bank)) =
            LATEST.lock().ok().and_then(|latest| latest.clone()).filter(|(hash, _)| hash == model.hash())
        {
            return Ok(bank);
        }
        let bank = Arc::new(Self::parse(&model.bytes()?)?.run(TAKES, job)?);
        let _ = LATEST.lock().map(|mut latest| *latest = Some((model.hash().to_owned(), bank.clone())));
        Ok(bank)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn resizing_keeps_a_slope() {
        let slope = |[rows, columns]: [usize; 2]| {
            (0..2 * rows * columns)
                .map(|at| {
                    (at / columns % rows) as f32 / (rows - 1) as f32
                        + 3.0 * (at % columns) as f32 / (columns - 1) as f32
                })
                .collect::<Vec<_>>()
        };
        let resized = super::resized(&slope([4, 5]), [4, 5], [9, 7]);
        assert!(resized.len() == 126 && resized.iter().zip(slope([9, 7])).all(|(a, b)| (a - b).abs() < 1e-5));
    }
}
