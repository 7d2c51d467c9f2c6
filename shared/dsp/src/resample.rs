//! Band-limited interpolation: flat to 20 kHz at 44.1 kHz, with aliases and images under -90 dB.

use crate::aligned::Floats;
use pulp::{Arch, Simd, WithSimd};
use std::f64::consts::PI;

/// Taps at a stretch of 1. They buy the band from 20 kHz to 22.05 kHz as the transition.
const TAPS: usize = 144;
const SHORT_TAPS: usize = 80;
const BRIEF_TAPS: usize = 32;
const OVERSAMPLED_TAPS: usize = 16;
/// Fractional positions in the table. Interpolating between them errs by about -98 dB.
const PHASES: usize = 256;
const KAISER_BETA: f64 = 10.0;
/// Where the response is 6 dB down, as a share of the lower Nyquist frequency.
const CUTOFF: f64 = 0.952;
/// Frames that are summed together, so that none waits on its own sum.
const TOGETHER: usize = 3;
/// The frames that a kernel stretched by up to 2 reads on each side of a position.
pub const MARGIN: usize = TAPS;

/// A Kaiser-windowed sinc, tabulated at fractional offsets.
pub struct Kernel {
    taps: usize,
    table: Floats,
}

impl Kernel {
    /// A kernel for reading at up to `stretch` input frames per output frame, from 1 to 2.
    pub fn new(stretch: f64) -> Self {
        Self::design(TAPS as f64 * stretch / 2.0, CUTOFF / stretch, KAISER_BETA)
    }

    /// A cheaper kernel whose transition straddles the Nyquist frequency. It is as clean up to
    /// 20 kHz at 44.1 kHz, and leaves images only of what lies above that.
    pub fn short() -> Self {
        Self::design(SHORT_TAPS as f64 / 2.0, 1.0, KAISER_BETA + 1.0)
    }

    /// Cheaper still, for where sounds are many and noisy. It is flat to 18.5 kHz at 44.1 kHz, with images under -70 dB.
    pub fn brief() -> Self {
        Self::design(BRIEF_TAPS as f64 / 2.0, 1.0, 7.5)
    }

    /// For what [`Self::oversample`] gives, whose upper octave is empty.
    pub(crate) fn for_oversampled() -> Self {
        Self::design(OVERSAMPLED_TAPS as f64 / 2.0, 1.0, KAISER_BETA)
    }

    /// A padded signal as this kernel reads it, at twice its rate and padded again.
    pub(crate) fn oversample(&self, padded: &[f32]) -> Vec<f32> {
        // The margin before the start is read too, as far as the next kernel reaches.
        const EARLY: usize = OVERSAMPLED_TAPS / 2;
        let delayed = [&[0.0; EARLY], padded].concat();
        let mut doubled = vec![0.0; 2 * padded.len()];
        self.read([&delayed], 0.0, 0.5, [&mut doubled[MARGIN - 2 * EARLY..]]);
        doubled
    }

    /// The cheapest that is clean at a fixed `step`. Past 2, its transition grows wider.
    pub fn for_step(step: f64) -> Self {
        match step {
            ..=1.0 => Self::short(),
            ..=2.0 => Self::new(step),
            _ => Self::design(MARGIN as f64, 1.0 / step - (1.0 - CUTOFF) / 2.0, KAISER_BETA),
        }
    }

    /// The frames that it reads after a position.
    pub fn reach(&self) -> usize {
        self.taps / 2
    }

    fn design(half: f64, band: f64, beta: f64) -> Self {
        let taps = ((2.0 * half - 1e-6).ceil() as usize).next_multiple_of(16);
        let mut table = Floats::zeros((PHASES + 1) * taps);
        let offsets: Vec<f64> = (0..taps).map(|tap| tap as f64 - (taps / 2 - 1) as f64).collect();
        // A row's sines come from the first row's by the sum of angles, since sines would be most of the work.
        let (sines, cosines): (Vec<f64>, Vec<f64>) =
            offsets.iter().map(|x| (PI * band * x).sin_cos()).unzip();
        let mut peak = [0.0];
        bessels(&[beta * beta], &mut peak);
        let scale = peak[0].recip();
        let [mut squares, mut window] = [(); 2].map(|()| vec![0.0; taps]);
        for (phase, row) in table.chunks_mut(taps).enumerate() {
            let shift = phase as f64 / PHASES as f64;
            let (sin, cos) = (PI * band * shift).sin_cos();
            crate::vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for (square, offset) in squares.iter_mut().zip(&offsets) {
                        let share = (offset - shift) / half;
                        *square = beta * beta * (1.0 - share * share);
                    }
                    bessels(&squares, &mut window);
                    for (tap, out) in row.iter_mut().enumerate() {
                        let x = offsets[tap] - shift;
                        let sinc =
                            if x == 0.0 { band } else { (sines[tap] * cos - cosines[tap] * sin) / (PI * x) };
                        *out = if squares[tap] > 0.0 { (sinc * window[tap] * scale) as f32 } else { 0.0 };
                    }
                },
            );
        }
        Self { taps, table }
    }

    /// Adds to `out` each channel, read from `position` in steps of `step`. The channels come from
    /// [`pad`], and `position` counts from their first real frame. Past the end they are silent.
    pub fn read<const CHANNELS: usize>(
        &self,
        padded: [&[f32]; CHANNELS],
        position: f64,
        step: f64,
        out: [&mut [f32]; CHANNELS],
    ) {
        Arch::new().dispatch(Read { kernel: self, padded, position, step, out });
    }
}

struct Read<'a, const CHANNELS: usize> {
    kernel: &'a Kernel,
    padded: [&'a [f32]; CHANNELS],
    position: f64,
    step: f64,
    out: [&'a mut [f32]; CHANNELS],
}

impl<const CHANNELS: usize> WithSimd for Read<'_, CHANNELS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let frames = self.out[0].len();
        let mut done = 0;
        while done + TOGETHER <= frames && self.add::<S, TOGETHER>(simd, done) {
            done += TOGETHER;
        }
        while done < frames && self.add::<S, 1>(simd, done) {
            done += 1;
        }
    }
}

impl<const CHANNELS: usize> Read<'_, CHANNELS> {
    /// Adds `FRAMES` frames from `first` on, unless one of them lies past the end.
    #[inline(always)]
    fn add<S: Simd, const FRAMES: usize>(&mut self, simd: S, first: usize) -> bool {
        let taps = self.kernel.taps;
        let registers = taps / S::F32_LANES;
        let table: &[S::f32s] = bytemuck::cast_slice(&self.kernel.table[..]);
        let unset = &table[..registers];
        let mut rows = [[unset; 2]; FRAMES];
        let mut windows = [[unset; CHANNELS]; FRAMES];
        let mut between = [simd.splat_f32s(0.0); FRAMES];
        for frame in 0..FRAMES {
            let place = (self.position + (first + frame) as i64 as f64 * self.step) * PHASES as f64;
            let floor = (place as i64).max(0);
            let (whole, row) = (floor as usize / PHASES, floor as usize % PHASES);
            let start = whole + MARGIN + 1 - taps / 2;
            if start.saturating_add(taps) > self.padded[0].len() {
                return false;
            }
            between[frame] = simd.splat_f32s((place - floor as f64) as f32);
            rows[frame] =
                [&table[row * registers..][..registers], &table[(row + 1) * registers..][..registers]];
            for (window, channel) in windows[frame].iter_mut().zip(self.padded) {
                *window = &S::as_simd_f32s(&channel[start..]).0[..registers];
            }
        }
        let mut sums = [[simd.splat_f32s(0.0); CHANNELS]; FRAMES];
        for k in 0..registers {
            for frame in 0..FRAMES {
                let (before, after) = (rows[frame][0][k], rows[frame][1][k]);
                let weights = simd.mul_add_e_f32s(between[frame], simd.sub_f32s(after, before), before);
                for channel in 0..CHANNELS {
                    sums[frame][channel] =
                        simd.mul_add_e_f32s(windows[frame][channel][k], weights, sums[frame][channel]);
                }
            }
        }
        for (frame, sums) in sums.into_iter().enumerate() {
            for (out, sum) in self.out.iter_mut().zip(sums) {
                out[first + frame] += simd.reduce_sum_f32s(sum);
            }
        }
        true
    }
}

/// The modified Bessel function of order zero, given the squares of its arguments. Each term is taken for all of them at
/// once, since one series alone waits on every step.
#[inline(always)]
fn bessels(squares: &[f64], sums: &mut [f64]) {
    sums.fill(1.0);
    for k in (1..=20).rev() {
        let factor = 0.25 / f64::from(k * k);
        sums.iter_mut().zip(squares).for_each(|(sum, square)| *sum = 1.0 + *sum * (square * factor));
    }
}

/// `samples` with the margins that [`Kernel::read`] needs. The start is continued by point reflection,
/// so a signal that opens on a step is read without ringing.
pub fn pad(mut samples: Vec<f32>) -> Vec<f32> {
    let at = |n: usize| samples.get(n).copied().unwrap_or(0.0);
    let before: [f32; MARGIN] = std::array::from_fn(|n| 2.0 * at(0) - at(MARGIN - n));
    samples.reserve_exact(2 * MARGIN);
    samples.splice(..0, before);
    samples.extend([0.0; MARGIN]);
    samples
}

/// `samples` at another rate, with no delay.
pub fn resample(samples: &[f32], from_hz: u32, to_hz: u32) -> Vec<f32> {
    if from_hz == to_hz {
        return samples.to_vec();
    }
    let mut step = f64::from(from_hz) / f64::from(to_hz);
    let mut out = vec![0.0; (samples.len() as u64 * u64::from(to_hz)).div_ceil(from_hz.into()) as usize];
    let mut padded = pad(samples.to_vec());
    while step > 2.0 {
        padded = halve(&padded, &Kernel::new(2.0));
        step /= 2.0;
    }
    Kernel::new(step.max(1.0)).read([&padded], 0.0, step, [&mut out]);
    out
}

/// Outputs worked out together: eight of the widest registers.
const HALVING_BLOCK: usize = 128;

struct Halve<'a> {
    taps: &'a [f32],
    phases: &'a [[f32; HALVING_BLOCK + TAPS]; 2],
    out: &'a mut [f32],
}

impl WithSimd for Halve<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (index, out) in self.out.chunks_mut(8 * S::F32_LANES).enumerate() {
            let mut sums = [simd.splat_f32s(0.0); 8];
            for (k, &tap) in self.taps.iter().enumerate() {
                let frames = &self.phases[k % 2][index * 8 * S::F32_LANES + k / 2..][..8 * S::F32_LANES];
                for (sum, &x) in sums.iter_mut().zip(S::as_simd_f32s(frames).0) {
                    *sum = simd.mul_add_e_f32s(x, simd.splat_f32s(tap), *sum);
                }
            }
            out.copy_from_slice(&bytemuck::cast_slice(&sums)[..out.len()]);
        }
    }
}

/// A padded signal at half its rate, padded again. `kernel` has a stretch of 2.
pub(crate) fn halve(padded: &[f32], kernel: &Kernel) -> Vec<f32> {
    let mut half = vec![0.0; (padded.len() - 2 * MARGIN).div_ceil(2)];
    // Every output falls on a frame, so one row of taps serves, on the even and the odd frames apart.
    let taps = &kernel.table[..kernel.taps];
    for (index, out) in half.chunks_mut(HALVING_BLOCK).enumerate() {
        let mut phases = [[0.0; HALVING_BLOCK + TAPS]; 2];
        let input = &padded[2 * index * HALVING_BLOCK + 1..];
        for (n, pair) in input.as_chunks::<2>().0.iter().take(HALVING_BLOCK + TAPS).enumerate() {
            [phases[0][n], phases[1][n]] = *pair;
        }
        Arch::new().dispatch(Halve { taps, phases: &phases, out });
    }
    pad(half)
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
    fn halving_is_reading_every_other_frame() {
        let (kernel, mut random) = (Kernel::new(2.0), crate::random::Random::new(1));
        for frames in [1usize, 2, 255, 256, 1001] {
            let (padded, mut plain) =
                (pad((0..frames).map(|_| random.bell()).collect()), vec![0.0; frames.div_ceil(2)]);
            kernel.read([&padded], 0.0, 2.0, [&mut plain]);
            assert!(halve(&padded, &kernel)[MARGIN..].iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-5));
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
