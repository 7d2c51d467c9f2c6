//! The voice's clock of frames, and the buffers in which they overlap.

use rustle_core::MAX_BLOCK;
use rustle_dsp::noise_bands::FRAME_HZ;
use std::ops::Range;

/// Events and gear are rendered this many frames at a time.
pub const STRIDE: u64 = 4;
pub const STRIDE_S: f32 = (STRIDE as f64 / FRAME_HZ) as f32;

pub struct Mixer {
    /// The samples from one frame to the next.
    pub hop: f64,
    /// The frame that is being made, and the next sample to be heard.
    pub frame: u64,
    pub now: u64,
    /// Left and right, from `lead` samples before `now`.
    buffers: [Vec<f32>; 2],
    lead: usize,
}

impl Mixer {
    /// A frame may play `reach` samples on either side of its centre, or a stride from there on.
    pub fn new(rate: f32, reach: usize) -> Self {
        let hop = f64::from(rate) / FRAME_HZ;
        let length = MAX_BLOCK + 3 * (reach + 2) + (STRIDE as f64 * hop) as usize;
        Self { hop, frame: 0, now: 0, buffers: [vec![0.0; length], vec![0.0; length]], lead: reach + 2 }
    }

    pub fn reset(&mut self) {
        self.buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
        self.frame = 0;
        self.now = 0;
    }

    /// Of the present frame, in samples.
    pub fn centre(&self) -> f64 {
        self.frame as f64 * self.hop
    }

    /// The samples from there to the centre that is `frames` later.
    pub fn span(&self, frames: u64) -> Range<i64> {
        self.centre().ceil() as i64..((self.frame + frames) as f64 * self.hop).ceil() as i64
    }

    /// `pan` goes from -1 to 1, at constant power.
    pub fn add(&mut self, from: i64, samples: &[f32], gain: f32, pan: f32) {
        let start = (self.lead as i64 - self.now as i64 + from) as usize;
        for (buffer, power) in self.buffers.iter_mut().zip([1.0 - pan, 1.0 + pan]) {
            let gain = gain * power.sqrt();
            buffer[start..].iter_mut().zip(samples).for_each(|(out, x)| *out += gain * x);
        }
    }

    pub fn drain(&mut self, out: [&mut [f32]; 2]) {
        let length = out[0].len();
        for (out, buffer) in out.into_iter().zip(&mut self.buffers) {
            out.copy_from_slice(&buffer[self.lead..][..length]);
            let kept = buffer.len() - MAX_BLOCK;
            buffer.copy_within(length..length + kept, 0);
            buffer[kept..kept + length].fill(0.0);
        }
        self.now += length as u64;
    }
}
