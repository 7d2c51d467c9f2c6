//! ProVE's first stage: an autoencoder from the shape of each frame's spectrum, through a small latent,
//! to the noise bands, trained through the synthesiser.

use super::training_set::{FEATURES, TrainingSet};
use crate::loss::{FRAMES, Stretch, SynthesisLoss};
use crate::{Gradients, Objective};
use rustle_core::Job;
use rustle_dsp::aligned::Floats;
use rustle_dsp::noise_bands::{BANDS, GROUPS, group_powers};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, fast, vectorised};
use rustle_neural::layers::Layer;
use rustle_neural::mlp::{Mlp, MlpPass};
use rustle_neural::prove::{LATENT, LOG_RANGE};

/// Noise on the latent keeps the decoder smooth between the frames that it saw, where the second stage will land.
const JITTER: f32 = 0.08;
/// Pulls the latent back from its bounds, where a dimension would stop learning.
const RESTRAINT: f32 = 0.004;

pub struct Autoencoder {
    training_set: TrainingSet,
    encoder: Mlp,
    pub decoder: Mlp,
    shards: [Shard; Self::SHARDS],
}

/// One thread's part of a step: the gradient on one stretch.
struct Shard {
    encoding: MlpPass,
    decoding: MlpPass,
    loss: SynthesisLoss,
    amplitudes: Floats,
    slopes: Floats,
    random: Random,
}

impl Shard {
    fn run(&mut self, encoder: &Mlp, decoder: &Mlp, set: &TrainingSet, gradients: &mut Gradients) {
        let ([of_encoder, of_decoder], _) = gradients.as_chunks_mut() else { return };
        let count = set.gains.len();
        let start = self.random.index(count);
        let frames =
            (start..start + FRAMES).map(|frame| (set.features[frame % count], set.gains[frame % count]));
        let (features, gains): (Vec<_>, Vec<_>) = frames.unzip();

        self.encoding.forward(encoder, features.as_flattened());
        let rows = self.encoding.out.chunks(encoder.outputs());
        let clean: Vec<f32> = rows.flat_map(|row| &row[..LATENT]).map(|x| x.pinned_tanh()).collect();
        let jitter: [f32; LATENT] = std::array::from_fn(|_| JITTER * self.random.bell());
        let latents: Vec<f32> =
            clean.iter().zip(jitter.iter().cycle()).map(|(z, jitter)| z + jitter).collect();
        self.decode(decoder, &latents);

        // An amplitude is the exponential of the decoder's output, and so is its own slope there.
        self.slopes.copy_from_slice(&self.amplitudes);
        let stretch = Stretch { amplitudes: &self.amplitudes, gains: &gains, recording: &set.samples, start };
        self.loss.run(stretch, set.weighting, &mut self.random, &mut self.slopes);

        let at_groups = self.slopes_at_groups();
        let at_latents = self.decoding.backward(decoder, &latents, &at_groups, of_decoder);
        let mut at_outputs = vec![0.0; self.encoding.out.len()];
        let rows =
            at_outputs.chunks_mut(encoder.outputs()).zip(at_latents.chunks(LATENT)).zip(clean.chunks(LATENT));
        for ((row, slopes), clean) in rows {
            for ((out, slope), z) in row.iter_mut().zip(slopes).zip(clean) {
                // The slope of tanh is 1 - z².
                *out = slope * (1.0 - z * z) + RESTRAINT * z.powi(3) / FRAMES as f32;
            }
        }
        self.encoding.backward(encoder, features.as_flattened(), &at_outputs, of_encoder);
    }

    /// Sets the amplitudes. All the bands of a group have the same.
    fn decode(&mut self, decoder: &Mlp, latents: &[f32]) {
        self.decoding.forward(decoder, latents);
        let groups = &mut self.decoding.out;
        vectorised(
            Arch::new(),
            #[inline(always)]
            || groups.iter_mut().for_each(|x| *x = fast::exp(fast::clamp(*x, LOG_RANGE[0], LOG_RANGE[1]))),
        );
        for (frame, groups) in self.amplitudes.chunks_mut(BANDS).zip(groups.chunks(GROUPS)) {
            frame.chunks_mut(GROUPS).for_each(|members| members.copy_from_slice(groups));
        }
    }

    fn slopes_at_groups(&self) -> Vec<f32> {
        let mut at_groups = vec![0.0; FRAMES * GROUPS];
        for (sums, frame) in at_groups.chunks_mut(GROUPS).zip(self.slopes.chunks(BANDS)) {
            for members in frame.chunks(GROUPS) {
                sums.iter_mut().zip(members).for_each(|(sum, slope)| *sum += slope);
            }
        }
        at_groups
    }
}

impl Autoencoder {
    /// At first it plays `spectrum` whatever it hears.
    pub fn new(training_set: TrainingSet, spectrum: &[f32], random: &mut Random) -> Self {
        let encoder = Mlp::new(FEATURES, LATENT, random);
        let mut decoder = Mlp::new(LATENT, GROUPS, random);
        let [.., last] = &mut decoder.0;
        let (weights, biases) = last.weights.split_at_mut(last.inputs * GROUPS);
        weights.iter_mut().for_each(|weight| *weight *= 0.1);
        for ((bias, power), unit) in biases.iter_mut().zip(spectrum).zip(group_powers()) {
            // The logarithm of the amplitude that has this power.
            *bias = 0.5 * (power / unit + 1e-14).pinned_ln();
        }
        let shards = std::array::from_fn(|index| Shard {
            encoding: MlpPass::new(FRAMES, LATENT),
            decoding: MlpPass::new(FRAMES, GROUPS),
            loss: SynthesisLoss::default(),
            amplitudes: Floats::zeros(FRAMES * BANDS),
            slopes: Floats::zeros(FRAMES * BANDS),
            random: random.branch(index as u64),
        });
        Self { training_set, encoder, decoder, shards }
    }

    /// Of each frame of the training set.
    pub fn latents(&self) -> Vec<[f32; LATENT]> {
        let mut pass = MlpPass::new(1, LATENT);
        let encode = |features: &[f32; FEATURES]| {
            pass.forward(&self.encoder, features);
            std::array::from_fn(|dimension| pass.out[dimension].pinned_tanh())
        };
        self.training_set.features.iter().map(encode).collect()
    }
}

impl Objective for Autoencoder {
    const SHARDS: usize = 2;

    fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.encoder.0.iter_mut().chain(&mut self.decoder.0)
    }

    fn evaluate(&mut self, gradients: &mut [Gradients], job: &Job) {
        job.in_parallel(self.shards.iter_mut().zip(gradients), |(shard, gradients)| {
            shard.run(&self.encoder, &self.decoder, &self.training_set, gradients);
        });
    }
}
