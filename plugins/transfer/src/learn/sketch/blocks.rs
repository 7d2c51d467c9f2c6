//! Teaches the decoder's blocks a coarse spectrum, through a small last layer that is then thrown away.

use super::targets::{Targets, zone_of};
use crate::learn::examples::Examples;
use rustle_core::Job;
use rustle_dsp::noise_bands::BANDS;
use rustle_dsp::random::Random;
use rustle_dsp::sum;
use rustle_learn::{Gradients, Objective};
use rustle_neural::band_net::{BandNet, DECODER_LAYERS, Decoder};
use rustle_neural::layers::{Layer, WIDTH};

const SHARDS: usize = 2;
/// The examples in a shard.
const BATCH: usize = 128;
/// The coarse spectrum has this many groups of neighbouring bands.
const GROUPS: usize = 128;
const GROUP: usize = BANDS / GROUPS;
/// An error past this many logits, which is 4 dB, pulls no harder.
const MAX_PULL: f32 = 0.2;

pub struct Regression<'a> {
    pub layers: Vec<Layer>,
    shards: [(Decoder, Random); SHARDS],
    examples: &'a Examples,
    targets: &'a Targets,
    /// For each of the targets' spectra.
    coarse: Vec<[f32; GROUPS]>,
    zones: [usize; GROUPS],
}

impl<'a> Regression<'a> {
    pub fn new(net: &BandNet, examples: &'a Examples, targets: &'a Targets, random: Random) -> Self {
        let coarsen = |spectrum: &[f32]| {
            std::array::from_fn(|group| sum(&spectrum[group * GROUP..][..GROUP]) / GROUP as f32)
        };
        let mut layers = net.decoder().to_vec();
        layers[DECODER_LAYERS - 1] = Layer::new(GROUPS, &[0.0; (WIDTH + 1) * GROUPS]);
        Self {
            layers,
            shards: std::array::from_fn(|shard| (Decoder::new(BATCH), random.branch(1 + shard as u64))),
            examples,
            targets,
            coarse: targets.spectra.chunks(BANDS).map(coarsen).collect(),
            zones: std::array::from_fn(|group| zone_of(group * GROUP + GROUP / 2)),
        }
    }
}

impl Objective for Regression<'_> {
    const SHARDS: usize = SHARDS;
    const BOOST: Option<f32> = Some(1.0);

    fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.layers.iter_mut()
    }

    fn evaluate(&mut self, gradients: &mut [Gradients], job: &Job) {
        job.in_parallel(self.shards.iter_mut().zip(gradients), |((decoder, random), gradients)| {
            let picks = [0; BATCH].map(|_| self.examples.at(random.unit()));
            let rows = self.examples.rows(&picks);
            let mut errors = vec![0.0; BATCH * GROUPS];
            self.layers[DECODER_LAYERS - 1].forward(decoder.forward(&self.layers, &rows), &mut errors);
            for (errors, example) in errors.chunks_mut(GROUPS).zip(picks) {
                let spectrum = &self.coarse[example / Targets::EXAMPLES_PER_SPECTRUM];
                let swells = &self.targets.swells[example];
                for ((error, logit), zone) in errors.iter_mut().zip(spectrum).zip(self.zones) {
                    *error = (*error - logit - swells[zone]).clamp(-MAX_PULL, MAX_PULL);
                }
            }
            decoder.backward(&self.layers, &rows, &errors, gradients);
        });
    }
}
