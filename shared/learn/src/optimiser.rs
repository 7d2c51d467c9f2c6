//! Adam, with each layer's gradient held near its usual size.

use rustle_dsp::aligned::Floats;
use rustle_dsp::{Arch, energy, vectorised};
use rustle_neural::layers::Layer;

/// How much of the mean and the mean square of the gradient a step keeps.
const MEMORY: [f32; 2] = [0.9, 0.99];
/// A gradient is held to this many times its usual size, as when a rare loud event comes up.
const MAX_SURPRISE: f32 = 2.0;

/// For one layer.
pub struct Adam {
    memory: [f32; 2],
    pub(crate) steps: i32,
    /// The mean of the gradient, and its mean square.
    pub(crate) moments: [Floats; 2],
    usual_size: f32,
}

impl Adam {
    pub fn new(layer: &Layer) -> Self {
        Self::with_memory(layer, MEMORY)
    }

    pub(crate) fn with_memory(layer: &Layer, memory: [f32; 2]) -> Self {
        Self {
            memory,
            steps: 0,
            moments: [0; 2].map(|_| Floats::zeros(layer.weights.len())),
            usual_size: 0.0,
        }
    }

    /// Moves the layer against `gradient`, and packs it for training. One that is not finite is ignored.
    pub fn step(&mut self, layer: &mut Layer, gradient: &[f32], rate: f32) {
        if let Some(scale) = self.begin_step(gradient) {
            self.descend(&mut layer.weights, gradient, scale, rate);
            layer.pack(true);
        }
    }

    /// What to scale `gradient` by, unless it is to be ignored.
    pub(crate) fn begin_step(&mut self, gradient: &[f32]) -> Option<f32> {
        let size = energy(gradient).sqrt() as f32;
        if !size.is_normal() {
            return None;
        }
        self.steps += 1;
        let held = if self.steps > 4 { size.min(MAX_SURPRISE * self.usual_size) } else { size };
        self.usual_size += (held - self.usual_size) * (self.steps as f32).recip().max(0.1);
        Some(held / size)
    }

    pub(crate) fn descend(&mut self, weights: &mut [f32], gradient: &[f32], scale: f32, rate: f32) {
        let [means, squares] = &mut self.moments;
        let [mean_share, square_share] =
            self.memory.map(|memory| (1.0 - memory) / (1.0 - memory.powi(self.steps)));
        let weights = weights.iter_mut().zip(gradient);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for ((weight, slope), (mean, square)) in weights.zip(means.iter_mut().zip(squares.iter_mut()))
                {
                    // The tiny constant keeps a dead unit's moments from becoming denormal.
                    let x = scale * slope + 1e-15;
                    *mean += mean_share * (x - *mean);
                    *square += square_share * (x * x - *square);
                    *weight -= rate * *mean / (square.sqrt() + 1e-10);
                }
            },
        );
    }
}
