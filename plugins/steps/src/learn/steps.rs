//! A found step as ProVE learns from it.

use crate::found;
use rustle_dsp::noise_bands::HOP;
use rustle_dsp::peak;
use rustle_learn::prove::envelope;

/// In samples. The smooth envelope is what the force explains, and the rest is flutter and particles.
pub const FINE_WINDOW: usize = 128;
pub const SMOOTH_WINDOW: usize = 384;
/// Frames of silence after each, so that one does not run into the next.
const GAP_FRAMES: usize = 16;

pub struct Step {
    /// In whole frames. Its smooth envelope peaks at 1.
    pub samples: Vec<f32>,
    /// The power of the recording's background, on that scale.
    pub background: f32,
}

impl Step {
    pub fn new(found: &found::Step) -> Self {
        let mut samples = found.samples.clone();
        samples.resize((samples.len() / HOP + GAP_FRAMES) * HOP, 0.0);
        let top = peak(&envelope(&samples, SMOOTH_WINDOW));
        samples.iter_mut().for_each(|x| *x /= top.sqrt());
        Self { samples, background: found.background / top }
    }
}
