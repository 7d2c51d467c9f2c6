//! What sounds beside the door itself: the click or slap of the hand, and the latch that a heavy blow shakes.

use super::Blow;
use crate::params::Hand;
use rustle_dsp::modes::ModeBank;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{Complex32, fast};

/// The skin's resonances are so broad that they are heard as a puff of noise. They rise by equal ratios.
const SKIN: usize = 20;
const SKIN_HZ: [f32; 2] = [700.0, 9000.0];
const LATCH_HZ: [f32; 12] =
    [610.0, 940.0, 1370.0, 1790.0, 2230.0, 2870.0, 3390.0, 4150.0, 4930.0, 5710.0, 6890.0, 8240.0];
/// Amplitudes against the knock's level.
const SLAP: f32 = 0.45;
const LATCH: f32 = 0.045;
/// The latch lifts from this force on, and then falls back after about these times.
const LIFTS_FROM: f32 = 0.86;
const BOUNCES_S: [f32; 3] = [0.011, 0.022, 0.03];

pub struct Contact {
    rate: f32,
    bank: ModeBank,
    hz: [f32; SKIN + LATCH_HZ.len()],
    /// For each bounce that is to come, the frames until it and its amplitude.
    bounces: [Option<(f32, f32)>; BOUNCES_S.len()],
    random: Random,
}

impl Contact {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            bank: ModeBank::default(),
            hz: [0.0; _],
            bounces: Default::default(),
            random: Random::default(),
        }
    }

    /// `click` is a knuckle's amplitude against the knock's level.
    pub fn knock(&mut self, blow: Blow, click: f32, rattle: f32, random: &mut Random) {
        let skin_hz = |at: usize| SKIN_HZ[0] * (SKIN_HZ[1] / SKIN_HZ[0]).pinned_powf(at as f32 / SKIN as f32);
        self.hz = std::array::from_fn(|at| {
            blow.pitch * at.checked_sub(SKIN).map_or(skin_hz(at), |at| LATCH_HZ[at])
        });
        let decays: [f32; SKIN + LATCH_HZ.len()] = std::array::from_fn(|at| {
            if at < SKIN { 220.0 + 0.08 * self.hz[at] } else { 90.0 + 0.012 * self.hz[at] }
        });
        self.bank.tune(&self.hz, &decays, self.rate);
        self.random = Random::new(random.bits());
        let skin = match blow.hand {
            Hand::Palm => SLAP,
            Hand::Knuckle => click,
            Hand::Fist => 0.6 * click,
        };
        self.strike(0..SKIN, skin * blow.level * (0.6 + 0.6 * blow.force), blow.late_s);
        let mut amplitude = LATCH * rattle * blow.level * (blow.force - LIFTS_FROM) / (1.0 - LIFTS_FROM);
        self.bounces = BOUNCES_S.map(|time_s| {
            let after_s = time_s + 0.002 * random.spread() - blow.late_s;
            amplitude *= 0.65;
            (amplitude > 0.0).then_some((after_s * self.rate, amplitude / 0.65))
        });
    }

    fn strike(&mut self, modes: std::ops::Range<usize>, amplitude: f32, late_s: f32) {
        let strike = |(at, hz): (usize, &f32)| {
            let size = f32::from(modes.contains(&at)) * amplitude * self.random.bell() / (1.0 + hz / 4000.0);
            let (sin, cos) = fast::sin_cos(hz * late_s);
            Complex32::new(size * sin, -size * cos)
        };
        if amplitude > 0.0 {
            self.bank.strike(self.hz.iter().enumerate().map(strike));
        }
    }

    /// Adds to `out`.
    pub fn render(&mut self, mut out: &mut [f32]) {
        while !out.is_empty() {
            if let Some((frames, amplitude)) =
                self.bounces.iter_mut().find_map(|bounce| bounce.take_if(|(frames, _)| *frames <= 0.0))
            {
                self.strike(SKIN..self.hz.len(), amplitude, -frames / self.rate);
            }
            let frames = self
                .bounces
                .iter()
                .flatten()
                .fold(out.len(), |least, (frames, _)| least.min(frames.ceil() as usize));
            self.bank.ring(out.split_off_mut(..frames).unwrap_or_default());
            self.bounces.iter_mut().flatten().for_each(|(left, _)| *left -= frames as f32);
        }
    }

    /// How loud it still is.
    pub fn settle(&mut self) -> f32 {
        self.bank.settle().max(self.bounces.iter().any(Option::is_some).into())
    }
}
