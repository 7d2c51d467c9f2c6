//! One knock or one action as audio, generated or recorded.

use borsh::{BorshDeserialize, BorshSerialize};
use rustle_dsp::clip::Clip;
use rustle_dsp::energy;

/// A knock's level is its root mean square over this long.
pub const LEVEL_S: f32 = 0.05;

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Sample {
    /// Left and right, or one channel for both.
    pub clip: Clip,
    pub level: f32,
    /// Where its power lies, which tells what a filter does to its level.
    pub centre_hz: f32,
}

pub fn level(samples: &[f32], rate: u32) -> f32 {
    let frames = ((LEVEL_S * rate as f32) as usize).max(1);
    (energy(&samples[..frames.min(samples.len())]) / frames as f64).sqrt() as f32
}

impl Sample {
    pub fn new(channels: Vec<Vec<f32>>, rate: u32) -> Self {
        let mean = |measure: &dyn Fn(&[f32]) -> f32| {
            (channels.iter().map(|channel| measure(channel).powi(2)).sum::<f32>() / channels.len() as f32)
                .sqrt()
        };
        let slope = |samples: &[f32]| {
            let steps = samples.windows(2).take((LEVEL_S * rate as f32) as usize);
            level(&steps.map(|pair| pair[1] - pair[0]).collect::<Vec<_>>(), rate)
        };
        let level = mean(&|samples| level(samples, rate)).max(1e-9);
        Self {
            level,
            centre_hz: mean(&slope) / level * rate as f32 / std::f32::consts::TAU,
            clip: Clip::from_channels(channels, rate),
        }
    }
}
