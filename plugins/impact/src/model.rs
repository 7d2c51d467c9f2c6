//! What analysis finds, as projects and presets store it.

use anyhow::{Result, ensure};
use rustle_dsp::modes::MAX_MODES;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::{Complex32, Complex64, damped};
use rustle_files::curve::Curve;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const MAX_STRIKES: usize = 64;
/// The longest stretch of a hit that is analysed. Its modes ring on past it.
pub const MAX_STRIKE_S: f32 = 6.0;
/// Of [`Envelopes`]: the bands, and the most levels in each. The last level is at 3.3 s.
pub(crate) const BANDS: usize = 32;
pub(crate) const TIMES: usize = 36;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub strikes: Vec<Strike>,
    /// A factor on Speed through one stroke, with both axes from 0 to 1. Without points it is 1.
    #[serde(default, skip_serializing_if = "Curve::is_empty")]
    pub stroke: Curve,
}

/// One hit. Levels are relative to the peak of its recording.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Strike {
    /// The most prominent first.
    pub modes: Vec<Mode>,
    /// How long the residue plays before the modes start: the lead-in to the main contact.
    #[serde(default)]
    pub delay_s: f32,
    pub residue: Residue,
    /// By the index of the mode. The residue is still what the unedited modes leave.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub edits: BTreeMap<usize, Edit>,
}

/// The user's change to one mode.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edit {
    pub muted: bool,
    /// Factors on its frequency, and on the time that it rings.
    pub pitch: f32,
    pub ring: f32,
}

impl Default for Edit {
    fn default() -> Self {
        Self { muted: false, pitch: 1.0, ring: 1.0 }
    }
}

impl Edit {
    pub const FACTORS: std::ops::RangeInclusive<f32> = 1e-3..=1e3;

    #[must_use]
    pub fn apply(&self, mode: Mode) -> Mode {
        let gain = f32::from(!self.muted);
        Mode {
            hz: mode.hz * self.pitch,
            decay: mode.decay / self.ring,
            mid: mode.mid * gain,
            side: mode.side * gain,
            ..mode
        }
    }
}

impl Strike {
    /// The index of the recording that it was found in, while that is its residue.
    pub(crate) fn source(&self) -> Option<usize> {
        if let Residue::Recorded { source, .. } = self.residue { Some(source) } else { None }
    }

    pub fn edit(&self, mode: usize) -> Edit {
        self.edits.get(&mode).copied().unwrap_or_default()
    }
}

/// `Re(amplitude * exp((i 2 pi hz - decay) t))`, with an amplitude each for the sum and the
/// difference of left and right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f32; 9]", into = "[f32; 9]")]
pub struct Mode {
    pub hz: f32,
    /// In 1/s.
    pub decay: f32,
    pub mid: Complex32,
    pub side: Complex32,
    /// Logarithms of the factors on amplitude and decay with which the modes best stand in for the
    /// whole recording. They apply as Residue is turned down.
    pub solo_gain: Complex32,
    pub solo_decay: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Residue {
    /// A stretch of one of the patch's sources, less the modes.
    Recorded { source: usize, start_s: f64, length_s: f64 },
    /// Noise shaped by band envelopes.
    Bands(Envelopes),
}

/// The residue's level over time, in the bands and at the times that `bands` defines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Envelopes {
    /// For each band, RMS levels in dB. It is silent after the last.
    pub db: Vec<Vec<i8>>,
    /// The level of the difference of left and right, over that of their sum.
    pub side: f32,
}

impl Envelopes {
    pub(crate) fn is_whole(&self) -> bool {
        let is_possible = |band: &Vec<i8>| band.len() <= TIMES && band.iter().all(|&db| db <= 20);
        self.db.len() == BANDS && self.db.iter().all(is_possible) && (0.0..=100.0).contains(&self.side)
    }
}

impl From<[f32; 9]> for Mode {
    fn from([hz, decay, a, b, c, d, e, f, solo_decay]: [f32; 9]) -> Self {
        let z = Complex32::new;
        Self { hz, decay, mid: z(a, b), side: z(c, d), solo_gain: z(e, f), solo_decay }
    }
}

impl From<Mode> for [f32; 9] {
    fn from(Mode { hz, decay, mid, side, solo_gain, solo_decay }: Mode) -> Self {
        [hz, decay, mid.re, mid.im, side.re, side.im, solo_gain.re, solo_gain.im, solo_decay]
    }
}

/// A dormant mode's amplitude is lower by this logarithm, 45 dB, and its solo gain higher. No other solo gain is half as much.
const DORMANCY: f32 = 5.2;

impl Mode {
    /// It only stands in for noise. So it is left to the residue, and heard as that is turned down or when the body is rubbed.
    pub(crate) fn is_dormant(&self) -> bool {
        self.solo_gain.re > 0.5 * DORMANCY
    }

    pub(crate) fn made_dormant(self) -> Self {
        self.with_gain_moved(DORMANCY)
    }

    /// As it was fitted.
    pub(crate) fn woken(self) -> Self {
        if self.is_dormant() { self.with_gain_moved(-DORMANCY) } else { self }
    }

    /// With this logarithm taken from its amplitude and added to its solo gain.
    fn with_gain_moved(self, logarithm: f32) -> Self {
        let gain = (-logarithm).pinned_exp();
        Self { mid: self.mid * gain, side: self.side * gain, solo_gain: self.solo_gain + logarithm, ..self }
    }

    /// The integral of its square over time, averaged over left and right.
    pub fn energy(&self) -> f32 {
        (self.mid.norm_sqr() + self.side.norm_sqr()) / (4.0 * self.decay)
    }

    /// How much of a lasting force the mode takes. Subsonic modes are often a recording's
    /// strongest, and would spend a scrape's level where no one hears it.
    pub fn grip(&self) -> f32 {
        1.0 / (1.0 + (50.0 / self.hz).powi(4)).sqrt()
    }

    /// The mode with a `share`, from 0 to 1, of its solo factors applied.
    #[must_use]
    pub fn soloed(&self, share: f32) -> Self {
        if share == 0.0 {
            return *self;
        }
        let mut gain = (self.solo_gain * share).exp();
        if self.is_dormant() {
            // It comes in as evenly as the residue goes.
            gain *= (1.0 + share * DORMANCY.pinned_exp_m1()) * (-share * DORMANCY).pinned_exp();
        }
        Self {
            decay: self.decay * (self.solo_decay * share).pinned_exp(),
            mid: self.mid * gain,
            side: self.side * gain,
            ..*self
        }
    }
}

/// A sum and a difference channel at one rate. `side` is empty for mono.
#[derive(Clone, Debug, Default)]
pub struct MidSide {
    pub rate: u32,
    pub mid: Vec<f32>,
    pub side: Vec<f32>,
}

impl MidSide {
    pub fn left_and_right(&self) -> [Vec<f32>; 2] {
        let side = |n: usize| self.side.get(n).copied().unwrap_or(0.0);
        [1.0, -1.0].map(|sign| self.mid.iter().enumerate().map(|(n, mid)| mid + sign * side(n)).collect())
    }

    /// Whichever of left and right has more energy.
    pub fn louder_side(&self) -> Vec<f32> {
        let [left, right] = self.left_and_right();
        if rustle_dsp::energy(&right) > rustle_dsp::energy(&left) { right } else { left }
    }

    /// Adds `gain` times a strike's modes.
    pub fn add_modes(&mut self, strike: &Strike, gain: f32) {
        let (rate, delay) = (f64::from(self.rate), (strike.delay_s * self.rate as f32).round() as usize);
        for mode in strike.modes.iter().filter(|mode| f64::from(mode.hz) < rate / 2.0) {
            let exponent =
                Complex64::new((-mode.decay).into(), std::f64::consts::TAU * f64::from(mode.hz)) / rate;
            for (channel, amplitude) in [(&mut self.mid, mode.mid * gain), (&mut self.side, mode.side * gain)]
            {
                damped::add(
                    channel.get_mut(delay..).unwrap_or_default(),
                    exponent,
                    Complex64::new(amplitude.re.into(), amplitude.im.into()),
                );
            }
        }
    }
}

impl Model {
    /// Refuses what analysis cannot have made, before any memory or time is spent on it.
    pub fn check(&self, sources: usize) -> Result<()> {
        ensure!(
            self.strikes.len() <= MAX_STRIKES,
            "the model has {} strikes, and the limit is {MAX_STRIKES}",
            self.strikes.len()
        );
        ensure!(self.stroke.is_within_unit_square(), "the drawn curve is damaged");
        for (number, strike) in (1..).zip(&self.strikes) {
            let count = strike.modes.len();
            ensure!(count <= MAX_MODES, "strike {number} has {count} modes, and the limit is {MAX_MODES}");
            let possible = |mode: &Mode| {
                (1.0..=100_000.0).contains(&mode.hz)
                    && (0.05..=20_000.0).contains(&mode.decay)
                    && mode.mid.norm() + mode.side.norm() < 1e3
                    && mode.solo_gain.norm() < 9.0
                    && mode.solo_decay.abs() <= 2.0
            };
            let allowed =
                |edit: &Edit| Edit::FACTORS.contains(&edit.pitch) && Edit::FACTORS.contains(&edit.ring);
            ensure!(
                strike.modes.iter().all(possible) && strike.edits.values().all(allowed),
                "strike {number} has a mode that is out of range"
            );
            let whole = match &strike.residue {
                Residue::Recorded { source, start_s, length_s } => {
                    *source < sources
                        && *start_s >= 0.0
                        && (0.0..=f64::from(MAX_STRIKE_S) + 0.01).contains(length_s)
                }
                Residue::Bands(envelopes) => envelopes.is_whole(),
            };
            ensure!(
                whole && (0.0..=0.2).contains(&strike.delay_s),
                "the residue of strike {number} is damaged"
            );
        }
        Ok(())
    }
}
