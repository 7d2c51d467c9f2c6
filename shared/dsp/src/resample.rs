//! Band-limited interpolation: flat to 20 kHz at 44.1 kHz, with aliases and images under -90 dB.

use pulp::{Arch, Simd, WithSimd};
use std::f64::consts::PI;

/// Taps at a stretch of 1. They buy the band from 20 kHz to 22.05 kHz as the transition.
const TAPS: usize = 144;
/// Fractional positions in the table. Interpolating between them errs by about -98 dB.
const PHASES: usize = 256;
const KAISER_BETA: f64 = 10.0;
/// Where the response is 6 dB down, as a share of the lower Nyquist frequency.
const CUTOFF: f64 = 0.952;
/// The frames that a kernel stretched by up to 2 reads on each side of a position.
pub const MARGIN: usize = TAPS;

/// A Kaiser-windowed sinc, tabulated at fractional offsets.
pub struct Kernel {
    taps: usize,
    table: Vec<f32>,
}

impl Kernel {
    /// A kernel for reading at up to `stretch` input frames per output frame, from 1 to 2.
    pub fn new(stretch: f64) -> Self {
        let half = TAPS as f64 * stretch / 2.0;
        let taps = ((2.0 * half - 1e-6).ceil() as usize).next_multiple_of(16);
        let (band, scale) = (CUTOFF / stretch, bessel(KAISER_BETA).recip());
        let tap = |at: usize| {
            let x = (at % taps) as f64 - (taps / 2 - 1) as f64 - (at / taps) as f64 / PHASES as f64;
            let inside = 1.0 - (x / half).powi(2);
            let sinc = if x == 0.0 { band } else { (PI * band * x).sin() / (PI * x) };
            if inside > 0.0 { (sinc * bessel(KAISER_BETA * inside.sqrt()) * scale) as f32 } else { 0.0 }
        };
        Self { taps, table: (0..(PHASES + 1) * taps).map(tap).collect() }
    }

    /// The signal between its samples. `padded` has [`MARGIN`] extra frames on each side, and
    /// `position` counts from the first frame after the margin. Past the end it is silent.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, padded: &[f32], position: f64) -> f32 {
        let whole = position as usize;
        let start = whole + MARGIN + 1 - self.taps / 2;
        let Some(window) = padded.get(start..start + self.taps) else { return 0.0 };
        let phase = (position - whole as f64) * PHASES as f64;
        let row = phase as usize;
        let (before, after) = self.table[row * self.taps..][..2 * self.taps].split_at(self.taps);
        let (mut a, mut b) = (simd.splat_f32s(0.0), simd.splat_f32s(0.0));
        let taps = S::as_simd_f32s(before).0.iter().zip(S::as_simd_f32s(after).0);
        for (&x, (&before, &after)) in S::as_simd_f32s(window).0.iter().zip(taps) {
            a = simd.mul_add_e_f32s(x, before, a);
            b = simd.mul_add_e_f32s(x, after, b);
        }
        let between = simd.splat_f32s((phase - row as f64) as f32);
        simd.reduce_sum_f32s(simd.mul_add_e_f32s(between, simd.sub_f32s(b, a), a))
    }

    /// Adds to `out` the signal read from `position` in steps of `step`.
    pub fn read(&self, padded: &[f32], position: f64, step: f64, out: &mut [f32]) {
        Arch::new().dispatch(Read { kernel: self, padded, position, step, out });
    }
}

struct Read<'a> {
    kernel: &'a Kernel,
    padded: &'a [f32],
    position: f64,
    step: f64,
    out: &'a mut [f32],
}

impl WithSimd for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (n, out) in self.out.iter_mut().enumerate() {
            *out += self.kernel.at(simd, self.padded, self.position + n as f64 * self.step);
        }
    }
}

/// The modified Bessel function of order zero.
fn bessel(x: f64) -> f64 {
    let factors: [f64; 20] = std::array::from_fn(|k| x * x * (0.25 / ((k + 1) * (k + 1)) as f64));
    factors.iter().rfold(1.0, |rest, factor| 1.0 + rest * factor)
}

/// `samples` with the margins that [`Kernel::at`] needs. The start is continued by point reflection,
/// so a signal that opens on a step is read without ringing.
pub fn pad(samples: &[f32]) -> Vec<f32> {
    let first = samples.first().copied().unwrap_or(0.0);
    let before = (1..=MARGIN).rev().map(|n| 2.0 * first - samples.get(n).copied().unwrap_or(0.0));
    before.chain(samples.iter().copied()).chain([0.0; MARGIN]).collect()
}

/// `samples` at another rate, with no delay.
pub fn resample(samples: &[f32], from_hz: u32, to_hz: u32) -> Vec<f32> {
    if from_hz == to_hz {
        return samples.to_vec();
    }
    let mut step = f64::from(from_hz) / f64::from(to_hz);
    let mut out = vec![0.0; (samples.len() as u64 * u64::from(to_hz)).div_ceil(from_hz.into()) as usize];
    let mut padded = pad(samples);
    while step > 2.0 {
        padded = halve(&padded, &Kernel::new(2.0));
        step /= 2.0;
    }
    Kernel::new(step.max(1.0)).read(&padded, 0.0, step, &mut out);
    out
}

/// A padded signal at half its rate, padded again. `kernel` has a stretch of 2.
pub(crate) fn halve(padded: &[f32], kernel: &Kernel) -> Vec<f32> {
    let mut half = vec![0.0; (padded.len() - 2 * MARGIN).div_ceil(2)];
    kernel.read(padded, 0.0, 2.0, &mut half);
    pad(&half)
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::{gain_to_db, peak};

    pub fn tone(hz: f64, rate: u32, frames: usize) -> Vec<f32> {
        (0..frames).map(|n| (2.0 * PI * hz * n as f64 / f64::from(rate)).sin() as f32).collect()
    }

    /// The largest difference away from the ends, in dB.
    pub fn worst_db(a: &[f32], b: &[f32]) -> f32 {
        let difference: Vec<f32> = a.iter().zip(b).map(|(a, b)| a - b).collect();
        gain_to_db(peak(&difference[difference.len() / 4..difference.len() * 3 / 4]))
    }

    #[test]
    fn tones_to_20_khz_come_through_with_errors_under_minus_90_db() {
        let rates = [44_100, 48_000, 50_001, 96_000, 192_000, 384_000];
        for (from, to) in rates.into_iter().flat_map(|from| rates.map(|to| (from, to))) {
            for hz in [30.0, 9_973.0, 20_000.0] {
                let out = resample(&tone(hz, from, from as usize / 20), from, to);
                let error = worst_db(&out, &tone(hz, to, out.len()));
                assert!(error < -90.0, "{hz} Hz, {from} to {to}: {error} dB");
            }
        }
    }

    #[test]
    fn tones_past_the_new_nyquist_vanish() {
        for (from, to) in [(48_000, 44_100), (96_000, 48_000), (192_000, 44_100), (384_000, 8_000)] {
            for share in [0.0, 0.01, 0.3, 0.9] {
                let hz = f64::from(to) / 2.0 + share * f64::from(from - to) / 2.0 + 1.0;
                let out = resample(&tone(hz, from, from as usize / 8), from, to);
                assert!(worst_db(&out, &vec![0.0; out.len()]) < -90.0, "{hz} Hz, {from} to {to}");
            }
        }
    }
}
