//! The force of sliding, scraping and rolling: a stream of tiny collisions.
//!
//! They happen in continuous time, so a take is the same at every sample rate.

use crate::params::Action;
use rustle_dsp::filter::{LowPass, OnePole, one_pole_coefficient};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::{Random, Wander};
use std::f32::consts::{PI, TAU};

/// Forces are scaled like white noise of unit variance at this rate.
pub const REFERENCE_RATE: f32 = 48_000.0;
/// The frames over which a collision is spread, to place it between samples.
const TAPS: usize = 8;
/// How long the crumbling after a ridge lasts.
const BURST_S: f32 = 0.002;

/// How one kind of rubbing sounds.
#[derive(Clone, Copy, Default)]
pub struct Surface {
    /// Fine grains per second, at random times.
    grains_hz: f32,
    /// Coarse ridges per second, at nearly even times.
    ridges_hz: f32,
    /// The ridges' share of the power.
    coarse: f32,
    /// How much of the fine grain comes in bursts behind the ridges.
    burst: f32,
    /// The spread of the level, in nepers, as the hand sticks and slips, and how often it turns.
    unevenness: f32,
    uneven_hz: f32,
    /// The depth and rate of a rolling thing's wobble.
    wobble: f32,
    wobble_hz: f32,
    /// The level and upper corner of the noise that is heard without the body.
    hiss: f32,
    hiss_hz: f32,
    /// Smoother kinds can be louder under the same peak.
    pub level: f32,
    /// In octaves, as Hardness has it.
    pub brightness: f32,
    /// The decay that full Pressure adds, in 1/s.
    pub choke: f32,
}

impl Surface {
    /// `speed`, `roughness` and `chatter` are from 0 to 1.
    pub fn new(action: Action, speed: f32, roughness: f32, chatter: f32) -> Self {
        let pace = 0.06 + speed;
        let slide = Self {
            grains_hz: 9000.0 * pace * (1.0 - 0.85 * roughness),
            ridges_hz: 260.0 * pace * (1.0 - 0.6 * roughness),
            coarse: 0.03 + 0.35 * roughness,
            burst: 0.3 * roughness,
            unevenness: 0.2 + 0.15 * roughness,
            uneven_hz: 22.0 * pace,
            wobble: 0.0,
            wobble_hz: 0.0,
            hiss: 1.1,
            hiss_hz: 2000.0 + 6000.0 * speed,
            brightness: 0.8 * (speed - 0.4),
            choke: 60.0,
            level: 1.2,
        };
        match action {
            Action::Scrape => Self {
                coarse: chatter * (0.4 + 0.25 * roughness),
                burst: chatter * (0.75 + 0.2 * roughness),
                unevenness: 0.35 + 0.15 * roughness,
                uneven_hz: 45.0 * pace * (0.1 + 0.9 * chatter),
                brightness: slide.brightness + 0.15,
                level: 0.9,
                ..slide
            },
            Action::Roll => Self {
                ridges_hz: 0.5 * slide.ridges_hz,
                coarse: 0.3 + 0.55 * roughness,
                burst: 0.0,
                unevenness: 0.15,
                wobble: 0.45,
                wobble_hz: 9.0 * pace,
                hiss: 0.25,
                hiss_hz: 0.4 * slide.hiss_hz,
                brightness: slide.brightness - 0.7,
                choke: 15.0,
                level: 1.5,
                ..slide
            },
            _ => slide,
        }
    }
}

#[derive(Default)]
pub struct Friction {
    random: Random,
    uneven: Wander,
    wobble_turns: f32,
    /// Frames from now to the next grain and ridge, and back to the last collision and ridge.
    next_grain: f64,
    next_ridge: f64,
    last_collision: f64,
    last_ridge: f64,
    ridge_size: f32,
    /// The next frames of the force and of the hiss.
    coming: [[f32; 2]; TAPS],
    hiss_filters: (LowPass, LowPass, OnePole),
}

impl Friction {
    pub fn new(random: &Random) -> Self {
        Self { random: random.branch(0), uneven: Wander::new(random.branch(1)), ..Self::default() }
    }

    /// Writes the force, whose power is that of unit noise, and the hiss of the contact itself.
    pub fn render(&mut self, surface: &Surface, rate: f32, force: &mut [f32], hiss: &mut [f32]) {
        let (top, bottom) =
            (one_pole_coefficient(surface.hiss_hz, rate), one_pole_coefficient(0.25 * surface.hiss_hz, rate));
        for (force, hiss) in force.iter_mut().zip(hiss) {
            while self.next_grain.min(self.next_ridge) < 1.0 {
                self.collide(surface, rate);
            }
            let noise;
            [*force, noise] = self.coming[0];
            self.coming = std::array::from_fn(|tap| self.coming.get(tap + 1).copied().unwrap_or_default());
            for time in
                [&mut self.next_grain, &mut self.next_ridge, &mut self.last_collision, &mut self.last_ridge]
            {
                *time -= 1.0;
            }
            let (first, second, low) = &mut self.hiss_filters;
            let dull = second.next(first.next(noise, top), top);
            *hiss = surface.hiss * (dull - low.next(dull, bottom));
        }
    }

    fn collide(&mut self, surface: &Surface, rate: f32) {
        let at = self.next_grain.min(self.next_ridge);
        let since_s = (at - std::mem::replace(&mut self.last_collision, at)) as f32 / rate;
        self.wobble_turns = (self.wobble_turns + since_s * surface.wobble_hz).fract();
        let unevenness = surface.unevenness
            * (self.uneven.advance(since_s * surface.uneven_hz) - 0.7 * surface.unevenness);
        let level = unevenness.pinned_exp() * (1.0 + surface.wobble * (TAU * self.wobble_turns).pinned_cos());
        let size = if self.next_ridge <= self.next_grain {
            self.last_ridge = at;
            self.next_ridge += f64::from((0.45 + 0.55 * self.random.wait()) * rate / surface.ridges_hz);
            self.ridge_size = (0.4 * self.random.spread() - 0.15).pinned_exp();
            self.ridge_size.copysign(self.random.spread()) * (surface.coarse / surface.ridges_hz).sqrt()
        } else {
            self.next_grain += f64::from(self.random.wait() * rate / surface.grains_hz);
            let behind = (-2.0 * (at - self.last_ridge) as f32 / (BURST_S * rate)).pinned_exp();
            let burst = self.ridge_size.powi(2) * behind * 2.0 / (BURST_S * surface.ridges_hz);
            let share = (1.0 - surface.coarse) * (1.0 - surface.burst + surface.burst * burst);
            self.random.bell() * (share / surface.grains_hz).sqrt()
        };
        let height = level * size * rate / REFERENCE_RATE.sqrt();
        // With one sign for both, the hiss would partly cancel the modes, and differently at each rate.
        let sign = self.random.spread().signum();
        let fraction = (at as f32).clamp(1e-4, 1.0 - 1e-4);
        let mut sine = -(PI * fraction).pinned_sin();
        for (tap, coming) in self.coming.iter_mut().enumerate() {
            let x = tap as f32 - (TAPS / 2 - 1) as f32 - fraction;
            sine = -sine;
            let push = height * sine / (PI * x) * (1.0 - (2.0 * x / TAPS as f32).powi(2)).powi(2);
            *coming = [coming[0] + push, coming[1] + sign * push];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_surface_has_the_power_of_unit_noise() {
        for action in [Action::Slide, Action::Scrape, Action::Roll] {
            for (speed, roughness) in [(0.1, 0.0), (0.5, 0.5), (1.0, 1.0)] {
                let (mut force, mut hiss) = (vec![0.0; 480_000], vec![0.0; 480_000]);
                Friction::new(&Random::new(1)).render(
                    &Surface::new(action, speed, roughness, 1.0 - 0.6 * speed),
                    48_000.0,
                    &mut force,
                    &mut hiss,
                );
                let db = 10.0 * (rustle_dsp::energy(&force) / 480_000.0).log10();
                assert!(db.abs() < 1.5, "{action:?} {speed} {roughness}: {db} dB");
            }
        }
    }
}
