//! ProVE's first stage: an autoencoder from the shape of each frame's spectrum, through a small latent,
//! to the noise bands, trained through the synthesiser.

use super::envelope;
use crate::Job;
use rustle_dsp::aligned::Floats;
use rustle_dsp::noise_bands::rehearsal::{FRAMES, Rehearsal, Stretch};
use rustle_dsp::noise_bands::{BANDS, GROUPS, HOP, RATE, group_powers};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::spectral_loss::Weighting;
use rustle_dsp::spectrum::{Bands, Stft, erb_to_hz, hz_to_erb};
use rustle_dsp::{Arch, energy, fast, vectorised};
use rustle_neural::mlp::{Mlp, MlpPass};
use rustle_neural::optimiser::Adam;
use rustle_neural::prove::{LATENT, LOG_RANGE};

const FEATURES: usize = 24;
const WINDOW: usize = 512;
const LEARNING_RATE: f32 = 0.004;
/// Noise on the latent keeps the decoder smooth between the frames that it saw, where the second stage will land.
const JITTER: f32 = 0.08;
/// Pulls the latent back from its bounds, where a dimension would stop learning.
const RESTRAINT: f32 = 0.004;
/// About 85 dB below the loudest.
const FLOOR: f32 = 1e-3;

struct Shard {
    passes: [MlpPass; 2],
    rehearsal: Rehearsal,
    amplitudes: Floats,
    slopes: Floats,
    random: Random,
    gradients: [[Floats; 5]; 2],
}

/// The recordings end to end.
pub struct Material {
    pub samples: Vec<f32>,
    pub features: Vec<[f32; FEATURES]>,
    /// The level is taken from the recording, so that the networks learn only timbre.
    pub gains: Vec<f32>,
    weighting: Weighting,
}

pub struct Autoencoder {
    material: Material,
    /// The encoder and the decoder.
    pub nets: [Mlp; 2],
    optimisers: [[Adam; 5]; 2],
    shards: [Shard; 2],
}

impl Material {
    /// `samples` are at the bands' rate, in whole frames.
    pub fn new(samples: Vec<f32>) -> Self {
        let centres: Vec<f32> = (0..FEATURES)
            .map(|band| erb_to_hz(hz_to_erb(18e3) * band as f32 / (FEATURES - 1) as f32))
            .collect();
        let (mut stft, bands) = (Stft::new(WINDOW, HOP), Bands::new(&centres, WINDOW, RATE));
        let feature = |frame: usize| {
            let powers = bands.gather(stft.analyse(&samples, frame).iter().map(|bin| bin.norm_sqr()));
            let total = powers.iter().sum::<f32>() + 1e-12;
            std::array::from_fn(|band| 0.5 * (powers[band] / total + 1e-7).pinned_log10() + 1.2)
        };
        let features = (0..samples.len() / HOP).map(feature).collect();
        let gains = envelope(&samples, WINDOW / 2).iter().map(|power| power.sqrt()).collect();
        let weighting = Weighting {
            power: (energy(&samples) / samples.len() as f64) as f32,
            floor: FLOOR,
            linear: 0.5,
            rebate: 0.2,
        };
        Self { samples, features, gains, weighting }
    }
}

impl Shard {
    fn run(&mut self, [encoder, decoder]: &[Mlp; 2], material: &Material) {
        let (count, [encoding, decoding]) = (material.gains.len(), &mut self.passes);
        let start = self.random.index(count);
        let frames = (start..start + FRAMES)
            .map(|frame| (material.features[frame % count], material.gains[frame % count]));
        let (features, gains): (Vec<_>, Vec<_>) = frames.unzip();
        encoding.forward(encoder, features.as_flattened());
        let clean: Vec<f32> = encoding
            .out
            .chunks(encoder.outputs())
            .flat_map(|row| &row[..LATENT])
            .map(|x| x.pinned_tanh())
            .collect();
        let jitter: [f32; LATENT] = std::array::from_fn(|_| JITTER * self.random.bell());
        let latents: Vec<f32> =
            clean.iter().zip(jitter.iter().cycle()).map(|(z, jitter)| z + jitter).collect();
        decoding.forward(decoder, &latents);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                decoding
                    .out
                    .iter_mut()
                    .for_each(|x| *x = fast::exp(fast::clamp(*x, LOG_RANGE[0], LOG_RANGE[1])));
            },
        );
        for (frame, groups) in self.amplitudes.chunks_mut(BANDS).zip(decoding.out.chunks(GROUPS)) {
            frame.chunks_mut(GROUPS).for_each(|members| members.copy_from_slice(groups));
        }
        self.slopes.copy_from_slice(&self.amplitudes);
        let stretch =
            Stretch { amplitudes: &self.amplitudes, gains: &gains, recording: &material.samples, start };
        self.rehearsal.run(stretch, material.weighting, &mut self.random, &mut self.slopes);

        let mut at_groups = vec![0.0; FRAMES * GROUPS];
        for (sums, frame) in at_groups.chunks_mut(GROUPS).zip(self.slopes.chunks(BANDS)) {
            frame
                .chunks(GROUPS)
                .for_each(|members| sums.iter_mut().zip(members).for_each(|(sum, slope)| *sum += slope));
        }
        let (at_latents, mut at_outputs) = (
            decoding.backward(decoder, &latents, &at_groups, &mut self.gradients[1]),
            vec![0.0; encoding.out.len()],
        );
        for ((row, slopes), clean) in
            at_outputs.chunks_mut(encoder.outputs()).zip(at_latents.chunks(LATENT)).zip(clean.chunks(LATENT))
        {
            row.iter_mut().zip(slopes.iter().zip(clean)).for_each(|(out, (slope, z))| {
                *out = slope * (1.0 - z * z) + RESTRAINT * z.powi(3) / FRAMES as f32
            });
        }
        encoding.backward(encoder, features.as_flattened(), &at_outputs, &mut self.gradients[0]);
    }
}

impl Autoencoder {
    /// At first it plays `spectrum` whatever it hears.
    pub fn new(material: Material, spectrum: &[f32], random: &mut Random) -> Self {
        let mut nets = [Mlp::new(FEATURES, LATENT, random), Mlp::new(LATENT, GROUPS, random)];
        let last = &mut nets[1].0[4];
        let (weights, biases) = last.weights.split_at_mut(last.inputs * GROUPS);
        weights.iter_mut().for_each(|weight| *weight *= 0.1);
        for ((bias, power), unit) in biases.iter_mut().zip(spectrum).zip(group_powers()) {
            *bias = 0.5 * (power / unit + 1e-14).pinned_ln();
        }
        last.pack(true);
        let shards = [0, 1].map(|index| Shard {
            passes: [LATENT, GROUPS].map(|outputs| MlpPass::new(FRAMES, outputs)),
            rehearsal: Rehearsal::default(),
            amplitudes: Floats::zeros(FRAMES * BANDS),
            slopes: Floats::zeros(FRAMES * BANDS),
            random: random.branch(index),
            gradients: nets.each_ref().map(Mlp::zero_gradients),
        });
        Self {
            material,
            optimisers: nets.each_ref().map(|net| net.0.each_ref().map(Adam::new)),
            nets,
            shards,
        }
    }

    /// `done` is how far through this stage the step is.
    pub fn step(&mut self, done: f32, job: &Job) {
        job.in_parallel(&mut self.shards, |shard| shard.run(&self.nets, &self.material));
        let [first, second] = &mut self.shards;
        let gradients = first.gradients.as_flattened_mut().iter_mut().zip(second.gradients.as_flattened());
        let layers = self.nets.iter_mut().flat_map(|net| &mut net.0).zip(self.optimisers.as_flattened_mut());
        for ((layer, optimiser), (gradient, other)) in layers.zip(gradients) {
            gradient.iter_mut().zip(other.iter()).for_each(|(sum, slope)| *sum += slope);
            optimiser.step(layer, gradient, LEARNING_RATE * (1.0 - done));
        }
    }

    /// Of each frame of the material.
    pub fn latents(&self) -> Vec<[f32; LATENT]> {
        let mut pass = MlpPass::new(1, LATENT);
        let encode = |features: &[f32; FEATURES]| {
            pass.forward(&self.nets[0], features);
            std::array::from_fn(|dimension| pass.out[dimension].pinned_tanh())
        };
        self.material.features.iter().map(encode).collect()
    }
}
