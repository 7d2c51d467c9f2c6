//! One thread's part of a training step: the gradient on one stretch.

use super::material::Material;
use rustle_dsp::aligned::Floats;
use rustle_dsp::noise_bands::rehearsal::{FRAMES, Rehearsal, Report, Stretch};
use rustle_dsp::random::Random;
use rustle_dsp::spectral_loss::Weighting;
use rustle_neural::band_net::{BandNet, Pass};

pub struct Shard {
    pass: Pass,
    rehearsal: Rehearsal,
    random: Random,
    pub gradients: Vec<Floats>,
    pub report: Report,
}

impl Shard {
    pub fn new(net: &BandNet, random: Random) -> Self {
        let gradients = net.layers.iter().map(|layer| Floats::zeros(layer.weights.len())).collect();
        Self {
            pass: Pass::for_training(FRAMES),
            rehearsal: Rehearsal::default(),
            random,
            gradients,
            report: Report::default(),
        }
    }

    /// On the stretch that begins at frame `start`.
    pub fn run(&mut self, net: &BandNet, material: &Material, weighting: Weighting, start: usize) {
        let frames = (start..start + FRAMES).map(|frame| material.frames[frame % material.frames.len()]);
        let (inputs, gains): (Vec<_>, Vec<_>) = frames.unzip();
        // Otherwise it remembers another stretch, as in playing it may remember anything.
        if self.random.index(8) == 0 {
            self.pass.forget();
        }
        self.pass.forward(net, &inputs);
        let stretch =
            Stretch { amplitudes: &self.pass.amplitudes, gains: &gains, recording: &material.samples, start };
        self.report = self.rehearsal.run(stretch, weighting, &mut self.random, &mut self.pass.slopes);
        self.pass.backward(net, &mut self.gradients);
    }
}
