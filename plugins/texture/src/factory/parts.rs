//! What the factory scenes are made of: bands of noise, and showers of small events.

use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_files::Audio;
use std::f32::consts::PI;

pub const RATE: f32 = 48_000.0;
pub const SECONDS: f32 = 32.0;
/// Levels and filters follow their curves once in this many frames.
const TICK: usize = 96;

/// A smooth random curve from 0 to 1 that turns about `hz` times a second.
pub fn curve(label: u64, hz: f32, time_s: f32) -> f32 {
    let (whole, x) = ((time_s * hz) as u64, (time_s * hz).fract());
    let [from, to] = [whole, whole + 1].map(|knot| Random::new(label).branch(knot).unit());
    from + (to - from) * x * x * (3.0 - 2.0 * x)
}

pub struct Band {
    pub hz: f32,
    pub q: f32,
    /// Its root mean square.
    pub level: f32,
}

/// A decaying sinusoid whose pitch rises by `glide` of itself in each time constant.
pub struct Ping {
    pub hz: f32,
    pub decay_s: f32,
    pub glide: f32,
    pub level: f32,
}

pub struct Scene {
    channels: [Vec<f32>; 2],
    pub random: Random,
}

impl Scene {
    pub fn new(seed: u64) -> Self {
        Self { channels: [0; 2].map(|_| vec![0.0; (SECONDS * RATE) as usize]), random: Random::new(seed) }
    }

    pub fn finish(self) -> Audio {
        Audio { rate: RATE as u32, channels: self.channels.into() }
    }

    /// Adds noise through a state-variable band-pass, with the sides partly alike.
    pub fn noise(&mut self, band: impl Fn(f32) -> Band) {
        let ([left, right], mut states, mut gain) = (&mut self.channels, [[0.0f32; 2]; 2], None);
        for (tick, (left, right)) in left.chunks_mut(TICK).zip(right.chunks_mut(TICK)).enumerate() {
            let Band { hz, q, level } = band((tick * TICK) as f32 / RATE);
            let g = (PI * hz / RATE).pinned_tan();
            let (a, wanted) =
                (1.0 / (1.0 + g * (g + 1.0 / q)), level / (g * q / (1.0 + g * (g + 1.0 / q))).sqrt());
            let from = gain.replace(wanted).unwrap_or(wanted);
            for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
                let bits = self.random.bits();
                let [mid, side] = [0, 1].map(|side| {
                    let (x, [s1, s2]) =
                        ((bits >> (32 * side)) as i32 as f32 * (3f32.sqrt() / 2f32.powi(31)), states[side]);
                    let band = a * (s1 + g * (x - s2));
                    states[side] = [2.0 * band - s1, s2 + 2.0 * g * band];
                    band * (from + (wanted - from) * n as f32 / TICK as f32)
                });
                (*left, *right) = (*left + 0.8 * mid + 0.6 * side, *right + 0.8 * mid - 0.6 * side);
            }
        }
    }

    /// `pan` is from 0 to 1.
    pub fn ping(&mut self, time_s: f32, pan: f32, ping: &Ping) {
        let (start, frames) = ((time_s * RATE) as usize, ping.decay_s * RATE);
        let (fall, [left, right]) = ((-1.0 / frames).pinned_exp(), &mut self.channels);
        let (mut level, mut spring, mut sine, mut cosine) =
            (ping.level, 2.0 * (PI * ping.hz / RATE).pinned_sin(), 0.0, 1.0);
        let (gains, mut onset) = ([(1.0 - pan).sqrt(), pan.sqrt()], 1.0);
        for (left, right) in left.iter_mut().zip(right).skip(start).take((6.0 * frames) as usize) {
            sine += spring * cosine;
            cosine -= spring * sine;
            let x = level * (1.0 - onset) * sine;
            (level, onset, spring) = (
                level * fall,
                onset * (1.0 - 12.0 / frames).max(0.0) + 1e-12,
                (spring * (1.0 + ping.glide / frames)).min(1.6),
            );
            (*left, *right) = (*left + gains[0] * x, *right + gains[1] * x);
        }
    }

    /// Adds pings at random times and places, `rate_hz` of them a second.
    pub fn shower(&mut self, rate_hz: impl Fn(f32) -> f32, ping: impl Fn(&mut Random) -> Ping) {
        let mut time_s = 0.0;
        while time_s < SECONDS {
            let (ping, pan) = (ping(&mut self.random), self.random.unit());
            self.ping(time_s, pan, &ping);
            time_s += self.random.wait() / rate_hz(time_s);
        }
    }
}
