//! The way to the listener: the high-pass, distance, and Brown and Duda's spherical head.

use crate::params::{Params, Spatial};
use rustle_dsp::filter::{OnePole, Shelf, Svf, one_pole_coefficient};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::stream::{BLOCK, Block, RATE, glide};
use std::f32::consts::{FRAC_PI_2, TAU};

const HIGH_PASS_HZ: f32 = 100.0;
/// With one real pole, these make a Butterworth filter of the fifth order.
const QS: [f32; 2] = [0.618, 1.618];
/// The head's radius over the speed of sound.
const RADIUS_S: f32 = 0.0875 / 343.0;
/// The shadow's gain at high frequencies is least at this angle from an ear, and is then this.
const DARKEST: f32 = 150.0 / 360.0 * TAU;
const LEAST_GAIN: f32 = 0.1;
const MEMORY: usize = 40;
const SMOOTHING_S: f32 = 0.02;

#[derive(Clone, Copy)]
struct Ear {
    /// In samples.
    delay: f32,
    /// The gain at high frequencies.
    shadow: f32,
}

impl Ear {
    /// For a sound at `angle` from the way that it points.
    fn new(angle: f32) -> Self {
        let path = if angle < FRAC_PI_2 { 1.0 - angle.pinned_cos() } else { 1.0 + angle - FRAC_PI_2 };
        Self {
            delay: path * RADIUS_S * RATE,
            shadow: 1.0
                + LEAST_GAIN / 2.0
                + (1.0 - LEAST_GAIN / 2.0) * (angle / DARKEST * 0.5 * TAU).pinned_cos(),
        }
    }
}

/// What glides from block to block.
#[derive(Clone, Copy)]
struct Hearing {
    high_pass_share: f32,
    head_share: f32,
    gain: f32,
    ears: [Ear; 2],
}

impl Hearing {
    /// For a sound that is `right` and `ahead` of the listener, in metres.
    fn wanted(params: &Params, right: f32, ahead: f32) -> Self {
        let sideways = (right.pinned_atan2(ahead) + params.azimuth.to_radians()).pinned_sin();
        let ears = [-sideways, sideways].map(|towards| Ear::new(towards.pinned_acos()));
        let first = ears[0].delay.min(ears[1].delay);
        Self {
            high_pass_share: f32::from(params.high_pass),
            head_share: f32::from(params.spatial == Spatial::Head),
            gain: match params.spatial {
                Spatial::Off => 1.0,
                Spatial::Distance | Spatial::Head => (params.listener / right.pinned_hypot(ahead)).min(2.0),
            },
            ears: ears.map(|ear| Ear { delay: ear.delay - first, ..ear }),
        }
    }

    fn a_block_towards(self, wanted: Self) -> Self {
        let step = |mut now: f32, wanted: f32| glide(&mut now, wanted, SMOOTHING_S);
        Self {
            high_pass_share: step(self.high_pass_share, wanted.high_pass_share),
            head_share: step(self.head_share, wanted.head_share),
            gain: step(self.gain, wanted.gain),
            ears: [0, 1].map(|side| Ear {
                delay: step(self.ears[side].delay, wanted.ears[side].delay),
                shadow: step(self.ears[side].shadow, wanted.ears[side].shadow),
            }),
        }
    }

    fn changes_nothing(&self) -> bool {
        self.high_pass_share == 0.0 && self.head_share == 0.0 && self.gain == 1.0
    }
}

/// The value at frame `n` of a block over which it goes from `from` to `to`.
fn ramp(from: f32, to: f32, n: usize) -> f32 {
    from + (to - from) * n as f32 / BLOCK as f32
}

/// Lagrange's cubic through the four samples around `place`.
fn interpolate(line: &[f32], place: f32) -> f32 {
    let near = &line[place as usize - 1..][..4];
    let f = place.fract();
    let curve =
        (f - 2.0) * (near[0] - 2.0 * near[1] + near[2]) - (f + 1.0) * (near[1] - 2.0 * near[2] + near[3]);
    near[1] + f * (near[2] - near[1]) + f * (1.0 - f) * curve / 6.0
}

pub struct Ears {
    filters: [(OnePole, [Svf; 2]); 2],
    past: [f32; MEMORY],
    shadows: [f32; 2],
    now: Option<Hearing>,
    place: [f32; 2],
}

impl Default for Ears {
    fn default() -> Self {
        let mut sections = [Svf::default(); 2];
        sections.iter_mut().zip(QS).for_each(|(section, q)| section.tune(HIGH_PASS_HZ, q, RATE));
        Self {
            filters: [(OnePole::default(), sections); 2],
            past: [0.0; MEMORY],
            shadows: [0.0; 2],
            now: None,
            place: [0.0; 2],
        }
    }
}

impl Ears {
    /// Without a `place`, the sound stays where it was.
    pub fn process(&mut self, params: &Params, place: Option<[f32; 2]>, block: &mut Block) {
        self.place = place.unwrap_or(self.place);
        let wanted = Hearing::wanted(params, self.place[0], params.listener - self.place[1]);
        let from = self.now.unwrap_or(wanted);
        let to = *self.now.insert(from.a_block_towards(wanted));
        if !(from.changes_nothing() && to.changes_nothing()) {
            self.filter(from, to, block);
            self.pass_the_head(from, to, block);
        }
    }

    fn filter(&mut self, from: Hearing, to: Hearing, block: &mut Block) {
        let coefficient = one_pole_coefficient(HIGH_PASS_HZ, RATE);
        for (side, (low, [first, second])) in block.iter_mut().zip(&mut self.filters) {
            for (n, x) in side.iter_mut().enumerate() {
                let (_, high) = first.next(*x - low.next(*x, coefficient));
                let (_, high) = second.next(high);
                *x += ramp(from.high_pass_share, to.high_pass_share, n) * (high - *x);
                *x *= ramp(from.gain, to.gain, n);
            }
        }
    }

    fn pass_the_head(&mut self, from: Hearing, to: Hearing, block: &mut Block) {
        let line: [f32; MEMORY + BLOCK] = std::array::from_fn(|n| {
            if n < MEMORY { self.past[n] } else { 0.5 * (block[0][n - MEMORY] + block[1][n - MEMORY]) }
        });
        self.past.copy_from_slice(&line[BLOCK..]);
        let corner_hz = 2.0 / RADIUS_S / TAU;
        for (ear, (side, state)) in block.iter_mut().zip(&mut self.shadows).enumerate() {
            let shelf = Shelf::new(corner_hz, corner_hz / to.ears[ear].shadow, RATE);
            for (n, x) in side.iter_mut().enumerate() {
                // The cubic needs two samples past its place.
                let place = (MEMORY + n) as f32 - 2.0 - ramp(from.ears[ear].delay, to.ears[ear].delay, n);
                *x += ramp(from.head_share, to.head_share, n)
                    * (shelf.next(state, interpolate(&line, place)) - *x);
            }
        }
    }
}
