//! ProVE's second stage: an encoder from the controls and a noise to the first stage's latent.

use crate::{Gradients, Objective};
use rustle_core::Job;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_neural::layers::Layer;
use rustle_neural::mlp::{Mlp, MlpPass};
use rustle_neural::prove::LATENT;

const BATCH: usize = 256;
/// The residue is a running mean over about this many rows.
const RESIDUE_ROWS: usize = 8 * BATCH;

/// Adds a row of controls, and returns the frame of the training set that they stand for.
pub type Draw<'a> = &'a dyn Fn(&mut Random, &mut Vec<f32>) -> usize;

pub struct ControlEncoder<'a> {
    latents: Vec<[f32; LATENT]>,
    draw: Draw<'a>,
    random: &'a mut Random,
    pub net: Mlp,
    pass: MlpPass,
    /// The mean square of what it cannot predict, over the latest steps.
    pub residue: [f32; LATENT],
}

impl<'a> ControlEncoder<'a> {
    pub fn new(controls: usize, latents: Vec<[f32; LATENT]>, draw: Draw<'a>, random: &'a mut Random) -> Self {
        let net = Mlp::new(controls, LATENT, random);
        Self { latents, draw, random, net, pass: MlpPass::new(BATCH, LATENT), residue: [0.0; LATENT] }
    }
}

impl Objective for ControlEncoder<'_> {
    const SHARDS: usize = 1;

    fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.net.0.iter_mut()
    }

    /// The loss is the square error of the latent.
    fn evaluate(&mut self, gradients: &mut [Gradients], _: &Job) {
        let Some(gradients) = gradients[0].first_chunk_mut() else { return };
        let mut controls = Vec::new();
        let frames: Vec<usize> = (0..BATCH).map(|_| (self.draw)(self.random, &mut controls)).collect();
        self.pass.forward(&self.net, &controls);

        let width = self.net.outputs();
        let mut slopes = vec![0.0; self.pass.out.len()];
        for ((slopes, out), &frame) in slopes.chunks_mut(width).zip(self.pass.out.chunks(width)).zip(&frames)
        {
            for (dimension, residue) in self.residue.iter_mut().enumerate() {
                let z = out[dimension].pinned_tanh();
                let error = z - self.latents[frame][dimension];
                slopes[dimension] = error * (1.0 - z * z);
                *residue += (error.powi(2) - *residue) / RESIDUE_ROWS as f32;
            }
        }
        self.pass.backward(&self.net, &controls, &slopes, gradients);
    }
}
