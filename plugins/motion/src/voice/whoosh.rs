//! The Aeolian tone of a rope that cuts the air.

use rustle_dsp::filter::Svf;
use rustle_dsp::random::Random;
use rustle_dsp::stream::{self, Block, RATE};

const STROUHAL: f32 = 0.2;
/// Its root mean square at great speed, and the speed in metres a second at which it has half of that.
const LEVEL: f32 = 0.12;
const HALF_SPEED: f32 = 16.0;
/// Under this speed it is silent.
const STILL: f32 = 0.5;
/// Multiples of the tone, with their Q and level: lift, drag, the next of the lift's, and the wake.
const PARTS: [[f32; 3]; 4] = [[1.0, 7.0, 1.0], [2.0, 6.0, 0.16], [3.0, 5.0, 0.1], [2.5, 0.5, 0.12]];

#[derive(Default)]
pub struct Whoosh {
    random: Random,
    filters: [[Svf; 2]; PARTS.len()],
    level: f32,
}

impl Whoosh {
    pub fn new(random: Random) -> Self {
        Self { random, ..Self::default() }
    }

    /// Returns whether it sounded.
    pub fn add(&mut self, speed: f32, diameter_m: f32, gain: f32, out: &mut Block) -> bool {
        let (tone_hz, square) = (STROUHAL * speed / diameter_m, (speed - STILL).max(0.0).powi(2));
        let heard = (tone_hz / 20.0 - 1.0).clamp(0.0, 1.0);
        let levels = [self.level, LEVEL * gain * heard * square / (square + HALF_SPEED * HALF_SPEED)];
        self.level = levels[1];
        if levels == [0.0; 2] {
            return false;
        }
        let mut sum = [0.0; _];
        for ([first, second], [times, q, level]) in self.filters.iter_mut().zip(PARTS) {
            let hz = (times * tone_hz).clamp(20.0, 18e3);
            [&mut *first, second].into_iter().for_each(|filter| filter.tune(hz, q, RATE));
            let gain = level * (2.0 * q * RATE / (std::f32::consts::PI * hz)).sqrt();
            sum.iter_mut().for_each(|sum| *sum += second.next(first.next(gain * self.random.spread()).0).0);
        }
        stream::mix(out, &[sum; 2], levels);
        true
    }
}
