//! Adam along a [`Basis`] of each hidden layer's inputs: SOAP (Vyas and others, 2024), on one side of the weights.

use crate::basis::Basis;
use crate::optimiser::Adam;
use rustle_dsp::aligned::Floats;
use rustle_dsp::energy;
use rustle_dsp::matrix::Onto;
use rustle_neural::layers::{Layer, WIDTH};

/// As Adam's. Longer steps call for a shorter memory.
const MEMORY: [f32; 2] = [0.8, 0.99];
/// A basis is brought up to date at each of the first steps, and then seldom. After the early steps its axes hardly turn.
const FIRST_STEPS: i32 = 2;
const EARLY_STEPS: i32 = 64;
const STEPS_PER_REFINEMENT: [i32; 2] = [8, 32];

/// For one layer. Without a basis it is plain Adam.
pub struct Soap {
    adam: Adam,
    turned: Option<Turned>,
}

struct Turned {
    basis: Basis,
    /// On the learning rate.
    boost: f32,
    gradient: Floats,
    step: Floats,
}

impl Soap {
    /// With a `boost`, a hidden layer learns along a basis, at that many times the rate.
    pub fn new(layer: &Layer, boost: Option<f32>) -> Self {
        let Some(boost) = boost else { return Self { adam: Adam::new(layer), turned: None } };
        let zeros = || Floats::zeros(layer.weights.len());
        let turned =
            || Turned { basis: Basis::new(layer.inputs + 1), boost, gradient: zeros(), step: zeros() };
        Self { adam: Adam::with_memory(layer, MEMORY), turned: (layer.inputs >= WIDTH).then(turned) }
    }

    /// As [`Adam::step`].
    pub fn step(&mut self, layer: &mut Layer, gradient: &[f32], rate: f32) {
        let Some(Turned { basis, boost, gradient: turned, step }) = &mut self.turned else {
            return self.adam.step(layer, gradient, rate);
        };
        let Some(scale) = self.adam.begin_step(gradient) else { return };
        let steps = self.adam.steps;
        if steps <= FIRST_STEPS || steps % STEPS_PER_REFINEMENT[usize::from(steps > EARLY_STEPS)] == 0 {
            // The mean keeps its direction while the axes turn under it.
            let [mean, _] = &mut self.adam.moments;
            basis.restore(mean, Onto::Zero, step);
            basis.observe(gradient, energy(gradient).sqrt().recip() as f32);
            basis.refine();
            basis.project(step, mean);
        }
        basis.project(gradient, turned);
        step.fill(0.0);
        self.adam.descend(step, turned, scale, rate * *boost);
        basis.restore(step, Onto::Output, &mut layer.weights);
        layer.pack(true);
    }
}
