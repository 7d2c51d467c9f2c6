//! One take of a body's modes: varied, tuned and excited.

use crate::model::Mode;
use crate::params::Params;
use crate::sound::Body;
use crate::striker::Striker;
use rustle_dsp::Complex32;
use rustle_dsp::modes::{MAX_MODES, ModeBank};
use rustle_dsp::pinned::{self, Pinned};
use rustle_dsp::random::{Random, Wander};
use std::f32::consts::{PI, TAU};

/// Spreads at the default Variation, as logarithms: of each mode's frequency (5 cents), decay and gain.
const DETUNE: f32 = 0.003;
const DECAY_SPREAD: f32 = 0.09;
const GAIN_SPREAD: f32 = 0.24;
/// Modes within this share of each other are detuned together, so that pairs keep their beat.
const DETUNE_SPAN: f32 = 0.06;
/// Limits on decay, in 1/s: a minute of ring, and under a millisecond.
const DECAY_RANGE: [f32; 2] = [0.115, 10_000.0];

/// The parameters that choose a take's modes.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shape {
    pub body: usize,
    pub count: usize,
    /// From 0, with the whole residue, to 1, with none.
    pub solo: f32,
    /// 1 at the default Variation.
    pub variation: f32,
}

/// What retunes a ringing take.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Tuning {
    pub pitch: f32,
    /// A factor on the time that it rings.
    pub ring: f32,
    /// From -1 to 1.
    pub damping: f32,
    /// Extra decay from being touched, in 1/s.
    pub contact: f32,
}

/// The factor on the decay of a mode that is at `ratio` times the centre of the body's spectrum.
pub fn damping_factor(ratio: f32, damping: f32) -> f32 {
    let exponent = damping * if damping > 0.0 { 1.0 } else { 0.45 };
    (1.0 + ratio.powi(2)).pinned_powf(exponent)
}

#[derive(Clone, Copy)]
pub struct Blow {
    pub strength: f32,
    /// One over the corner, in Hz, of a one-pole low-pass.
    pub softness: f32,
}

impl Shape {
    pub fn new(body: usize, params: &Params, own_residue: bool) -> Self {
        let residue = if own_residue { params.residue / 100.0 } else { 0.0 };
        Self {
            body,
            count: params.modes as usize,
            solo: 1.0 - residue * residue,
            variation: params.variation / 50.0,
        }
    }
}

pub struct Resonator {
    rate: f32,
    /// For the sum and the difference of left and right.
    banks: [ModeBank; 2],
    channels: usize,
    /// The modes in use. It never shrinks while they ring.
    count: usize,
    shape: Shape,
    modes: [Mode; MAX_MODES],
    /// Each mode's decay before tuning, for the Damping that it was worked out at.
    damped: [f32; MAX_MODES],
    /// Each mode's frequency before tuning, side by side so that a sweep is quick.
    hz: [f32; MAX_MODES],
    damped_for: Option<f32>,
    decays: [f32; MAX_MODES],
    /// The amplitudes of the latest contact.
    amplitudes: [[Complex32; MAX_MODES]; 2],
    /// What the unvaried modes add up to on their first sample, and their energy.
    opening: [f32; 2],
    energy: f32,
}

impl Resonator {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            banks: Default::default(),
            channels: 1,
            count: 0,
            shape: Shape::default(),
            modes: [Mode::default(); MAX_MODES],
            damped: [1.0; MAX_MODES],
            hz: [0.0; MAX_MODES],
            damped_for: None,
            decays: [1.0; MAX_MODES],
            amplitudes: [[Complex32::ZERO; MAX_MODES]; 2],
            opening: [0.0; 2],
            energy: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.banks.iter_mut().for_each(ModeBank::reset);
        (self.count, self.channels) = (0, 1);
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Chooses this take's frequencies and decays. Follow it with [`Self::tune`].
    pub fn set_shape(&mut self, body: &Body, shape: Shape, random: &Random) {
        self.shape = shape;
        self.count = self.count.max(shape.count.min(body.modes.len()));
        self.channels = self.channels.max(1 + usize::from(body.stereo));
        (self.opening, self.energy, self.damped_for) = ([0.0; 2], 0.0, None);
        let [mut detune, mut decay] = [0, 1].map(|label| Wander::new(random.branch(label)));
        let mut below_hz = 1.0;
        for &(index, apart) in &body.ladder {
            let mut mode = body.modes[index].soloed(shape.solo);
            let interval = mode.hz / std::mem::replace(&mut below_hz, mode.hz) - 1.0;
            mode = body.edits[index].apply(mode);
            self.opening = [self.opening[0] + mode.mid.re, self.opening[1] + mode.side.re];
            self.energy += mode.energy();
            mode.hz *= 1.0 + DETUNE * shape.variation * detune.advance(apart.min(interval / DETUNE_SPAN));
            mode.decay *= (DECAY_SPREAD * shape.variation * decay.advance(apart)).pinned_exp();
            self.modes[index] = mode;
        }
    }

    pub fn tune(&mut self, body: &Body, tuning: Tuning) {
        let modes = &self.modes[..self.count];
        if self.damped_for.replace(tuning.damping) != Some(tuning.damping) {
            for ((decay, hz), mode) in self.damped.iter_mut().zip(&mut self.hz).zip(modes) {
                *decay = mode.decay * damping_factor(mode.hz / body.centre_hz, tuning.damping);
                *hz = mode.hz;
            }
        }
        let hz = self.hz.map(|hz| hz * tuning.pitch);
        let haste = tuning.pitch / tuning.ring;
        for (decay, damped) in self.decays.iter_mut().zip(&self.damped[..self.count]) {
            *decay = (damped * haste + tuning.contact).clamp(DECAY_RANGE[0], DECAY_RANGE[1]);
        }
        for bank in &mut self.banks[..self.channels] {
            bank.tune(&hz[..self.count], &self.decays[..self.count], self.rate);
        }
    }

    /// Chooses how strongly one contact moves each mode, keeping the energy of the whole.
    /// `position` is from 0 to 1.
    pub fn touch(&mut self, body: &Body, position: f32, random: Random) {
        self.amplitudes = [[Complex32::ZERO; MAX_MODES]; 2];
        let (mut gains, mut energy) = (Wander::new(random), 1e-30);
        for &(index, apart) in &body.ladder {
            let mut gain = (GAIN_SPREAD * self.shape.variation * gains.advance(apart)).pinned_exp();
            let mode = &self.modes[index];
            if index >= self.shape.count {
                continue;
            }
            if position > 0.0 {
                // In a bar or a plate, the number of nodes grows with the root of the frequency.
                let shape =
                    (PI * position * 2.2 * (body.modes[index].hz / body.centre_hz).sqrt()).pinned_cos();
                gain *= 0.1 + 0.9 * shape * shape;
            }
            (self.amplitudes[0][index], self.amplitudes[1][index]) = (mode.mid * gain, mode.side * gain);
            energy += gain * gain * mode.energy();
        }
        let makeup = (self.energy / energy).sqrt().min(4.0);
        for (amplitudes, opening) in self.amplitudes.iter_mut().zip(self.opening) {
            let amplitudes = &mut amplitudes[..self.count];
            amplitudes.iter_mut().for_each(|amplitude| *amplitude *= makeup);
            // Varied modes no longer cancel on the first sample, which would click. The short loud
            // ones can best afford to make up the difference.
            let slack = |amplitude: &Complex32, mode: &Mode| amplitude.norm_sqr() * mode.decay;
            let step = amplitudes.iter().map(|amplitude| amplitude.re).sum::<f32>() - opening;
            let share = step
                / (amplitudes.iter().zip(&self.modes).map(|(a, mode)| slack(a, mode)).sum::<f32>() + 1e-30);
            for (amplitude, mode) in amplitudes.iter_mut().zip(&self.modes) {
                let limit = amplitude.norm_sqr().sqrt();
                amplitude.re -= (share * slack(amplitude, mode)).min(limit).max(-limit);
            }
        }
    }

    /// Makes the latest contact one for a lasting force.
    pub fn grip(&mut self) {
        for amplitudes in &mut self.amplitudes {
            amplitudes
                .iter_mut()
                .zip(&self.modes[..self.count])
                .for_each(|(amplitude, mode)| *amplitude *= mode.grip());
        }
    }

    /// Strikes with the latest contact. `late_s` is how long ago it should have landed, under a
    /// frame and at the body's own pitch.
    pub fn strike(&mut self, blow: Blow, late_s: f32) {
        let shape = |mode: &Mode| {
            let turn = if late_s == 0.0 { Complex32::ONE } else { pinned::phasor(TAU * mode.hz * late_s) };
            turn * blow.strength / Complex32::new(1.0, mode.hz * blow.softness)
        };
        for (bank, amplitudes) in self.banks.iter_mut().zip(&self.amplitudes).take(self.channels) {
            bank.strike(amplitudes.iter().zip(&self.modes).map(|(amplitude, mode)| amplitude * shape(mode)));
        }
    }

    /// Connects the input with the latest contact. A unit impulse is then a strike of `gain`.
    pub fn couple(&mut self, gain: f32) {
        for (bank, amplitudes) in self.banks.iter_mut().zip(&self.amplitudes).take(self.channels) {
            bank.couple(amplitudes.iter().map(|amplitude| amplitude * gain));
        }
    }

    fn contact_power(&self) -> impl Iterator<Item = f32> {
        self.amplitudes[0]
            .iter()
            .zip(&self.amplitudes[1])
            .take(self.count)
            .map(|(mid, side)| mid.norm_sqr() + side.norm_sqr())
    }

    /// The integral over time of the square of a strike, as tuned.
    pub fn strike_energy(&self) -> f32 {
        self.contact_power().zip(&self.decays).map(|(power, decay)| power / (4.0 * decay)).sum::<f32>()
            + 1e-20
    }

    /// How much more energy `striker`'s force gives the modes than a unit impulse.
    pub fn response_to(&self, striker: &Striker) -> f32 {
        let weights = self.contact_power().zip(&self.modes).map(|(power, mode)| (power / mode.decay, mode));
        let (driven, plain) = weights.fold((1e-20, 1e-20), |(driven, plain), (weight, mode)| {
            (driven + weight * striker.power_at(mode.hz, mode.decay), plain + weight)
        });
        driven / plain
    }

    /// Adds to the sum and difference channels.
    pub fn render(&mut self, force: Option<&[f32]>, out: [&mut [f32]; 2]) {
        for (bank, out) in self.banks.iter_mut().zip(out).take(self.channels) {
            match force {
                Some(force) => bank.drive(force, out),
                None => bank.ring(out),
            }
        }
    }

    /// The amplitude that is left.
    pub fn settle(&mut self) -> f32 {
        self.banks[..self.channels].iter_mut().map(ModeBank::settle).sum()
    }
}
