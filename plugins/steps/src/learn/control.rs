//! What ProVE's second stage learns from: the force's parts and a noise, for each frame of the steps.

use super::steps::Step;
use crate::excitation::Parts;
use crate::surface::{self, CONTROLS, Example, NOISE};
use rustle_dsp::noise_bands::HOP;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// Frames that are quieter than this are never heard.
const AUDIBLE: f32 = 1e-6;
/// Steps are played with their weights and noise moved about this much, so they are learned that way.
const WEIGHT_JITTER: f32 = 0.5;
const NOISE_JITTER: f32 = 0.15;

pub struct Frame {
    pub parts: Parts,
    pub noise: [f32; NOISE],
    /// Among the frames of all the steps.
    pub index: usize,
}

/// The frames to learn from. Loud ones are few and matter most, so they come several times.
pub fn frames(steps: &[Step], examples: &[Example], responses: &[Parts]) -> Vec<Frame> {
    let (mut frames, mut first) = (Vec::new(), 0);
    for (step, example) in steps.iter().zip(examples) {
        for (frame, (samples, parts)) in step.samples.chunks(HOP).zip(responses).enumerate() {
            let parts = example.weigh(parts, super::measure::age_s(frame));
            let power: f32 = parts.iter().sum();
            let is_heard = power > AUDIBLE.max(step.background) && samples[0] != 0.0;
            let copies = if is_heard || frame == 0 { 1 + (6.0 * power.sqrt()) as usize } else { 0 };
            frames.extend((0..copies).map(|_| Frame { parts, noise: example.noise, index: first + frame }));
        }
        first += step.samples.len() / HOP;
    }
    frames
}

impl Frame {
    pub fn jittered(&self, random: &mut Random) -> [f32; CONTROLS] {
        let parts = self.parts.map(|part| part * (WEIGHT_JITTER * random.bell()).pinned_exp());
        surface::controls(&parts, &self.noise.map(|x| x + NOISE_JITTER * random.bell()))
    }
}
