//! Sends an effect's input to its editor, where it is split into phrases.

use crate::phrases::{InputFrame, PAUSE_S};
use rtrb::Producer;
use rustle_dsp::peak;

/// Under -60 dBFS nothing is a phrase, so the editor may sleep.
const QUIET: f32 = 1e-3;
/// How much of a silence is sent: enough to end a phrase.
const SILENCE_SENT_S: f32 = PAUSE_S as f32 + 0.25;

pub struct InputTap {
    frames: Producer<InputFrame>,
    rate: f32,
    /// Of the silence that there is now.
    sent_s: f32,
}

impl InputTap {
    pub fn new(frames: Producer<InputFrame>, rate: f32) -> Self {
        Self { frames, rate, sent_s: SILENCE_SENT_S }
    }

    /// Sends a block that starts on the engine's frame `start`. Returns whether it did.
    pub fn send(&mut self, start: u64, length: usize, channels: [&[f32]; 4]) -> bool {
        if channels.iter().any(|channel| peak(channel) > QUIET) {
            self.sent_s = 0.0;
        } else if self.sent_s < SILENCE_SENT_S {
            self.sent_s += length as f32 / self.rate;
        } else {
            return false;
        }
        for (n, frame) in (0..length).zip(start..) {
            let samples = channels.map(|channel| channel.get(n).copied().unwrap_or(0.0));
            let _ = self.frames.push(InputFrame { frame, samples });
        }
        true
    }
}
