//! The engine's work on each sample: fading voices into the mix, the gain and the limiter.
//! None of it is generic, so it is compiled once and for speed, while engines are compiled for size.

use rustle_dsp::filter::one_pole_coefficient;
use rustle_dsp::limiter::{self, Limiter};

/// How long a stolen or choked voice takes to go.
const FADE_S: f32 = 0.008;
const GAIN_SMOOTHING_HZ: f32 = 25.0;
/// A voice above this, +80 dBFS, has blown up.
const MAX_VOICE_LEVEL: f32 = 1e4;

/// Whether every sample is a number that a working voice could have made.
#[inline(never)]
pub(crate) fn is_sane(samples: &[f32]) -> bool {
    samples.iter().fold(true, |all, x| all & (x.abs() < MAX_VOICE_LEVEL))
}

pub(crate) struct Output {
    pub fade_frames: u32,
    pub gain: f32,
    /// Where voices that had to be cut stopped. It glides to zero in their place.
    pub cut: [f32; 2],
    pub limiter: Limiter,
    gain_smoothing: f32,
}

impl Output {
    pub fn new(rate: f32) -> Self {
        Self {
            fade_frames: (FADE_S * rate).ceil() as u32,
            gain: 1.0,
            cut: [0.0; 2],
            limiter: Limiter::new(rate),
            gain_smoothing: one_pole_coefficient(GAIN_SMOOTHING_HZ, rate),
        }
    }

    pub fn reset(&mut self) {
        self.cut = [0.0; 2];
        self.limiter.reset();
    }

    /// Glides to zero from the `last` frame of a voice that has to stop at once, and was heard at `gain`.
    pub fn take_over(&mut self, last: [f32; 2], gain: f32) {
        self.cut = [0, 1].map(|side| self.cut[side] + last[side] * gain);
    }

    /// Scales one side of a voice by `gain`, which is on its way to `target`.
    #[inline(never)]
    pub fn scale(&self, played: &mut [f32], gain: &mut f32, target: f32) {
        if *gain == 1.0 && target == 1.0 {
            return;
        }
        for x in played {
            let gap = target - *gain;
            *gain = if gap.abs() > 1e-4 { *gain + self.gain_smoothing * gap } else { target };
            *x *= *gain;
        }
    }

    /// Adds one side of a voice, whose fade has `fade` frames left. Returns its last sample.
    #[inline(never)]
    pub fn add(&self, played: &mut [f32], fade: Option<u32>, out: &mut [f32]) -> f32 {
        if let Some(left) = fade {
            for (x, left) in played.iter_mut().zip((0..=left).rev()) {
                let share = left as f32 / self.fade_frames as f32;
                *x *= share * share * (3.0 - 2.0 * share);
            }
        }
        out.iter_mut().zip(&*played).for_each(|(out, x)| *out += x);
        played.last().copied().unwrap_or(0.0)
    }

    /// Applies the gain, on its way to `target`, and the limiter if it `limits`.
    #[inline(never)]
    pub fn finish(&mut self, target: f32, limits: bool, [left, right]: [&mut [f32]; 2]) {
        let glide = 1.0 - 4.0 / self.fade_frames as f32;
        let is_gentle =
            |side: &[f32]| side.iter().fold(true, |all, x| all & ((x * target).abs() < limiter::KNEE));
        if self.gain == target
            && self.cut == [0.0; 2]
            && self.limiter.at_rest()
            && is_gentle(left)
            && is_gentle(right)
        {
            return [left, right].into_iter().for_each(|side| side.iter_mut().for_each(|x| *x *= target));
        }
        for (left, right) in left.iter_mut().zip(right) {
            self.gain += self.gain_smoothing * (target - self.gain);
            let frame = [*left + self.cut[0], *right + self.cut[1]].map(|x| x * self.gain);
            let frame = frame.map(|x| if x.is_finite() { x } else { 0.0 });
            let limit = if limits { self.limiter.gain(frame[0].abs().max(frame[1].abs())) } else { 1.0 };
            (*left, *right) = (frame[0] * limit, frame[1] * limit);
            self.cut = self.cut.map(|x| if x.abs() > 1e-7 { x * glide } else { 0.0 });
        }
    }
}
