//! ProVE's second stage: an encoder from the controls and a noise to the first stage's latent.

use super::Draw;
use rustle_dsp::aligned::Floats;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_neural::mlp::{Mlp, MlpPass};
use rustle_neural::optimiser::Adam;
use rustle_neural::prove::LATENT;

const BATCH: usize = 256;
const LEARNING_RATE: f32 = 0.004;

pub struct ControlEncoder {
    latents: Vec<[f32; LATENT]>,
    pub net: Mlp,
    pass: MlpPass,
    optimisers: [Adam; 5],
    gradients: [Floats; 5],
    /// The mean square of what it cannot predict, over the latest steps.
    pub residue: [f32; LATENT],
}

impl ControlEncoder {
    pub fn new(controls: usize, latents: Vec<[f32; LATENT]>, random: &mut Random) -> Self {
        let net = Mlp::new(controls, LATENT, random);
        let (optimisers, gradients) = (net.0.each_ref().map(Adam::new), net.zero_gradients());
        Self {
            latents,
            net,
            pass: MlpPass::new(BATCH, LATENT),
            optimisers,
            gradients,
            residue: [0.0; LATENT],
        }
    }

    pub fn step(&mut self, done: f32, draw: Draw, random: &mut Random) {
        let mut controls = Vec::new();
        let batch: Vec<usize> = (0..BATCH).map(|_| draw(random, &mut controls)).collect();
        self.pass.forward(&self.net, &controls);
        let (width, mut slopes) = (self.net.outputs(), vec![0.0; self.pass.out.len()]);
        for ((slopes, out), frame) in slopes.chunks_mut(width).zip(self.pass.out.chunks(width)).zip(&batch) {
            for (((slope, out), wanted), residue) in
                slopes.iter_mut().zip(out).zip(self.latents[*frame]).zip(&mut self.residue)
            {
                let z = out.pinned_tanh();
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
