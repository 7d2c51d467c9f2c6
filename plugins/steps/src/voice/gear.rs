//! What the walker carries: each step jolts it, and its parts strike each other until they settle. These are designed,
//! and fitted to no recording.

use super::mixer::{Mixer, STRIDE, STRIDE_S};
use crate::params::{Gear, Mode, Params};
use rustle_dsp::db_to_gain;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_events::{Atom, Player};

/// The gear moves this long after the foot, and its jolt dies away by a factor of e in this long.
const LAG_S: f32 = 0.025;
const SETTLING_S: f32 = 0.13;
const SETTLED: f32 = 0.02;

/// Things of one kind.
struct Parts {
    /// Each has a lowest partial of its own within this range, and others at these multiples of that.
    count: usize,
    range_hz: [f32; 2],
    partials: &'static [f32],
    /// In 1/s, of the lowest. Higher partials die sooner.
    decay: f32,
    /// Just after a step of the usual strength.
    hits_per_s: f32,
    amplitude: f32,
}

/// The modes of a free bar, and roughly those of a plate.
const BAR: &[f32] = &[1.0, 2.756, 5.404];
const PLATE: &[f32] = &[1.0, 1.73, 2.33, 3.91, 4.11, 6.3, 8.6];

fn parts(gear: Gear) -> &'static [Parts] {
    match gear {
        Gear::None => &[],
        Gear::Keys => &[
            Parts {
                count: 7,
                range_hz: [2300.0, 6500.0],
                partials: BAR,
                decay: 40.0,
                hits_per_s: 75.0,
                amplitude: 0.02,
            },
            // The ring that holds them.
            Parts {
                count: 20,
                range_hz: [3000.0, 12_000.0],
                partials: &[1.0],
                decay: 900.0,
                hits_per_s: 120.0,
                amplitude: 0.02,
            },
        ],
        Gear::Armour => &[
            Parts {
                count: 6,
                range_hz: [330.0, 950.0],
                partials: PLATE,
                decay: 38.0,
                hits_per_s: 26.0,
                amplitude: 0.036,
            },
            // Mail.
            Parts {
                count: 60,
                range_hz: [3500.0, 11_000.0],
                partials: &[1.0, 1.47],
                decay: 260.0,
                hits_per_s: 420.0,
                amplitude: 0.014,
            },
        ],
        Gear::Backpack => &[
            Parts {
                count: 4,
                range_hz: [70.0, 150.0],
                partials: &[1.0, 1.9, 3.1],
                decay: 55.0,
                hits_per_s: 14.0,
                amplitude: 0.035,
            },
            // What is in it, and its cloth.
            Parts {
                count: 9,
                range_hz: [280.0, 1100.0],
                partials: &[1.0, 2.4],
                decay: 190.0,
                hits_per_s: 30.0,
                amplitude: 0.022,
            },
            Parts {
                count: 400,
                range_hz: [900.0, 8000.0],
                partials: &[1.0],
                decay: 2600.0,
                hits_per_s: 2400.0,
                amplitude: 0.013,
            },
        ],
    }
}

pub struct Carried {
    player: Player,
    block: Vec<f32>,
    random: Random,
    /// How hard it is being shaken, from 0, and the next jolt with the time until it.
    jolt: f32,
    coming: Option<(f32, f32)>,
    /// The automated force, as it last was.
    force: f32,
}

impl Carried {
    pub fn new(rate: f32) -> Self {
        let block = vec![0.0; (STRIDE_S * rate) as usize + 2];
        Self {
            player: Player::new(rate),
            block,
            random: Random::default(),
            jolt: 0.0,
            coming: None,
            force: 0.0,
        }
    }

    pub fn start(&mut self, mut random: Random) {
        self.player.reset(&mut random);
        self.random = random;
        self.jolt = 0.0;
        self.coming = None;
        self.force = 0.0;
    }

    pub fn jolt(&mut self, params: &Params, strength: f32) {
        if params.gear != Gear::None && params.mode != Mode::Force {
            let landing = params.gait().heights()[0] * (0.4 + 0.6 * params.handles()[0]);
            let hurry = 1.0 + 0.5 * params.gait().running(params.pace);
            self.coming = Some((strength * landing * hurry, LAG_S));
        }
    }

    /// An automated force jolts it by as much as it rises.
    pub fn press(&mut self, params: &Params, force: f32) {
        let rise = force - std::mem::replace(&mut self.force, force);
        if params.gear != Gear::None {
            self.jolt += rise.max(0.0);
        }
    }

    pub fn is_sounding(&self) -> bool {
        self.coming.is_some() || self.jolt > 0.0 || self.player.is_sounding()
    }

    /// Plays a stride from the mixer's present frame.
    pub fn play(&mut self, params: &Params, ratio: f32, mixer: &mut Mixer) {
        if !self.is_sounding() {
            return;
        }
        self.coming = self.coming.map(|(jolt, wait_s)| (jolt, wait_s - STRIDE_S));
        if let Some((jolt, _)) = self.coming.take_if(|(_, wait_s)| *wait_s <= 0.0) {
            self.jolt = self.jolt.max(jolt);
        }
        if self.jolt > 0.0 {
            parts(params.gear).iter().for_each(|parts| self.rattle(parts, db_to_gain(params.gear_level)));
            self.jolt =
                Some(self.jolt * (1.0 - STRIDE_S / SETTLING_S)).filter(|&jolt| jolt > SETTLED).unwrap_or(0.0);
        }
        let span = mixer.span(STRIDE);
        let block = &mut self.block[..(span.end - span.start) as usize];
        block.fill(0.0);
        self.player.add_atoms(ratio, block);
        mixer.add(span.start, block, 1.0, 0.0);
    }

    /// The hits of one stride, as a Poisson process.
    fn rattle(&mut self, parts: &Parts, gain: f32) {
        let hits_per_s = parts.hits_per_s * self.jolt.min(2.0);
        let mut start_s = self.random.wait() / hits_per_s;
        while start_s < STRIDE_S {
            // The same part has the same pitch on every step, and in every take.
            let lowest_hz = Random::new(self.random.index(parts.count) as u64).among(parts.range_hz);
            let size = gain * parts.amplitude * self.jolt.sqrt() * (0.5 * self.random.bell()).pinned_exp();
            for partial in parts.partials {
                let amplitude = size * self.random.spread();
                self.player.strike(Atom {
                    start_s,
                    hz: lowest_hz * partial,
                    decay: parts.decay * partial.sqrt(),
                    amplitude,
                });
            }
            start_s += self.random.wait() / hits_per_s;
        }
    }
}
