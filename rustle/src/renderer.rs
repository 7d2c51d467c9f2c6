//! The audio thread's half of a player.

use crate::Sound;
use crate::command::Command;
use crate::engine::AnyEngine;
use rtrb::{Consumer, Producer};

/// Interleaved audio is rendered this many frames at a time.
const BLOCK: usize = 256;
/// What followed an input is taken to have ended once it has been silent for this long.
const QUIET_S: usize = 1;

/// Makes the samples of a [`crate::Player`]. No method allocates, frees, locks or waits. Dropping it frees memory, so do
/// that off the audio thread.
///
/// What its [`crate::Remote`] sends takes effect at the start of the next block.
pub struct Renderer {
    pub(crate) engine: Box<dyn AnyEngine>,
    pub(crate) link: Option<Link>,
    /// Kept so that the engine is never the one to free it.
    sound: Sound,
    rate: u32,
    /// While it is idle, the frames that the engine has not been told of.
    skipped: Option<usize>,
    /// The frames of silence still to come before an input has died away.
    input_ringing: usize,
}

pub(crate) struct Link {
    pub commands: Consumer<Command>,
    pub faults: Producer<anyhow::Error>,
}

impl Renderer {
    pub(crate) fn new(engine: Box<dyn AnyEngine>, sound: Sound, rate: u32) -> Self {
        Self { engine, link: None, sound, rate, skipped: Some(0), input_ringing: 0 }
    }

    fn wake(&mut self) {
        if let Some(frames) = self.skipped.take() {
            self.engine.skip(frames);
        }
    }

    pub(crate) fn obey(&mut self, command: Command) {
        self.wake();
        self.engine.obey(command);
        self.rest_if_it_can();
    }

    fn rest_if_it_can(&mut self) {
        if self.input_ringing == 0 && self.engine.is_resting() {
            self.skipped = Some(0);
        }
    }

    /// Takes in what has been sent. If it is then idle, this many frames have passed.
    pub(crate) fn idles_for(&mut self, frames: usize) -> bool {
        // Only those that are there now, so that a busy sender cannot hold the audio thread.
        for _ in 0..self.link.as_ref().map_or(0, |link| link.commands.slots()) {
            if let Some(Ok(command)) = self.link.as_mut().map(|link| link.commands.pop()) {
                self.obey(command);
            }
        }
        self.skipped = self.skipped.map(|skipped| skipped.saturating_add(frames));
        self.skipped.is_some()
    }

    /// Overwrites `out`, as far as its shorter side goes. `input` has any number of channels, or none. Returns the frames
    /// up to the end of the last note that sounded in them.
    pub fn render(&mut self, input: &[&[f32]], [left, right]: [&mut [f32]; 2]) -> usize {
        let frames = left.len().min(right.len());
        let (left, right) = (&mut left[..frames], &mut right[..frames]);
        if !input.is_empty() {
            self.wake();
            self.input_ringing = QUIET_S * self.rate as usize;
        }
        if self.idles_for(frames) {
            left.fill(0.0);
            right.fill(0.0);
            return 0;
        }
        let sounded = self.engine.render(input, [left, right]);
        if self.input_ringing > 0 && input.is_empty() && left.iter().chain(&*right).all(|&x| x == 0.0) {
            self.input_ringing = self.input_ringing.saturating_sub(frames);
        }
        if let Some(link) = self.link.as_mut().filter(|link| !link.faults.is_full())
            && let Some(fault) = self.engine.take_fault()
        {
            let _ = link.faults.push(fault);
        }
        self.rest_if_it_can();
        sounded
    }

    /// Adds to interleaved audio. One channel gets the mean of left and right, and of more, the first two get them.
    /// An idle player does not touch `out`.
    pub fn mix_into(&mut self, out: &mut [f32], channels: usize) {
        if channels == 0 || self.idles_for(out.len() / channels) {
            return;
        }
        for block in out.chunks_mut(BLOCK.saturating_mul(channels)) {
            self.add_block(&[], block, channels);
        }
    }

    /// Replaces interleaved audio by what it makes of it. This is for an effect, or an instrument that follows its input.
    pub fn process(&mut self, audio: &mut [f32], channels: usize) {
        if channels == 0 {
            return;
        }
        for block in audio.chunks_mut(BLOCK.saturating_mul(channels)) {
            let mut input = [[0.0; BLOCK]; 2];
            for (side, input) in input.iter_mut().enumerate() {
                let samples = block.iter().skip(side).step_by(channels);
                input.iter_mut().zip(samples).for_each(|(input, x)| *input = *x);
            }
            block.fill(0.0);
            self.add_block(&[&input[0][..], &input[1][..]][..channels.min(2)], block, channels);
        }
    }

    fn add_block(&mut self, input: &[&[f32]], out: &mut [f32], channels: usize) {
        let frames = out.len() / channels;
        let [left, right] = &mut [[0.0; BLOCK]; 2];
        self.render(input, [&mut left[..frames], &mut right[..frames]]);
        let sides = left.iter().zip(right.iter());
        if channels == 1 {
            out.iter_mut().zip(sides).for_each(|(out, (left, right))| *out += 0.5 * (left + right));
            return;
        }
        for (frame, (left, right)) in out.chunks_exact_mut(channels).zip(sides) {
            frame[0] += left;
            frame[1] += right;
        }
    }

    /// Whether it is silent and has been sent nothing new. It then costs next to nothing to render.
    pub fn is_idle(&self) -> bool {
        self.skipped.is_some() && self.link.as_ref().is_none_or(|link| link.commands.is_empty())
    }

    /// Whether it is idle and its remote has been dropped, so that it will never sound again.
    pub fn is_finished(&self) -> bool {
        self.link.as_ref().is_some_and(|link| link.commands.is_abandoned()) && self.is_idle()
    }

    /// The frames by which the output lags behind notes and input.
    pub fn latency(&self) -> usize {
        self.sound.0.latency(self.rate)
    }

    /// Its sample rate.
    pub fn rate(&self) -> u32 {
        self.rate
    }
}
