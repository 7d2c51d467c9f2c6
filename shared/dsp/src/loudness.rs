//! Loudness after ITU-R BS.1770, in LUFS.
//!
//! The `ebur128` crate agrees with this within 0.001 LU and is about as fast, but it calls a sound of under 400 ms
//! silent, and most takes are that short.

use std::f64::consts::PI;

const BLOCK_S: f64 = 0.4;
/// Blocks start this often. The standard asks for at most a quarter of a block.
const STEPS_PER_BLOCK: usize = 4;

#[derive(Clone, Copy)]
struct Biquad {
    b: [f64; 3],
    a: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    /// The bilinear transform of `(high s² + band s / q + low) / (s² + s / q + 1)`.
    fn new(hz: f64, q: f64, [high, band, low]: [f64; 3], rate: f64) -> Self {
        let k = (PI * (hz / rate).min(0.49)).tan();
        let a0 = 1.0 + k / q + k * k;
        let b = [
            high + band * k / q + low * k * k,
            2.0 * (low * k * k - high),
            high - band * k / q + low * k * k,
        ];
        Self {
            b: b.map(|b| b / a0),
            a: [2.0 * (k * k - 1.0) / a0, (1.0 - k / q + k * k) / a0],
            state: [0.0; 2],
        }
    }

    fn next(&mut self, x: f64) -> f64 {
        let y = self.b[0] * x + self.state[0] + 1e-30;
        self.state = [self.b[1] * x - self.a[0] * y + self.state[1], self.b[2] * x - self.a[1] * y];
        y
    }
}

/// Measures a stream of channels that all weigh the same.
pub struct Meter {
    filters: Vec<[Biquad; 2]>,
    step_frames: usize,
    frames: usize,
    /// The K-weighted energy of each step so far.
    steps: Vec<f64>,
}

impl Meter {
    pub fn new(channels: usize, rate: u32) -> Self {
        let rate = f64::from(rate);
        let head = Biquad::new(1681.974, 0.707_175, [1.584_865, 1.258_721, 1.0], rate);
        let rumble = Biquad::new(38.135_47, 0.500_327, [1.005, 0.0, 0.0], rate);
        let step_frames = ((BLOCK_S * rate) as usize / STEPS_PER_BLOCK).max(1);
        Self { filters: vec![[head, rumble]; channels], step_frames, frames: 0, steps: Vec::new() }
    }

    /// Takes the next stretch of every channel.
    pub fn push(&mut self, channels: &[impl AsRef<[f32]>]) {
        let start = self.frames;
        self.frames += channels.first().map_or(0, |channel| channel.as_ref().len());
        self.steps.resize(self.frames.div_ceil(self.step_frames), 0.0);
        for (channel, [head, rumble]) in channels.iter().zip(&mut self.filters) {
            for (n, &x) in (start..self.frames).zip(channel.as_ref()) {
                self.steps[n / self.step_frames] += rumble.next(head.next(x.into())).powi(2);
            }
        }
    }

    /// The mean square of each block. A sound shorter than a block counts as followed by silence.
    fn blocks(&self) -> impl Iterator<Item = f64> + Clone {
        let frames = (self.step_frames * STEPS_PER_BLOCK) as f64;
        let size = STEPS_PER_BLOCK.min(self.steps.len()).max(1);
        self.steps.windows(size).map(move |steps| steps.iter().sum::<f64>() / frames)
    }

    /// The loudest 400 ms.
    pub fn momentary_max(&self) -> f32 {
        lufs(self.blocks().fold(0.0, f64::max))
    }

    /// The gated mean. `None` if everything is under the absolute gate of -70 LUFS.
    pub fn integrated(&self) -> Option<f32> {
        let mean_above = |gate: f32| {
            let kept = self.blocks().filter(|&power| lufs(power) > gate);
            let count = kept.clone().count();
            (count > 0).then(|| lufs(kept.sum::<f64>() / count as f64))
        };
        mean_above((mean_above(-70.0)? - 10.0).max(-70.0))
    }
}

fn lufs(power: f64) -> f32 {
    (10.0 * power.max(1e-20).log10() - 0.691) as f32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::resample::tests::tone;

    #[test]
    fn a_full_scale_997_hz_tone_in_one_channel_is_minus_3_lufs_and_silence_is_gated() {
        for rate in [44_100, 48_000, 192_000] {
            let mut meter = Meter::new(1, rate);
            assert_eq!(meter.integrated(), None);
            meter.push(&[tone(997.0, rate, 10 * rate as usize)]);
            meter.push(&[vec![0.0; 10 * rate as usize]]);
            assert!((meter.momentary_max() + 3.01).abs() < 0.05, "{}", meter.momentary_max());
            assert!((meter.integrated().unwrap() + 3.01).abs() < 0.12);
        }
    }
}
