//! The steps of training: NoiseBandNet's own loss, through the synthesiser that will play the model.

use super::material::Material;
use super::shard::Shard;
use rustle_dsp::noise_bands::rehearsal::Report;
use rustle_dsp::random::Random;
use rustle_dsp::spectral_loss::Weighting;
use rustle_neural::band_net::BandNet;
use rustle_neural::optimiser::Adam;
use rustle_shell::Job;

/// Each has a thread. The number is fixed, so that the result does not depend on the computer's cores.
const SHARDS: usize = 2;
const GOLDEN: f64 = 0.618_033_988_749_895;
/// At the start. It falls on a straight line to nothing. Twice this learns less in a minute, and so does half.
const LEARNING_RATE: f32 = 0.0035;
const WARM_UP_STEPS: f32 = 10.0;
/// The published loss takes the root of the square error. This is the root's slope near where training ends.
const LINEAR_WEIGHT: f32 = 0.9;
/// The published loss's, at the recording's own level.
const FLOOR: f32 = 1e-4;
/// The rebate starts near what steady noise needs, and moves by this a step until the level is right.
const REBATE: f32 = 0.2;
const REBATE_SPEED: f32 = 0.002;
const MAX_REBATE: f32 = 0.6;

pub struct Trainer<'a> {
    material: &'a Material,
    pub net: BandNet,
    shards: [Shard; SHARDS],
    optimisers: Vec<Adam>,
    steps: usize,
    /// Where the last stretch began, from 0 to 1. Golden steps visit the whole recording evenly.
    place: f64,
    rebate: f32,
    /// Over the latest steps.
    recent: Report,
}

impl<'a> Trainer<'a> {
    pub fn new(material: &'a Material, mut net: BandNet, mut random: Random) -> Self {
        net.layers.iter_mut().for_each(|layer| layer.pack(true));
        Self {
            material,
            shards: std::array::from_fn(|index| Shard::new(&net, random.branch(index as u64))),
            optimisers: net.layers.iter().map(Adam::new).collect(),
            net,
            steps: 0,
            place: random.unit().into(),
            rebate: REBATE,
            recent: Report::default(),
        }
    }

    /// Over the latest steps.
    pub fn loss(&self) -> f32 {
        self.recent.loss()
    }

    /// What brings the network's output to the recording's level.
    pub fn gain(&self) -> f32 {
        let ratio = (self.recent.wanted_power / self.recent.played_power).sqrt();
        (if ratio.is_nan() { 1.0 } else { ratio.clamp(0.25, 4.0) }) / self.material.scale
    }

    /// `done` is how far through the training this step is.
    pub fn step(&mut self, done: f32, job: &Job) {
        let (material, net) = (self.material, &self.net);
        let floor = FLOOR * material.scale.min(1.0);
        let weighting =
            Weighting { power: material.power, floor, linear: LINEAR_WEIGHT, rebate: self.rebate };
        let starts = [0; SHARDS].map(|_| {
            self.place = (self.place + GOLDEN).fract();
            (self.place * material.frames.len() as f64) as usize
        });
        job.in_parallel(self.shards.iter_mut().zip(starts), |(shard, start)| {
            shard.run(net, material, weighting, start)
        });
        for (index, shard) in self.shards.iter().enumerate() {
            let share = (4.0 / (SHARDS * self.steps + index + 4) as f32).max(0.003);
            self.recent.move_towards(&shard.report, share);
        }
        let shortfall = 1.0 - self.recent.played_power / self.recent.wanted_power.max(1e-20);
        self.rebate = (self.rebate + REBATE_SPEED * shortfall.max(-1.0)).clamp(0.0, MAX_REBATE);

        self.steps += 1;
        let rate = LEARNING_RATE * (self.steps as f32 / WARM_UP_STEPS).min(1.0) * (1.0 - done).max(0.01);
        let [first, second] = &mut self.shards;
        let gradients = first.gradients.iter_mut().zip(&second.gradients);
        let mut layers: Vec<_> =
            self.net.layers.iter_mut().zip(&mut self.optimisers).zip(gradients).collect();
        // The bands' layer is half of the work.
        let bands = layers.split_off(layers.len() - 1);
        job.in_parallel([layers, bands], |layers| {
            for ((layer, optimiser), (gradient, other)) in layers {
                gradient.iter_mut().zip(other.iter()).for_each(|(sum, slope)| *sum += slope);
                optimiser.step(layer, gradient, rate);
            }
        });
    }
}
