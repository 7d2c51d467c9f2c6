//! A door as a plate: its modes, driven by the push of a hand.

use super::Blow;
use crate::params::Hand;
use crate::sample::LEVEL_S;
use rustle_core::MAX_BLOCK;
use rustle_dsp::fast;
use rustle_dsp::modes::ModeBank;
use rustle_dsp::pinned::{self, Pinned};
use rustle_dsp::random::Random;
use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

const MODES: usize = 256;
/// The corner of the push's spectrum for knuckle, fist and palm at the middle force, and its octaves over all forces.
const HAND_HZ: [f32; 3] = [740.0, 330.0, 450.0];
const FORCE_OCTAVES: f32 = 1.6;
/// A push is over after this many time constants.
const PUSH_LENGTH: f32 = 24.0;
/// A fist or a palm stays on the door, and damps it by this much in 1/s.
pub const RESTING: f32 = 15.0;
/// Where it is struck and where it is heard from, as shares of its width and height.
const SPOT: [f32; 2] = [0.37, 0.71];
const EAR: [f32; 2] = [0.58, 0.43];
/// At the usual Variation, how far the hand strays.
const STRAY: f32 = 0.025;

struct Plate {
    lowest_hz: f32,
    /// Its height over its width.
    aspect: f32,
    /// A mode decays at the first in 1/s, and at the second for each hertz.
    damping: [f32; 2],
    /// Below this it radiates poorly.
    radiation_hz: f32,
    /// A factor on [`HAND_HZ`].
    hardness: f32,
}

/// In the order of the parameter's choices.
const PLATES: [Plate; 4] = [
    Plate { lowest_hz: 18.0, aspect: 2.4, damping: [34.0, 0.024], radiation_hz: 145.0, hardness: 1.0 },
    Plate { lowest_hz: 15.0, aspect: 2.4, damping: [34.0, 0.03], radiation_hz: 70.0, hardness: 0.65 },
    Plate { lowest_hz: 32.0, aspect: 2.2, damping: [11.0, 0.007], radiation_hz: 140.0, hardness: 1.7 },
    Plate { lowest_hz: 55.0, aspect: 1.5, damping: [24.0, 0.007], radiation_hz: 380.0, hardness: 2.3 },
];

#[derive(Clone, Copy)]
struct Mode {
    hz: f32,
    decay: f32,
    gain: f32,
    /// Its half waves across and up.
    waves: [f32; 2],
}

impl Mode {
    fn shape(&self, [x, y]: [f32; 2]) -> f32 {
        fast::sin_cos(0.5 * self.waves[0] * x).0 * fast::sin_cos(0.5 * self.waves[1] * y).0
    }
}

static DOORS: LazyLock<[Vec<Mode>; 4]> = LazyLock::new(|| {
    PLATES.each_ref().map(|plate| {
        let (mut random, stiffness) = (Random::new(plate.lowest_hz as u64), |across: f32, up: f32| {
            across * across + (up / plate.aspect).powi(2)
        });
        let mode = |index: usize| {
            let waves = [index % 16, index / 16].map(|count| count as f32 + 1.0);
            // Rails, panels and the frame make a real door's modes uneven. One that loses more is also louder.
            let (hz, loss) = (
                plate.lowest_hz * stiffness(waves[0], waves[1]) / stiffness(1.0, 1.0)
                    * (0.04 * random.bell()).pinned_exp(),
                (0.38 * random.spread()).pinned_exp(),
            );
            let radiated = (hz / plate.radiation_hz).powi(2);
            Mode {
                hz,
                decay: loss * (plate.damping[0] + plate.damping[1] * hz),
                gain: loss * radiated / (1.0 + radiated),
                waves,
            }
        };
        let mut modes: Vec<Mode> = (0..16 * 40).map(mode).collect();
        modes.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        modes.truncate(MODES);
        modes
    })
});

/// The harder the door, the more a knuckle clicks on it.
pub fn click(door: usize) -> f32 {
    0.25 * PLATES[door].hardness.clamp(1.0, 2.0).powi(2)
}

pub struct Door {
    rate: f32,
    doors: &'static [Vec<Mode>; 4],
    bank: ModeBank,
    /// The frequencies and decays of the latest knock.
    tuning: Option<[[f32; MODES]; 2]>,
    /// The push's time constant in frames, and how many of them it has lasted.
    push: Option<(f32, f32)>,
}

impl Door {
    pub fn new(rate: f32) -> Self {
        Self { rate, doors: &DOORS, bank: ModeBank::default(), tuning: None, push: None }
    }

    pub fn knock(&mut self, door: usize, blow: Blow, random: &mut Random) {
        let (modes, resting) = (&self.doors[door], if blow.hand == Hand::Knuckle { 0.0 } else { RESTING });
        let [hz, decays]: [[f32; MODES]; 2] = [
            std::array::from_fn(|at| modes[at].hz * blow.pitch),
            std::array::from_fn(|at| modes[at].decay + resting),
        ];
        self.bank.tune(&hz, &decays, self.rate);
        self.tuning = Some([hz, decays]);
        // A harder blow is over sooner.
        let octaves = FORCE_OCTAVES * (blow.force - 0.8) + 0.1 * blow.spread * random.bell();
        let corner_hz = HAND_HZ[blow.hand as usize] * PLATES[door].hardness * octaves.pinned_exp2();
        let spot = SPOT.map(|at| at + STRAY * blow.spread * random.bell());
        // A broad hand cannot push a short wave.
        let breadth = if blow.hand == Hand::Knuckle { 0.0 } else { 0.01 };
        let amplitude = |mode: &Mode| {
            mode.gain * mode.shape(spot) * (0.09 * mode.shape(spot) + mode.shape(EAR))
                / (1.0 + breadth * mode.waves[0].powi(2))
        };
        let energy = |mode: &Mode| {
            amplitude(mode).powi(2) / (1.0 + (mode.hz / corner_hz).powi(2)).powi(3)
                * -(-2.0 * mode.decay * LEVEL_S).pinned_exp_m1()
                / (4.0 * mode.decay)
        };
        let scale = blow.level / (modes.iter().map(energy).sum::<f32>() / LEVEL_S).sqrt();
        self.bank.couple(modes.iter().map(|mode| scale * amplitude(mode) * pinned::phasor(-PI / 2.0)));
        let constant = (self.rate / (TAU * corner_hz * blow.pitch)).max(0.7);
        self.push = Some((constant, blow.late_s * self.rate / constant));
    }

    pub fn transpose(&mut self, change: f32) {
        if let Some([hz, decays]) = &mut self.tuning {
            hz.iter_mut().for_each(|hz| *hz *= change);
            self.bank.tune(hz, decays, self.rate);
        }
    }

    /// Adds to `out`.
    pub fn render(&mut self, out: &mut [f32]) {
        let Some((constant, age)) = &mut self.push else { return self.bank.ring(out) };
        let mut force = [0.0; MAX_BLOCK];
        for x in &mut force[..out.len()] {
            *x = if *age < PUSH_LENGTH { 0.5 * *age * *age * (-*age).pinned_exp() / *constant } else { 0.0 };
            *age += constant.recip();
        }
        self.bank.drive(&force, out);
        self.push.take_if(|(_, age)| *age >= PUSH_LENGTH);
    }

    /// How loud it still is.
    pub fn settle(&mut self) -> f32 {
        self.bank.settle().max(self.push.is_some().into())
    }
}
