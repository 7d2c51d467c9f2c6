//! Signal processing for the Rustle suite. Nothing here touches a file, a thread or a window.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod air;
pub mod aligned;
pub mod clip;
#[cfg(feature = "compat")]
mod compat;
pub mod condition;
pub mod convolve;
pub mod damped;
pub mod fast;
pub mod filter;
pub mod fine_bands;
pub mod frames;
pub mod griffin_lim;
pub mod kd_tree;
pub mod limiter;
pub mod linear;
pub mod loudness;
pub mod matrix;
#[cfg(all(windows, target_env = "gnu", target_arch = "x86_64"))]
mod mingw;
pub mod modes;
pub mod noise_bands;
pub mod one_shot;
pub mod onsets;
pub mod pings;
pub mod pinned;
pub mod random;
pub mod resample;
pub mod rooms;
pub mod spectrum;
pub mod stream;

// The files that `compat` borrows know this crate by its name.
#[cfg(feature = "compat")]
extern crate self as rustle_dsp;

#[cfg(feature = "compat")]
#[doc(hidden)]
pub use compat::spectral_loss;
use pinned::Pinned;
pub use pulp::Arch;
pub use realfft::num_complex::{Complex32, Complex64};

/// `ln(1000)`: an amplitude decay rate in 1/s is this over the time that it takes to fall 60 dB.
pub const LN_1000: f32 = 6.907_755;

/// Runs an `#[inline(always)]` closure compiled for `arch`. The `FnOnce` bound matters: any other
/// kind of closure is called through a shim that is compiled without the instruction set.
#[inline(always)]
pub fn vectorised<T>(arch: Arch, kernel: impl FnOnce() -> T) -> T {
    arch.dispatch(kernel)
}

pub fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 20.0)).pinned_exp()
}

pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(1e-15).pinned_log10()
}

pub fn peak(samples: &[f32]) -> f32 {
    let (rows, rest) = samples.as_chunks::<16>();
    let higher = |peak: f32, x: f32| if x.abs() > peak { x.abs() } else { peak };
    let peaks =
        rows.iter().fold([0.0; 16], |peaks, row| std::array::from_fn(|lane| higher(peaks[lane], row[lane])));
    peaks.iter().chain(rest).copied().fold(0.0, higher)
}

/// Inlined, so that it vectorises with its caller.
#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    let ((rows, rest), mut sums) = (values.as_chunks::<16>(), [0.0f32; 16]);
    for row in rows {
        sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x);
    }
    // Otherwise the compiler sees one long chain of additions, and does them one at a time.
    let sums = std::hint::black_box(sums);
    let quarters: [f32; 4] =
        std::array::from_fn(|lane| (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]));
    (quarters[0] + quarters[1]) + (quarters[2] + quarters[3]) + rest.iter().sum::<f32>()
}

/// The sum of squares.
pub fn energy(samples: &[f32]) -> f64 {
    let (rows, rest) = samples.as_chunks::<32>();
    let sums = vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            let mut sums = [0.0f64; 32];
            for row in rows {
                for (sum, &x) in sums.iter_mut().zip(row) {
                    *sum += f64::from(x) * f64::from(x);
                }
            }
            sums
        },
    );
    sums.iter().sum::<f64>() + rest.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>()
}

/// The sum of products, as far as the shorter goes. It is the same on every instruction set.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<64>(), b[..length].as_chunks::<64>());
    let sums = vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            let mut sums = [0.0f32; 64];
            for (a, b) in a.iter().zip(b) {
                for lane in 0..64 {
                    sums[lane] += a[lane] * b[lane];
                }
            }
            sums
        },
    );
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// The values that these shares of `values` lie below. There must be at least one.
pub fn quantiles<const N: usize>(mut values: Vec<f32>, shares: [f32; N]) -> [f32; N] {
    let last = (values.len() - 1) as f64;
    shares.map(|share| *values.select_nth_unstable_by((f64::from(share) * last) as usize, f32::total_cmp).1)
}

/// Fades the last `frames` of `samples` to silence along half a cosine.
pub fn fade_out(samples: &mut [f32], frames: usize) {
    for (i, x) in samples.iter_mut().rev().take(frames).enumerate() {
        *x *= 0.5 - 0.5 * (std::f32::consts::PI * i as f32 / frames as f32).pinned_cos();
    }
}

/// The instruction sets that this processor can run, by name, slowest first.
pub fn instruction_sets() -> Vec<(&'static str, Arch)> {
    #[cfg(target_arch = "x86_64")]
    let wide = [
        pulp::x86::V3::try_new().map(|set| ("AVX2", Arch::V3(set))),
        pulp::x86::V4::try_new().map(|set| ("AVX-512", Arch::V4(set))),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let wide = [Some(("native", Arch::new()))];
    std::iter::once(("portable", Arch::Scalar)).chain(wide.into_iter().flatten()).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn dot_is_the_sum_of_products() {
        let mut random = crate::random::Random::new(2);
        for length in [0, 5, 64, 1000] {
            let [a, b] =
                [length, length + 70].map(|length| (0..length).map(|_| random.bell()).collect::<Vec<_>>());
            let plain: f32 = a.iter().zip(&b).map(|(a, b)| a * b).sum();
            assert!((super::dot(&a, &b) - plain).abs() < 1e-3);
        }
    }
}
