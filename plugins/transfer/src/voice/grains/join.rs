//! Where one grain best takes over from another, so that a tone goes on in phase.

use crate::material::TICK;
use rustle_dsp::{dot, peak};

/// The samples that are compared.
const LENGTH: usize = 2 * TICK;
/// Every other shift is tried, which is near enough for all that has a phase to be heard.
const STRIDE: usize = 2;
/// Noises are as alike as this by chance, and moving their join would only put it off its time.
const LEAST_LIKENESS: f32 = 0.6;
/// Under this share of a grain's peak is silence, and a first grain opens with no more than this many samples of it.
const SILENCE: f32 = 1e-3;
const MOST_SILENCE: usize = TICK / 16;

pub struct Join {
    /// Where the new grain starts.
    pub start: usize,
    /// The two grains' correlation there, from 0 to 1.
    pub likeness: f32,
}

/// For a grain that has come to `leaving`, and one that is to start within `reach` samples of `wanted`.
pub fn find(samples: &[f32], leaving: usize, wanted: usize, reach: usize) -> Join {
    let mut best = Join { start: wanted, likeness: 0.0 };
    let Some(old) = samples.get(leaving..leaving + LENGTH) else { return best };
    let old_energy = dot(old, old);
    for start in (wanted.saturating_sub(reach)..=wanted + reach).step_by(STRIDE) {
        let Some(new) = samples.get(start..start + LENGTH) else { break };
        let likeness = dot(old, new) / (old_energy.sqrt() * dot(new, new).sqrt() + 1e-30);
        if likeness > best.likeness.max(LEAST_LIKENESS) {
            best = Join { start, likeness: likeness.min(1.0) };
        }
    }
    best
}

/// For a grain that follows no other, so that a note starts on time.
pub fn opening(samples: &[f32], wanted: usize) -> Join {
    let ahead = samples.get(wanted..samples.len().min(wanted + LENGTH)).unwrap_or_default();
    let least = SILENCE * peak(ahead);
    let silent = ahead.iter().position(|x| x.abs() > least).unwrap_or(0);
    Join { start: wanted + silent.saturating_sub(MOST_SILENCE), likeness: 0.0 }
}
