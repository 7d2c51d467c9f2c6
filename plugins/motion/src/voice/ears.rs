//! The way to the listener: the high-pass, distance, and Brown and Duda's spherical head.

use crate::params::Params;
use rustle_dsp::filter::{OnePole, Shelf, Svf, approach};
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

/// The delay in samples, and the gain at high frequencies.
fn ear(angle: f32) -> [f32; 2] {
    let path = if angle < FRAC_PI_2 { 1.0 - angle.pinned_cos() } else { 1.0 + angle - FRAC_PI_2 };
    [
        path * RADIUS_S * RATE,
        1.0 + LEAST_GAIN / 2.0 + (1.0 - LEAST_GAIN / 2.0) * (angle / DARKEST * 0.5 * TAU).pinned_cos(),
    ]
}

pub struct Ears {
    filters: [(OnePole, [Svf; 2]); 2],
    past: [f32; MEMORY],
    shadows: [f32; 2],
    /// The shares of the high-pass and of the head, the gain, and each ear's delay and shadow.
    now: Option<[f32; 7]>,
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
        let (right, ahead) = (self.place[0], params.listener - self.place[1]);
        let gain =
            if params.spatial > 0.0 { (params.listener / right.pinned_hypot(ahead)).min(2.0) } else { 1.0 };
        let sideways = (right.pinned_atan2(ahead) + params.azimuth.to_radians()).pinned_sin();
        let [[left_delay, left_shadow], [right_delay, right_shadow]] =
            [-sideways, sideways].map(|towards| ear(towards.pinned_acos()));
        let first = left_delay.min(right_delay);
        let wanted = [
            params.high_pass,
            f32::from(params.spatial > 1.0),
            gain,
            left_delay - first,
            right_delay - first,
            left_shadow,
            right_shadow,
        ];
        let from = self.now.unwrap_or(wanted);
        let to: [f32; 7] = std::array::from_fn(|at| glide(&mut { from[at] }, wanted[at], 0.02));
        self.now = Some(to);
        if [from, to].iter().all(|own| own[..3] == [0.0, 0.0, 1.0]) {
            return;
        }
        let (at, speed) = (
            |index: usize, n: usize| from[index] + (to[index] - from[index]) * n as f32 / BLOCK as f32,
            approach(HIGH_PASS_HZ, RATE),
        );
        for (side, (low, [a, b])) in block.iter_mut().zip(&mut self.filters) {
            for (n, x) in side.iter_mut().enumerate() {
                *x = at(2, n) * (*x + at(0, n) * (b.next(a.next(*x - low.next(*x, speed)).1).1 - *x));
            }
        }
        let line: [f32; MEMORY + BLOCK] = std::array::from_fn(|n| {
            if n < MEMORY { self.past[n] } else { 0.5 * (block[0][n - MEMORY] + block[1][n - MEMORY]) }
        });
        self.past.copy_from_slice(&line[BLOCK..]);
        for (index, (side, state)) in block.iter_mut().zip(&mut self.shadows).enumerate() {
            let corner_hz = 2.0 / RADIUS_S / TAU;
            let shelf = Shelf::new(corner_hz, corner_hz / to[5 + index], RATE);
            for (n, x) in side.iter_mut().enumerate() {
                let place = (MEMORY + n) as f32 - 2.0 - at(3 + index, n);
                let (near, f) = (&line[place as usize - 1..][..4], place.fract());
                let curve = (f - 2.0) * (near[0] - 2.0 * near[1] + near[2])
                    - (f + 1.0) * (near[1] - 2.0 * near[2] + near[3]);
                let late = near[1] + f * (near[2] - near[1]) + f * (1.0 - f) * curve / 6.0;
                *x += at(1, n) * (shelf.next(state, late) - *x);
            }
        }
    }
}
