//! Short decaying tones: drops, clicks, and bubbles as Kees van den Doel models them.

use crate::pinned::Pinned;
use crate::{Arch, fast, vectorised};

/// A ping is over once it has decayed by this many nepers, which is 60 dB.
const LIFE: f32 = 6.9;
const CHUNK: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Ping {
    /// At the next sample. Below zero it is still to come.
    pub age_s: f32,
    pub hz: f32,
    /// In 1/s, and as a share of `hz` each second.
    pub decay: f32,
    pub rise: f32,
    pub amplitude: f32,
    /// From -1 on the left to 1 on the right.
    pub pan: f32,
}

impl Ping {
    /// Its pitch rises by `rise` as it decays by a neper, and its squares add up to `energy` over time in seconds.
    pub fn bubble(hz: f32, rise: f32, energy: f32) -> Self {
        let decay = 0.043 * hz + 0.0014 * hz * hz.sqrt();
        Self { hz, decay, rise: rise * decay, amplitude: (4.0 * decay * energy).sqrt(), ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Pings<const MOST: usize> {
    all: [Ping; MOST],
    count: usize,
}

impl<const MOST: usize> Default for Pings<MOST> {
    fn default() -> Self {
        Self { all: [Ping::default(); MOST], count: 0 }
    }
}

impl<const MOST: usize> Pings<MOST> {
    /// With too many, the faintest gives way.
    pub fn start(&mut self, ping: Ping) {
        let left = |&index: &usize| {
            let Ping { amplitude, decay, age_s, .. } = self.all[index];
            (amplitude.abs() * (-decay * age_s.max(0.0)).pinned_exp()).to_bits()
        };
        let place = if self.count < MOST { self.count } else { (0..MOST).min_by_key(left).unwrap_or(0) };
        (self.all[place], self.count) = (ping, MOST.min(self.count + 1));
    }

    /// Adds them to one channel or two. Returns whether any is left.
    pub fn render<const SIDES: usize>(&mut self, rate: f32, mut out: [&mut [f32]; SIDES]) -> bool {
        let (step_s, length) = (rate.recip(), out[0].len());
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for &Ping { age_s, hz, decay, rise, amplitude, pan } in &self.all[..self.count] {
                    for first in (0..length)
                        .step_by(CHUNK)
                        .filter(|&first| age_s + (first + CHUNK) as f32 * step_s > 0.0)
                    {
                        let (mut wave, frames) = ([0.0; CHUNK], CHUNK.min(length - first));
                        for (n, x) in wave[..frames].iter_mut().enumerate() {
                            let time_s = fast::clamp(age_s + (first + n) as i32 as f32 * step_s, 0.0, 1e3);
                            *x = fast::exp(-decay * time_s)
                                * fast::sin_cos(hz * time_s * (1.0 + 0.5 * rise * time_s)).0;
                        }
                        for (out, power) in out.iter_mut().zip([1.0 - pan, 1.0 + pan]) {
                            let gain = amplitude * power.sqrt();
                            out[first..]
                                .iter_mut()
                                .zip(&wave[..frames])
                                .for_each(|(out, x)| *out += gain * x);
                        }
                    }
                }
            },
        );
        for index in (0..self.count).rev() {
            let ping = &mut self.all[index];
            ping.age_s += length as f32 * step_s;
            if ping.decay * ping.age_s > LIFE || ping.hz * (1.0 + ping.rise * ping.age_s) > 0.45 * rate {
                self.count -= 1;
                self.all.swap(index, self.count);
            }
        }
        self.count > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bubble_has_its_energy_and_rises_in_pitch() {
        let (mut pings, mut out) = (Pings::<4>::default(), vec![0.0; 9600]);
        pings.start(Ping::bubble(800.0, 0.1, 1e-4));
        assert!(!out.chunks_mut(48).map(|block| pings.render(48_000.0, [block])).last().unwrap());
        assert!((crate::energy(&out) / 48_000.0 / 1e-4 - 1.0).abs() < 0.05);
        let crossings = |part: &[f32]| part.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
        assert!(crossings(&out[..960]).abs_diff(34) <= 1 && crossings(&out[2880..3840]).abs_diff(47) <= 1);
    }

    #[test]
    fn a_late_ping_is_its_formula_on_its_side() {
        let (mut pings, [mut left, mut right]) = (Pings::<4>::default(), [[0.0; 300]; 2]);
        pings.start(Ping { age_s: -0.1, hz: 30.0, decay: 5.0, rise: 0.0, amplitude: 0.5, pan: 1.0 });
        pings.render(1000.0, [&mut left, &mut right]);
        let formula = |time_s: f32| {
            0.5f32.sqrt() * (-5.0 * time_s).exp() * (std::f32::consts::TAU * 30.0 * time_s).sin()
        };
        assert!((0..300).all(|n| left[n] == 0.0 && (right[n] - formula((n as f32 / 1e3 - 0.1).max(0.0))).abs() < 1e-4));
    }
}
