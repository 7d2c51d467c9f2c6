//! Keeps only the stretch that a container says is the recording: not an encoder's delay or padding, nor what was edited out.

use super::{Blocks, Decoder};
use anyhow::Result;

const SILENCE_BLOCK_SAMPLES: u64 = 1 << 16;

/// In seconds, since a container's clock need not run at the decoder's rate.
#[derive(Clone, Copy, Default)]
pub struct Trim {
    /// The silence before a movie's sound begins.
    pub wait_s: f64,
    pub skip_s: f64,
    pub length_s: Option<f64>,
}

impl Trim {
    pub fn of_frames(skip: u64, length: Option<u64>, rate: u32) -> Self {
        let seconds = |frames: u64| frames as f64 / f64::from(rate);
        Self { wait_s: 0.0, skip_s: seconds(skip), length_s: length.map(seconds) }
    }

    pub fn apply(self, decoder: Decoder) -> Decoder {
        let frames = |seconds: f64| (seconds * f64::from(decoder.rate)).round() as u64;
        let (wait, skip) = (frames(self.wait_s), frames(self.skip_s));
        let held = decoder.frames.map(|all| all.saturating_sub(skip));
        let kept = self.length_s.map(frames);
        let length = held.into_iter().chain(kept).min();
        let channels = decoder.channels as u64;
        let blocks = Trimmed { blocks: decoder.blocks, channels, wait, skip, left: kept.unwrap_or(u64::MAX) };
        Decoder {
            frames: length.map(|length| length.saturating_add(wait)),
            blocks: Box::new(blocks),
            ..decoder
        }
    }
}

/// It counts down in frames.
struct Trimmed {
    blocks: Box<dyn Blocks>,
    channels: u64,
    wait: u64,
    skip: u64,
    left: u64,
}

impl Blocks for Trimmed {
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()> {
        let silent = self.wait.min(SILENCE_BLOCK_SAMPLES / self.channels);
        self.wait -= silent;
        out.resize((silent * self.channels) as usize, 0.0);
        while out.is_empty() && self.left > 0 {
            self.blocks.next(out)?;
            let frames = out.len() as u64 / self.channels;
            if frames == 0 {
                break;
            }
            let skipped = self.skip.min(frames);
            let kept = self.left.min(frames - skipped);
            self.skip -= skipped;
            self.left -= kept;
            out.drain(..(skipped * self.channels) as usize);
            out.truncate((kept * self.channels) as usize);
        }
        Ok(())
    }
}
