//! What the network is to learn: NoiseBandNet's own loss, through the synthesiser that will play the model.
//!
//! Only the decoder learns. Training the GRU too leaves a worse model, as it unsettles what the sketch found.

use super::dataset::Dataset;
use super::plateau::Plateau;
use rustle_core::Job;
use rustle_dsp::random::Random;
use rustle_learn::loss::{FRAMES, Report, Stretch, SynthesisLoss, Weighting};
use rustle_learn::{Gradients, Objective};
use rustle_neural::band_net::{BandNet, Pass};
use rustle_neural::layers::Layer;

pub const SHARDS: usize = 2;
const GOLDEN: f64 = 0.618_033_988_749_895;
/// The published loss takes the root of the square error. This is the root's slope near where training ends.
const LINEAR_WEIGHT: f32 = 0.9;
/// The published loss's, at the recording's own level.
const FLOOR: f32 = 1e-4;
/// The rebate starts near what steady noise needs, and moves by this a step until the level is right.
const REBATE: f32 = 0.2;
const REBATE_SPEED: f32 = 0.002;
const MAX_REBATE: f32 = 0.6;
/// One stretch in this many starts with no memory. The others remember another stretch, as in playing the network may
/// remember anything.
const FORGET_EVERY: usize = 8;

pub struct Resynthesis<'a> {
    dataset: &'a Dataset,
    pub net: BandNet,
    shards: [Shard; SHARDS],
    stretches: usize,
    /// Where the last stretch began, from 0 to 1. Golden steps visit the whole recording evenly.
    place: f64,
    rebate: f32,
    /// Over the latest steps.
    recent: Report,
    plateau: Plateau,
}

/// One thread's part of a step: the gradient on one stretch.
struct Shard {
    pass: Pass,
    loss: SynthesisLoss,
    random: Random,
    report: Report,
}

impl Shard {
    /// On the stretch that begins at frame `start`.
    fn run(
        &mut self,
        net: &BandNet,
        dataset: &Dataset,
        weighting: Weighting,
        start: usize,
        gradients: &mut Gradients,
    ) {
        let frames = (start..start + FRAMES).map(|frame| dataset.frames[frame % dataset.frames.len()]);
        let (inputs, gains): (Vec<_>, Vec<_>) = frames.unzip();
        if self.random.index(FORGET_EVERY) == 0 {
            self.pass.forget();
        }
        self.pass.forward(net, &inputs);
        let stretch =
            Stretch { amplitudes: &self.pass.amplitudes, gains: &gains, recording: &dataset.samples, start };
        self.report = self.loss.run(stretch, weighting, &mut self.random, &mut self.pass.slopes);
        self.pass.backward_through_decoder(net, gradients);
    }
}

impl<'a> Resynthesis<'a> {
    pub fn new(dataset: &'a Dataset, net: BandNet, plateau: Plateau, mut random: Random) -> Self {
        let shard = |index: usize| Shard {
            pass: Pass::for_training(FRAMES),
            loss: SynthesisLoss::default(),
            random: random.branch(index as u64),
            report: Report::default(),
        };
        let shards = std::array::from_fn(shard);
        Self {
            dataset,
            net,
            shards,
            stretches: 0,
            place: random.unit().into(),
            rebate: REBATE,
            recent: Report::default(),
            plateau,
        }
    }

    /// Over the latest steps.
    pub fn loss(&self) -> f32 {
        self.recent.loss()
    }

    /// Takes in the loss of the network as it is, and learns nothing.
    pub fn try_out(&mut self, job: &Job) {
        self.layers().for_each(|layer| layer.pack(true));
        let mut gradients = self.zero_gradients();
        self.evaluate(&mut gradients, job);
    }
}

impl Objective for Resynthesis<'_> {
    const SHARDS: usize = SHARDS;
    const BOOST: Option<f32> = Some(3.0);

    fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.net.decoder_mut().iter_mut()
    }

    fn has_settled(&self) -> bool {
        self.plateau.is_reached()
    }

    fn evaluate(&mut self, gradients: &mut [Gradients], job: &Job) {
        let floor = FLOOR * self.dataset.scale.min(1.0);
        let weighting =
            Weighting { power: self.dataset.power, floor, linear: LINEAR_WEIGHT, rebate: self.rebate };
        let starts = [0; SHARDS].map(|_| {
            self.place = (self.place + GOLDEN).fract();
            (self.place * self.dataset.frames.len() as f64) as usize
        });
        job.in_parallel(self.shards.iter_mut().zip(starts).zip(gradients), |((shard, start), gradients)| {
            shard.run(&self.net, self.dataset, weighting, start, gradients);
        });
        for shard in &self.shards {
            // A running mean over the last quarter of the stretches, and at most a few hundred.
            let share = (4.0 / (self.stretches + 4) as f32).max(0.003);
            self.recent.move_towards(&shard.report, share);
            self.stretches += 1;
            self.plateau.add(&shard.report);
        }
        let shortfall = 1.0 - self.recent.played_power / self.recent.wanted_power.max(1e-20);
        self.rebate = (self.rebate + REBATE_SPEED * shortfall.max(-1.0)).clamp(0.0, MAX_REBATE);
    }
}
