//! One thread's part of a training step: play a stretch, compare it, and find the gradient.

use super::material::Material;
use rustle_dsp::aligned::Floats;
use rustle_dsp::energy;
use rustle_dsp::noise_bands::{BANDS, Carriers, HOP, RATE, REACH, Synth, Tuning};
use rustle_dsp::random::Random;
use rustle_dsp::spectral_loss::{SpectralLoss, Weighting};
use rustle_neural::band_net::{BandNet, Pass};

/// Twice the loss's longest window.
const FRAMES: usize = 512;
const WINDOW: usize = 2 * REACH * HOP + 1;
const SAMPLES: usize = (FRAMES - 1) * HOP + WINDOW;
/// A stretch fades in and out over this many samples, so that its ends add nothing to the spectra.
const TAPER: usize = 1024;

/// Means over a stretch.
#[derive(Clone, Copy, Default)]
pub struct Report {
    pub log_error: f32,
    pub square_error: f32,
    pub played_power: f32,
    pub wanted_power: f32,
}

impl Report {
    pub fn move_towards(&mut self, other: &Self, share: f32) {
        self.log_error += share * (other.log_error - self.log_error);
        self.square_error += share * (other.square_error - self.square_error);
        self.played_power += share * (other.played_power - self.played_power);
        self.wanted_power += share * (other.wanted_power - self.wanted_power);
    }
}

pub struct Shard {
    pass: Pass,
    synth: Synth,
    carriers: Carriers,
    loss: SpectralLoss,
    random: Random,
    taper: Vec<f32>,
    pub gradients: Vec<Floats>,
    pub report: Report,
}

impl Shard {
    pub fn new(net: &BandNet, random: Random) -> Self {
        let taper = |n: usize| {
            let edge = n.min(SAMPLES - 1 - n).saturating_sub((2 * REACH - 1) * HOP).min(TAPER);
            0.5 - 0.5 * (std::f32::consts::PI * edge as f32 / TAPER as f32).cos()
        };
        Self {
            pass: Pass::for_training(FRAMES),
            synth: Synth::new(RATE as f32),
            carriers: Carriers::default(),
            loss: SpectralLoss::default(),
            random,
            taper: (0..SAMPLES).map(taper).collect(),
            gradients: net.layers.iter().map(|layer| Floats::zeros(layer.weights.len())).collect(),
            report: Report::default(),
        }
    }

    /// On the stretch that begins at frame `start`.
    pub fn run(&mut self, net: &BandNet, material: &Material, weighting: Weighting, start: usize) {
        let count = material.frames.len();
        let (inputs, gains): (Vec<_>, Vec<_>) =
            (start..start + FRAMES).map(|frame| material.frames[frame % count]).unzip();
        // Otherwise it remembers another stretch, as in playing it may remember anything.
        if self.random.index(8) == 0 {
            self.pass.forget();
        }
        self.pass.forward(net, &inputs);
        let (noise, mut played) = (Random::new(self.random.bits()), vec![0.0; SAMPLES]);
        self.carriers.start(noise.clone());
        for (frame, (amplitudes, gain)) in self.pass.amplitudes.chunks(BANDS).zip(&gains).enumerate() {
            let mut window = [0.0; WINDOW];
            self.synth.add(&mut self.carriers, amplitudes, Tuning::NONE, 0.0, &mut window);
            played[frame * HOP..].iter_mut().zip(window).for_each(|(out, x)| *out += gain * x);
        }
        let circle = material.samples[(start + count - REACH) % count * HOP..]
            .iter()
            .chain(material.samples.iter().cycle());
        let wanted: Vec<f32> = circle.zip(&self.taper).map(|(x, weight)| x * weight).collect();
        played.iter_mut().zip(&self.taper).for_each(|(x, weight)| *x *= weight);

        let mut slopes = vec![0.0; SAMPLES];
        let errors = self.loss.compare([&played, &wanted], weighting, self.random.unit(), &mut slopes);
        let [played_power, wanted_power] =
            [&played, &wanted].map(|samples| (energy(samples) / SAMPLES as f64) as f32);
        self.report =
            Report { log_error: errors.log, square_error: errors.square, played_power, wanted_power };

        slopes.iter_mut().zip(&self.taper).for_each(|(slope, weight)| *slope *= weight);
        self.carriers.start(noise);
        for (frame, (at_bands, gain)) in self.pass.slopes.chunks_mut(BANDS).zip(&gains).enumerate() {
            let mut window = [0.0; WINDOW];
            window.iter_mut().zip(&slopes[frame * HOP..]).for_each(|(x, slope)| *x = gain * slope);
            self.synth.carry_back(&mut self.carriers, &window, at_bands);
        }
        self.pass.backward(net, &mut self.gradients);
    }
}
