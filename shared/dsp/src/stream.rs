//! Sound that is made in blocks at one fixed rate, played at any other. So it is the same at every rate and block size.

use crate::resample::{Kernel, MARGIN};
use std::sync::{Arc, Mutex, Weak};

pub const RATE: f32 = 44_100.0;
pub const BLOCK: usize = 64;
pub const BLOCK_S: f32 = BLOCK as f32 / RATE;
const BUFFER: usize = 2 * MARGIN + 16 * BLOCK;

/// Left and right.
pub type Block = [[f32; BLOCK]; 2];
pub const SILENCE: Block = [[0.0; BLOCK]; 2];

/// Adds `block` to `out` under a gain that moves on a straight line.
pub fn mix(out: &mut Block, block: &Block, [from, to]: [f32; 2]) {
    for (out, side) in out.iter_mut().zip(block) {
        for n in 0..BLOCK {
            out[n] += side[n] * (from + (to - from) * ((n + 1) as i32 as f32 / BLOCK as f32));
        }
    }
}

/// Moves `value` a block's way to `target`, with a time constant. It arrives exactly in the end.
pub fn glide(value: &mut f32, target: f32, time_s: f32) -> f32 {
    let gap = (*value - target) * time_s / (time_s + BLOCK_S);
    *value = if gap.abs() > 1e-5 * (1.0 + target.abs()) { target + gap } else { target };
    *value
}

/// Voices share the kernel for their rate.
fn kernel(step: f64) -> Arc<Kernel> {
    static LATEST: Mutex<(f64, Weak<Kernel>)> = Mutex::new((0.0, Weak::new()));
    let mut latest = LATEST.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let kernel =
        latest.1.upgrade().filter(|_| latest.0 == step).unwrap_or_else(|| Arc::new(Kernel::for_step(step)));
    *latest = (step, Arc::downgrade(&kernel));
    kernel
}

pub struct Stream {
    kernel: Arc<Kernel>,
    step: f64,
    /// From [`MARGIN`] samples before `origin`.
    buffers: [Vec<f32>; 2],
    origin: u64,
    made: u64,
    /// The sample after the last, once that is known.
    end: Option<u64>,
    played: u64,
}

impl Stream {
    pub fn new(rate: f32) -> Self {
        let (step, buffers) = (f64::from(RATE) / f64::from(rate), [0; 2].map(|_| vec![0.0; BUFFER]));
        Self { kernel: kernel(step), step, buffers, origin: 0, made: 0, end: None, played: 0 }
    }

    pub fn start(&mut self) {
        (self.origin, self.made, self.end, self.played) = (0, 0, None, 0);
        self.buffers.iter_mut().for_each(|buffer| buffer[..MARGIN].fill(0.0));
    }

    fn push(&mut self, block: &Block) {
        let mut at = (self.made - self.origin) as usize + MARGIN;
        if at + BLOCK > BUFFER {
            self.buffers.iter_mut().for_each(|buffer| buffer.copy_within(at - 2 * MARGIN..at, 0));
            (self.origin, at) = (self.made - MARGIN as u64, 2 * MARGIN);
        }
        self.buffers
            .iter_mut()
            .zip(block)
            .for_each(|(buffer, side)| buffer[at..][..BLOCK].copy_from_slice(side));
        self.made += BLOCK as u64;
    }

    /// Overwrites `out`, and returns the frames before the end. `make` is called on the first frame that needs a block,
    /// with that frame's place in `out` and silence to add to. It returns whether there is more.
    pub fn render(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        mut make: impl FnMut(usize, &mut Block) -> bool,
    ) -> usize {
        let (step, mut done) = (self.step, 0);
        let until = |sample: u64| (sample as f64 / step).ceil() as u64;
        left.fill(0.0);
        right.fill(0.0);
        while done < left.len() && self.end.is_none_or(|end| self.played < until(end)) {
            let ready = until(self.made.saturating_sub(self.kernel.reach() as u64))
                .min(self.end.map_or(u64::MAX, until));
            if ready > self.played {
                let frames = (left.len() - done).min((ready - self.played) as usize);
                let position = self.played as f64 * step - self.origin as f64;
                let out = [&mut left[done..][..frames], &mut right[done..][..frames]];
                self.kernel.read(self.buffers.each_ref().map(Vec::as_slice), position, step, out);
                (done, self.played) = (done + frames, self.played + frames as u64);
            } else {
                let mut block = SILENCE;
                if self.end.is_none() && !make(done, &mut block) {
                    self.end = Some(self.made + 2 * BLOCK as u64);
                }
                self.push(&block);
            }
        }
        done
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn a_tone_comes_out_on_time_at_any_rate_and_block_size() {
        for (rate, size) in [(8000, 1), (22_050, 7), (44_100, 64), (48_000, 500), (192_000, 33)] {
            let (mut stream, mut made, mut out) =
                (Stream::new(rate as f32), 0, [0; 2].map(|_| vec![0.0; rate / 4]));
            let tone = |n: usize, rate: f64| (TAU * 1000.0 * n as f64 / rate).sin() as f32;
            let [left, right] = &mut out;
            for (left, right) in left.chunks_mut(size).zip(right.chunks_mut(size)) {
                stream.render([left, right], |_, block| {
                    block[0] = std::array::from_fn(|n| tone(made + n, RATE.into()));
                    made += BLOCK;
                    true
                });
            }
            assert!(
                (rate / 100..rate / 4).all(|n| (out[0][n] - tone(n, rate as f64)).abs() < 2e-4),
                "{rate}"
            );
        }
    }
}
