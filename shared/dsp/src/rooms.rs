//! Impulse responses from the statistics of a room: echoes at random times, whose number grows with the square of
//! time and whose power decays faster the higher the band.

use crate::filter::{OnePole, one_pole_coefficient};
use crate::pinned::Pinned;
use crate::random::Random;
use crate::{LN_1000, fade_out};

pub const RATE: u32 = 48_000;
const SPEED_OF_SOUND: f32 = 343.0;
/// The bands lie below these, and the last above.
const EDGES_HZ: [f32; 3] = [300.0, 2000.0, 6000.0];
/// A response lasts for this many reverberation times.
const LENGTH: f32 = 1.15;

pub struct Room {
    pub cubic_metres: f32,
    /// The time in which the middle of the spectrum falls 60 dB.
    pub decay_s: f32,
    /// The share of that which the top has.
    pub brightness: f32,
}

impl Room {
    /// Without the direct sound. Other seeds give other places in the room.
    pub fn response(&self, seed: u64) -> Vec<f32> {
        let (mut random, rate) = (Random::new(seed), RATE as f32);
        let first_s = 0.6 * self.cubic_metres.pinned_cbrt() / SPEED_OF_SOUND;
        let falls = [1.1, 1.0, self.brightness.sqrt(), self.brightness]
            .map(|share| (-LN_1000 / (share * self.decay_s * rate)).pinned_exp());
        let (speeds, mut filters, mut gains) = (
            EDGES_HZ.map(|hz| one_pole_coefficient(hz, rate)),
            [[OnePole::default(); 2]; 3],
            [1.0, 1.0, 0.8, 0.5],
        );
        let tap = |n: usize| {
            let time_s = n as f32 / rate;
            let chance =
                (4.0 * std::f32::consts::PI * SPEED_OF_SOUND.powi(3) * (time_s + 3.0 * first_s).powi(2)
                    / self.cubic_metres
                    / rate)
                    .min(1.0);
            let echo = if time_s > first_s && random.unit() < chance {
                random.spread() / chance.sqrt()
            } else {
                0.0
            };
            let below = |band: usize| {
                filters
                    .get_mut(band)
                    .map_or(echo, |pair| pair.iter_mut().fold(echo, |x, filter| filter.next(x, speeds[band])))
            };
            let below: [f32; 4] = std::array::from_fn(below);
            gains = std::array::from_fn(|band| (gains[band] * falls[band]).max(1e-12));
            (0..4)
                .map(|band| {
                    gains[band] * (below[band] - band.checked_sub(1).map_or(0.0, |lower| below[lower]))
                })
                .sum()
        };
        let mut taps: Vec<f32> = (0..(LENGTH * self.decay_s * rate) as usize).map(tap).collect();
        let frames = taps.len() / 5;
        fade_out(&mut taps, frames);
        taps
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::energy;

    #[test]
    fn it_decays_in_its_time_and_sooner_at_the_top() {
        let taps = Room { cubic_metres: 200.0, decay_s: 1.0, brightness: 0.5 }.response(1);
        let fall_db =
            |taps: &[f32]| 10.0 * (energy(&taps[9600..19_200]) / energy(&taps[33_600..43_200])).log10();
        let edges: Vec<f32> = taps.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert!((fall_db(&taps) - 32.0).abs() < 4.0 && fall_db(&edges) > fall_db(&taps) + 3.0);
    }
}
