//! A bank of decaying sinusoids, several to a SIMD register.
//!
//! Each mode keeps its value and its last step, and updates them as
//! `step -= drag * step + spring * value; value += step`. Both coefficients are small for a low,
//! long mode, so `f32` holds them precisely where a biquad's `2 cos w` would round to 2.

use crate::{Complex32, vectorised};
use pulp::{Arch, Simd, WithSimd};
use std::f32::consts::{PI, TAU};

pub const MAX_MODES: usize = 256;

/// Frames rendered per pass over the modes.
const CHUNK: usize = 64;
/// The widest register.
const LANES: usize = 16;
/// Registers of modes advanced together, to hide the latency of each one's recurrence. With eight lanes, more are
/// needed, and this many values and steps just fit.
const TOGETHER: usize = 4;
const TOGETHER_IN_AVX2: usize = 7;
/// Room for whole groups of registers. The modes past [`MAX_MODES`] stay at rest.
const ROW: usize = MAX_MODES.next_multiple_of(8 * TOGETHER_IN_AVX2).next_multiple_of(LANES);
/// Modes above this share of the sample rate are silenced, since they would alias.
const TOP: f32 = 0.495;
/// The fastest decay per sample that the series in `tune` is good for.
const MAX_DECAY: f32 = 0.5;
/// A mode below this amplitude is zeroed, long before it could turn denormal.
const FLOOR: f32 = 1e-9;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f32; ROW]);

impl Row {
    #[inline(always)]
    fn registers<S: Simd, const GROUP: usize>(&mut self) -> &mut [[S::f32s; GROUP]] {
        bytemuck::cast_slice_mut(&mut self.0).as_chunks_mut().0
    }
}

/// Up to [`MAX_MODES`] resonators with one input and one output.
#[derive(Clone)]
pub struct ModeBank {
    arch: Arch,
    count: usize,
    /// Modes past this one are at rest.
    ringing: usize,
    value: Row,
    step: Row,
    drag: Row,
    spring: Row,
    /// A phasor `z` has the value `z.re` and the step `z.re * step_re - z.im * step_im`.
    step_re: Row,
    step_im: Row,
    /// 1 for a mode below [`TOP`], otherwise 0.
    audible: Row,
    input_value: Row,
    input_step: Row,
}

impl Default for ModeBank {
    fn default() -> Self {
        Self::with_arch(Arch::new())
    }
}

impl ModeBank {
    pub fn with_arch(arch: Arch) -> Self {
        let zero = Row([0.0; ROW]);
        Self {
            arch,
            count: 0,
            ringing: 0,
            value: zero,
            step: zero,
            drag: zero,
            spring: zero,
            step_re: zero,
            step_im: Row([1.0; ROW]),
            audible: zero,
            input_value: zero,
            input_step: zero,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::with_arch(self.arch);
    }

    /// Sets each mode's frequency and amplitude decay rate (1/s). Ringing modes keep their
    /// amplitude and phase. Call [`Self::couple`] again afterwards if the bank is driven.
    pub fn tune(&mut self, frequency_hz: &[f32], decay: &[f32], rate: f32) {
        let count = frequency_hz.len().min(decay.len()).min(MAX_MODES);
        for row in [&mut self.value, &mut self.step, &mut self.input_value, &mut self.input_step] {
            row.0[count..].fill(0.0);
        }
        self.count = count;
        let (mut cycles, mut losses) = (Row([0.25; ROW]), Row([0.0; ROW]));
        let [mut sines, mut cosines] = [Row([0.0; ROW]); 2];
        vectorised(
            self.arch,
            #[inline(always)]
            || {
                cycles.0[..count].iter_mut().zip(frequency_hz).for_each(|(cycles, hz)| *cycles = hz / rate);
                losses.0[..count].iter_mut().zip(decay).for_each(|(loss, decay)| *loss = decay / rate);
                let padded = count.next_multiple_of(LANES).min(MAX_MODES);
                // Short loops keep more of the work in flight. An iterator's own might not be inlined, and go without SIMD.
                for i in 0..padded {
                    self.audible.0[i] = f32::from(cycles.0[i] < TOP);
                    let decay = losses.0[i] + 0.02 * (1.0 - self.audible.0[i]);
                    losses.0[i] = loss_per_sample(decay.clamp(0.0, MAX_DECAY));
                }
                for i in 0..padded {
                    let half_angle = PI * cycles.0[i].clamp(1e-6, TOP);
                    sines.0[i] = sine(half_angle);
                    cosines.0[i] = sine(TAU / 4.0 - half_angle);
                }
                for i in 0..padded {
                    self.tune_one(i, sines.0[i], cosines.0[i], losses.0[i]);
                }
            },
        );
    }

    /// From the sine and cosine of half its angle per sample. It has no branches, so that a row of calls vectorises.
    #[inline(always)]
    fn tune_one(&mut self, i: usize, sin: f32, cos: f32, loss: f32) {
        let radius = 1.0 - loss;
        let imaginary = (self.step_re.0[i] * self.value.0[i] - self.step.0[i]) / self.step_im.0[i];
        self.drag.0[i] = loss * (1.0 + radius);
        self.spring.0[i] = loss * loss + 4.0 * radius * sin * sin;
        self.step_re.0[i] = (2.0 * sin * sin - loss) / radius;
        self.step_im.0[i] = 2.0 * sin * cos / radius;
        self.step.0[i] = self.step_re.0[i] * self.value.0[i] - self.step_im.0[i] * imaginary;
    }

    /// Adds `Re(a * exp((i 2 pi f - decay) t))` to each mode, `t` being zero on the next frame.
    pub fn strike(&mut self, amplitudes: impl IntoIterator<Item = Complex32>) {
        for (i, amplitude) in (0..self.count).zip(amplitudes) {
            let (value, step) = self.state_of(i, amplitude);
            self.value.0[i] += value;
            self.step.0[i] += step;
        }
        self.ringing = self.count;
    }

    /// Sets the amplitude with which each mode answers a unit impulse at the input.
    pub fn couple(&mut self, amplitudes: impl IntoIterator<Item = Complex32>) {
        for (i, amplitude) in (0..self.count).zip(amplitudes) {
            (self.input_value.0[i], self.input_step.0[i]) = self.state_of(i, amplitude);
        }
    }

    #[inline]
    fn state_of(&self, i: usize, amplitude: Complex32) -> (f32, f32) {
        let z = amplitude * self.audible.0[i];
        (z.re, z.re * self.step_re.0[i] - z.im * self.step_im.0[i])
    }

    /// Stops the modes that have died away, and returns the root sum square of the others'
    /// amplitudes. Call it every millisecond or two.
    pub fn settle(&mut self) -> f32 {
        self.arch.dispatch(Settle(self))
    }

    /// Adds the free ringing to `out`.
    pub fn ring(&mut self, out: &mut [f32]) {
        if self.ringing > 0 {
            self.arch.dispatch(Pass::<false> { bank: self, input: &[], out });
        }
    }

    /// Adds the ringing to `out` while `input`, of the same length, drives the modes.
    pub fn drive(&mut self, input: &[f32], out: &mut [f32]) {
        self.ringing = self.count;
        self.arch.dispatch(Pass::<true> { bank: self, input: &input[..out.len()], out });
    }
}

/// `1 - x/a (1 - x/b (1 - ...))`, with the divisors innermost first.
#[inline(always)]
fn series<const N: usize>(x: f32, divisors: [f32; N]) -> f32 {
    let mut rest = 1.0;
    for divisor in divisors {
        rest = 1.0 - x * (1.0 / divisor) * rest;
    }
    rest
}

/// `sin x` to `f32` precision for `x` in `0..=pi/2`, in a form that vectorises.
#[inline(always)]
fn sine(x: f32) -> f32 {
    x * series(x * x, [156.0, 110.0, 72.0, 42.0, 20.0, 6.0])
}

/// `1 - exp(-x)` for `x` up to [`MAX_DECAY`], without the cancellation.
#[inline(always)]
fn loss_per_sample(x: f32) -> f32 {
    x * series(x, [8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0])
}

struct Settle<'a>(&'a mut ModeBank);

impl WithSimd for Settle<'_> {
    type Output = f32;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f32 {
        let ModeBank { ringing, value, step, step_re, step_im, .. } = self.0;
        let [values, steps, step_res, step_ims] =
            [value, step, step_re, step_im].map(|row| row.registers::<S, 1>().as_flattened_mut());
        let zero = simd.splat_f32s(0.0);
        let mut total = zero;
        // For each lane, the registers up to its last mode that rings.
        let mut lengths = zero;
        for k in 0..ringing.div_ceil(S::F32_LANES) {
            let turned = simd.sub_f32s(simd.mul_f32s(step_res[k], values[k]), steps[k]);
            let imaginary = simd.div_f32s(turned, step_ims[k]);
            let size = simd.add_f32s(simd.abs_f32s(values[k]), simd.abs_f32s(imaginary));
            let is_alive = simd.greater_than_f32s(size, simd.splat_f32s(FLOOR));
            let imaginary = simd.select_f32s(is_alive, imaginary, zero);
            // Without the addition these would compile to masked stores, which are very slow on AMD.
            values[k] = simd.select_f32s(is_alive, simd.add_f32s(values[k], zero), zero);
            steps[k] = simd.select_f32s(is_alive, simd.add_f32s(steps[k], zero), zero);
            let power = simd.mul_add_e_f32s(values[k], values[k], simd.mul_f32s(imaginary, imaginary));
            total = simd.add_f32s(total, power);
            lengths = simd.select_f32s(is_alive, simd.splat_f32s(k as i32 as f32 + 1.0), lengths);
        }
        *ringing = simd.reduce_max_f32s(lengths) as usize * S::F32_LANES;
        simd.reduce_sum_f32s(total).sqrt()
    }
}

struct Pass<'a, const DRIVEN: bool> {
    bank: &'a mut ModeBank,
    input: &'a [f32],
    out: &'a mut [f32],
}

impl<const DRIVEN: bool> WithSimd for Pass<'_, DRIVEN> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if S::F32_LANES == 8 { self.run::<S, TOGETHER_IN_AVX2>(simd) } else { self.run::<S, TOGETHER>(simd) }
    }
}

impl<const DRIVEN: bool> Pass<'_, DRIVEN> {
    #[inline(always)]
    fn run<S: Simd, const GROUP: usize>(self, simd: S) {
        let Self { bank, input, out } = self;
        let groups = bank.ringing.div_ceil(GROUP * S::F32_LANES);
        for (chunk, out) in out.chunks_mut(CHUNK).enumerate() {
            // Lanes are summed once per frame at the end, not once per register.
            let mut sums = [simd.splat_f32s(0.0); CHUNK];
            for group in 0..groups {
                let mut value = bank.value.registers::<S, GROUP>()[group];
                let mut step = bank.step.registers::<S, GROUP>()[group];
                let drag = bank.drag.registers::<S, GROUP>()[group];
                let spring = bank.spring.registers::<S, GROUP>()[group];
                let input_value = bank.input_value.registers::<S, GROUP>()[group];
                let input_step = bank.input_step.registers::<S, GROUP>()[group];
                for (frame, sum) in sums[..out.len()].iter_mut().enumerate() {
                    if DRIVEN {
                        let force = simd.splat_f32s(input[chunk * CHUNK + frame]);
                        for k in 0..GROUP {
                            value[k] = simd.mul_add_e_f32s(force, input_value[k], value[k]);
                            step[k] = simd.mul_add_e_f32s(force, input_step[k], step[k]);
                        }
                    }
                    let mut halves = [*sum, value[0]];
                    for k in 1..GROUP {
                        halves[k % 2] = simd.add_f32s(halves[k % 2], value[k]);
                    }
                    *sum = simd.add_f32s(halves[0], halves[1]);
                    for k in 0..GROUP {
                        let dragged = simd.negate_mul_add_e_f32s(drag[k], step[k], step[k]);
                        step[k] = simd.negate_mul_add_e_f32s(spring[k], value[k], dragged);
                        value[k] = simd.add_f32s(value[k], step[k]);
                    }
                }
                bank.value.registers::<S, GROUP>()[group] = value;
                bank.step.registers::<S, GROUP>()[group] = step;
            }
            for (out, sum) in out.iter_mut().zip(&sums) {
                *out += simd.reduce_sum_f32s(*sum);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{energy, instruction_sets, random::Random};

    /// The defining formula, in `f64`.
    fn reference(hz: &[f32], decay: &[f32], amplitudes: &[Complex32], rate: f32, frames: usize) -> Vec<f32> {
        let at = |t: f64| -> f64 {
            let mode = |i: usize| {
                let angle = std::f64::consts::TAU * f64::from(hz[i]) * t + f64::from(amplitudes[i].arg());
                f64::from(amplitudes[i].norm()) * (-f64::from(decay[i]) * t).exp() * angle.cos()
            };
            (0..hz.len()).map(mode).sum()
        };
        (0..frames).map(|n| at(n as f64 / f64::from(rate)) as f32).collect()
    }

    fn error_db(actual: &[f32], expected: &[f32]) -> f64 {
        let difference: Vec<f32> = actual.iter().zip(expected).map(|(a, b)| a - b).collect();
        10.0 * (energy(&difference) / energy(expected)).log10()
    }

    #[test]
    fn every_instruction_set_matches_the_formula_struck_or_driven() {
        let mut random = Random::new(1);
        for count in [1, 5, 64, 100, 256] {
            let hz: Vec<f32> = (0..count).map(|_| 30.0 * 600f32.powf(random.unit())).collect();
            let decay: Vec<f32> = (0..count).map(|_| 3000f32.powf(random.unit())).collect();
            let amplitudes: Vec<_> =
                (0..count).map(|_| Complex32::new(random.bell(), random.bell())).collect();
            let expected = reference(&hz, &decay, &amplitudes, 48_000.0, 1000);
            for (name, arch) in instruction_sets() {
                let mut struck = ModeBank::with_arch(arch);
                struck.tune(&hz, &decay, 48_000.0);
                let mut driven = struck.clone();
                let (mut impulse, mut a, mut b) = ([0.0; 1000], [0.0; 1000], [0.0; 1000]);
                impulse[0] = 1.0;
                struck.strike(amplitudes.iter().copied());
                struck.ring(&mut a);
                driven.couple(amplitudes.iter().copied());
                driven.drive(&impulse, &mut b);
                assert!(error_db(&a, &expected) < -65.0, "{name}, {count}: {}", error_db(&a, &expected));
                assert!(error_db(&b, &expected) < -65.0, "{name}, {count} driven");
            }
        }
    }

    #[test]
    fn a_long_30_hz_mode_is_true_at_192_khz() {
        let amplitude = [Complex32::new(0.0, -1.0)];
        let mut bank = ModeBank::default();
        bank.tune(&[30.0], &[0.7], 192_000.0);
        bank.strike(amplitude);
        let mut out = vec![0.0; 3 * 192_000];
        bank.ring(&mut out);
        // One cent of error would leave -18 dB, and 5% of decay time -30 dB.
        assert!(error_db(&out, &reference(&[30.0], &[0.7], &amplitude, 192_000.0, out.len())) < -60.0);
    }

    #[test]
    fn retuning_at_random_keeps_the_amplitude() {
        let (mut bank, mut random) = (ModeBank::default(), Random::new(2));
        bank.tune(&[100.0], &[0.0], 48_000.0);
        bank.strike([Complex32::new(0.6, 0.8)]);
        for _ in 0..1000 {
            bank.tune(&[30.0 * 600f32.powf(random.unit())], &[0.0], 48_000.0);
            bank.ring(&mut [0.0; 7]);
        }
        assert!((bank.settle() - 1.0).abs() < 1e-3);
    }

    #[test]
    fn modes_past_nyquist_are_silent_and_dead_modes_stop() {
        let mut bank = ModeBank::default();
        bank.tune(&[30_000.0, 500.0], &[1.0, 2000.0], 48_000.0);
        bank.strike([Complex32::ONE; 2]);
        bank.ring(&mut [0.0; 600]);
        assert_eq!(bank.settle(), 0.0);
    }
}
