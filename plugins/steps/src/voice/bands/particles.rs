//! Separate grains: each strikes a bank of broad resonators with a random part of the frame's spectrum.

use super::Frame;
use rustle_dsp::modes::ModeBank;
use rustle_dsp::noise_bands::{FRAME_HZ, GROUPS, group_edge_hz};
use rustle_dsp::pings::{Ping, Pings};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{Complex32, fast};

const RESONATORS: usize = 64;
const RANGE_HZ: [f32; 2] = [70.0, 18_000.0];
/// Grains are small, so what lies below this stays in the noise, where there is any.
pub const SMALLEST_HZ: f64 = 500.0;
/// From soft grains to crunchy ones, the nepers a second that a resonator's amplitude decays for each hertz.
const DAMPING: [f32; 2] = [0.05, 0.18];
const LEAST_DECAY: f32 = 90.0;
/// For crunchy grains, the standard deviation of the logarithm of each resonator's part, which gives each a pitch.
const COLOURING: f32 = 0.85;
/// Grains a second with no force, and for each body weight.
const DENSITY: [f32; 2] = [60.0, 260.0];
/// The classical engine has no noise between its grains, so it needs more of them.
const CLASSICAL_DENSITY: f32 = 6.0;
const BUBBLES_PER_S: f32 = 150.0;
const BUBBLE_RISE: f32 = 0.2;
/// From about 280 Hz to 8 kHz.
const BUBBLE_GROUPS: std::ops::Range<usize> = 6..162;

pub struct Particles {
    bank: ModeBank,
    bubbles: Pings<48>,
    hz: [f32; RESONATORS],
    decays: [f32; RESONATORS],
    /// What the decays were set for.
    crunch: f32,
    /// For each group of bands, the resonator nearest to it.
    nearest: [u8; GROUPS],
    /// The energy that has built up in each resonator since the last grain.
    owed: [f32; RESONATORS],
    wait: f32,
    random: Random,
    rate: f32,
    /// The factor on every frequency.
    ratio: f32,
}

impl Particles {
    pub fn new(rate: f32) -> Self {
        let steps = (RANGE_HZ[1] / RANGE_HZ[0]).pinned_ln() / (RESONATORS - 1) as f32;
        let hz = std::array::from_fn(|index| RANGE_HZ[0] * (steps * index as f32).pinned_exp());
        let nearest = std::array::from_fn(|group| {
            let centre = 0.5 * (group_edge_hz(group) + group_edge_hz(group + 1)) as f32;
            ((centre / RANGE_HZ[0]).pinned_ln() / steps).round().clamp(0.0, RESONATORS as f32 - 1.0) as u8
        });
        Self {
            bank: ModeBank::default(),
            bubbles: Pings::default(),
            hz,
            decays: [LEAST_DECAY; RESONATORS],
            crunch: f32::NAN,
            nearest,
            owed: [0.0; RESONATORS],
            wait: 0.0,
            random: Random::default(),
            rate,
            ratio: 1.0,
        }
    }

    pub fn start(&mut self, random: Random, ratio: f32) {
        self.bank.reset();
        (self.bubbles, self.ratio) = (Pings::default(), ratio);
        (self.owed, self.wait, self.crunch, self.random) = ([0.0; RESONATORS], 0.0, f32::NAN, random);
    }

    pub fn transpose(&mut self, ratio: f32) {
        self.ratio = ratio;
        self.tune();
    }

    fn tune(&mut self) {
        self.bank.tune(&self.hz.map(|hz| hz * self.ratio), &self.decays, self.rate);
    }

    /// Adds to `out`, and returns how loud it still is.
    pub fn render(&mut self, out: &mut [f32]) -> f32 {
        self.bank.ring(out);
        self.bank.settle().max(self.bubbles.render(self.rate, [out]).into())
    }

    /// May start a bubble, at a frequency that is the likelier the more power a frame has there.
    pub fn bubble(&mut self, powers: &[f32; GROUPS], late_s: f32) {
        let (chance, powers) = (BUBBLES_PER_S / FRAME_HZ as f32, &powers[BUBBLE_GROUPS]);
        let total: f32 = powers.iter().sum();
        if total > 0.0 && self.random.unit() < chance {
            let mut left = total * self.random.unit();
            let group = BUBBLE_GROUPS.start
                + powers
                    .iter()
                    .take_while(|power| {
                        left -= *power;
                        left > 0.0
                    })
                    .count();
            let hz = self.random.between(group_edge_hz(group) as f32, group_edge_hz(group + 1) as f32);
            let energy = total / (chance * FRAME_HZ as f32) * self.random.wait().powi(2) / 2.0;
            let bubble = Ping::bubble(hz * self.ratio, BUBBLE_RISE * self.random.unit(), energy);
            self.bubbles.start(Ping { age_s: late_s, ..bubble });
        }
    }

    /// Takes in a frame's powers. A grain, if one is due, began `late_s` before the next sample.
    pub fn advance(&mut self, frame: &Frame, is_classical: bool, late_s: f32) {
        for (&resonator, power) in self.nearest.iter().zip(&frame.grains) {
            self.owed[usize::from(resonator)] += power / FRAME_HZ as f32;
        }
        self.wait -= (DENSITY[0] + DENSITY[1] * frame.force)
            * if is_classical { CLASSICAL_DENSITY } else { 1.0 }
            / FRAME_HZ as f32;
        if self.wait > 0.0 {
            return;
        }
        // A long wait makes a large grain, so sizes spread widely while the energy stays right.
        self.wait = self.random.wait();
        let crunch = (20.0 * frame.crunchy_power / (frame.power + 1e-30)).round() / 20.0;
        if std::mem::replace(&mut self.crunch, crunch) != crunch {
            self.decays =
                self.hz.map(|hz| (hz * (DAMPING[0] + crunch * (DAMPING[1] - DAMPING[0]))).max(LEAST_DECAY));
            self.tune();
        }
        let colouring = COLOURING * crunch;
        let (owed, random) = (std::mem::replace(&mut self.owed, [0.0; RESONATORS]), &mut self.random);
        let strike = |((energy, hz), decay): ((f32, f32), f32)| {
            // It starts from zero, so that it has no click above its own band.
            let size = (4.0 * decay * energy).sqrt()
                * random.bell()
                * (colouring * (random.bell() - colouring)).pinned_exp()
                * (-decay * late_s).pinned_exp();
            let (sin, cos) = fast::sin_cos(hz * self.ratio * late_s);
            Complex32::new(size * sin, -size * cos)
        };
        self.bank.strike(owed.into_iter().zip(self.hz).zip(self.decays).map(strike));
    }
}
