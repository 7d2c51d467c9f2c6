//! Tells when the loss has stopped falling.

use rustle_learn::loss::Report;

/// A run of stretches must have a loss this much less than the one before.
const LEAST_GAIN: f32 = 0.003;

pub struct Plateau {
    /// The stretches in a run. One stretch's loss is mostly its own, so only long runs can be compared.
    run: usize,
    count: usize,
    mean: Report,
    last_loss: f32,
    is_reached: bool,
}

impl Plateau {
    pub fn new(run: usize) -> Self {
        Self { run, count: 0, mean: Report::default(), last_loss: f32::INFINITY, is_reached: false }
    }

    pub fn add(&mut self, stretch: &Report) {
        self.count += 1;
        self.mean.move_towards(stretch, (self.count as f32).recip());
        if self.count == self.run {
            self.is_reached |= self.mean.loss() > (1.0 - LEAST_GAIN) * self.last_loss;
            self.last_loss = self.mean.loss();
            self.count = 0;
        }
    }

    pub fn is_reached(&self) -> bool {
        self.is_reached
    }
}
