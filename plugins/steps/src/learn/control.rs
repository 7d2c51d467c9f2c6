//! ProVE's second stage: an encoder from the force's parts and a noise to the first stage's latent.

use super::steps::Step;
use crate::excitation::Parts;
use crate::surface::{self, CONTROLS, Example, NOISE};
use rustle_dsp::aligned::Floats;
use rustle_dsp::noise_bands::HOP;
use rustle_dsp::random::Random;
use rustle_neural::mlp::{Mlp, MlpPass};
use rustle_neural::optimiser::Adam;
use rustle_neural::prove::LATENT;

const BATCH: usize = 256;
const LEARNING_RATE: f32 = 0.004;
/// Frames that are quieter than this are never heard.
const AUDIBLE: f32 = 1e-6;
/// Steps are played with their weights and noise moved about this much, so they are learned that way.
const WEIGHT_JITTER: f32 = 0.5;
const NOISE_JITTER: f32 = 0.15;

pub struct Frame {
    pub parts: Parts,
    pub noise: [f32; NOISE],
    /// Among the frames of all the steps.
    pub index: usize,
}

/// The frames to learn from. Loud ones are few and matter most, so they come several times.
pub fn frames(steps: &[Step], examples: &[Example], responses: &[Parts]) -> Vec<Frame> {
    let (mut frames, mut first) = (Vec::new(), 0);
    for (step, example) in steps.iter().zip(examples) {
        for (frame, (samples, parts)) in step.samples.chunks(HOP).zip(responses).enumerate() {
            let parts = example.weigh(parts, super::measure::age_s(frame));
            let power: f32 = parts.iter().sum();
            let is_heard = power > AUDIBLE.max(step.background) && samples[0] != 0.0;
            let copies = if is_heard || frame == 0 { 1 + (6.0 * power.sqrt()) as usize } else { 0 };
            frames.extend((0..copies).map(|_| Frame { parts, noise: example.noise, index: first + frame }));
        }
        first += step.samples.len() / HOP;
    }
    frames
}

pub struct ControlEncoder {
    frames: Vec<Frame>,
    latents: Vec<[f32; LATENT]>,
    pub net: Mlp,
    pass: MlpPass,
    optimisers: [Adam; 5],
    gradients: [Floats; 5],
    /// The mean square of what it cannot predict, over the latest steps.
    pub residue: [f32; LATENT],
}

impl ControlEncoder {
    pub fn new(frames: Vec<Frame>, latents: Vec<[f32; LATENT]>, random: &mut Random) -> Self {
        let net = Mlp::new(CONTROLS, LATENT, random);
        let (optimisers, gradients) = (net.0.each_ref().map(Adam::new), net.zero_gradients());
        Self {
            frames,
            latents,
            net,
            pass: MlpPass::new(BATCH, LATENT),
            optimisers,
            gradients,
            residue: [0.0; LATENT],
        }
    }

    pub fn step(&mut self, done: f32, random: &mut Random) {
        let batch: Vec<&Frame> = (0..BATCH).map(|_| &self.frames[random.index(self.frames.len())]).collect();
        let mut row = |frame: &&Frame| {
            let parts = frame.parts.map(|part| part * (WEIGHT_JITTER * random.bell()).exp());
            surface::controls(&parts, &frame.noise.map(|x| x + NOISE_JITTER * random.bell()))
        };
        let controls: Vec<f32> = batch.iter().flat_map(&mut row).collect();
        self.pass.forward(&self.net, &controls);
        let (width, mut slopes) = (self.net.outputs(), vec![0.0; self.pass.out.len()]);
        for ((slopes, out), frame) in slopes.chunks_mut(width).zip(self.pass.out.chunks(width)).zip(&batch) {
            for (((slope, out), wanted), residue) in
                slopes.iter_mut().zip(out).zip(self.latents[frame.index]).zip(&mut self.residue)
            {
                let z = out.tanh();
                *slope = (z - wanted) * (1.0 - z * z);
                *residue += ((z - wanted).powi(2) - *residue) / (8 * BATCH) as f32;
            }
        }
        self.pass.backward(&self.net, &controls, &slopes, &mut self.gradients);
        for ((layer, optimiser), gradient) in
            self.net.0.iter_mut().zip(&mut self.optimisers).zip(&self.gradients)
        {
            optimiser.step(layer, gradient, LEARNING_RATE * (1.0 - done));
        }
    }
}
