//! Elementary functions whose every bit is the same on every system.
//!
//! The standard library leaves them to the system, and Linux, Windows and macOS round them differently. That is never
//! heard as such, but it tips choices between grains and the course of a simulation, and then a project plays another
//! take. So clippy refuses `f32`'s own methods in all code that makes sound. Those of `f64` are allowed: their last
//! bit is lost again on the way to `f32`.
//!
//! Of the portable ways to work out each function, this takes the one that most often agrees with glibc, with which
//! the first release's projects were made. Changing one would change their takes.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

macro_rules! pinned {
    ($($name:ident($($argument:ident),*) -> $output:ty = $function:path;)*) => {
        pub trait Pinned {
            $(fn $name(self $(, $argument: f32)*) -> $output;)*
        }

        impl Pinned for f32 {
            $(
                #[inline]
                fn $name(self $(, $argument: f32)*) -> $output {
                    $function(self $(, $argument)*)
                }
            )*
        }
    };
}

pinned! {
    pinned_exp() -> f32 = pxfm::f_expf;
    pinned_exp2() -> f32 = pxfm::f_exp2f;
    pinned_exp_m1() -> f32 = libm::expm1f;
    pinned_ln() -> f32 = pxfm::f_logf;
    pinned_ln_1p() -> f32 = libm::log1pf;
    pinned_log2() -> f32 = pxfm::f_log2f;
    pinned_log10() -> f32 = log10;
    pinned_powf(exponent) -> f32 = pxfm::f_powf;
    pinned_cbrt() -> f32 = pxfm::f_cbrtf;
    pinned_hypot(other) -> f32 = hypot;
    pinned_sin() -> f32 = sin;
    pinned_cos() -> f32 = cos;
    pinned_sin_cos() -> (f32, f32) = sin_cos;
    pinned_tan() -> f32 = pxfm::f_tanf;
    pinned_tanh() -> f32 = libm::tanhf;
    pinned_acos() -> f32 = libm::acosf;
    pinned_atan2(x) -> f32 = libm::atan2f;
}

/// A complex number's magnitude.
#[inline]
pub fn magnitude(z: crate::Complex32) -> f32 {
    hypot(z.re, z.im)
}

/// The complex number of magnitude 1 at an angle.
#[inline]
pub fn phasor(angle: f32) -> crate::Complex32 {
    let (sin, cos) = sin_cos(angle);
    crate::Complex32::new(cos, sin)
}

#[inline]
fn hypot(x: f32, y: f32) -> f32 {
    let (x, y) = (f64::from(x), f64::from(y));
    (x * x + y * y).sqrt() as f32
}

/// Whole octaves are taken out first. `log10(2)` is in two parts, so that their multiple of it is not rounded.
fn log10(x: f32) -> f32 {
    const COARSE: f32 = f32::from_bits(std::f32::consts::LOG10_2.to_bits() & !0x7f);
    const FINE: f32 = (std::f64::consts::LOG10_2 - COARSE as f64) as f32;
    if !x.is_normal() || x < 0.0 {
        return pxfm::f_log10f(x);
    }
    let exponent = (x.to_bits() >> 23) as i32 - 127;
    // Counted towards 1, from above and from below.
    let octaves = exponent + i32::from(exponent < 0);
    let rest = f32::from_bits(x.to_bits().wrapping_sub((octaves << 23) as u32));
    let octaves = octaves as f32;
    (octaves * FINE + std::f32::consts::LOG10_E * pxfm::f_logf(rest)) + octaves * COARSE
}

#[inline]
fn sin(x: f32) -> f32 {
    sin_cos(x).0
}

#[inline]
fn cos(x: f32) -> f32 {
    sin_cos(x).1
}

#[inline]
fn sin_cos(x: f32) -> (f32, f32) {
    // Minimax coefficients for an eighth of a turn either way, by rising power of the square, as Arm published them
    // in its Optimized Routines.
    const SINE: [f64; 4] =
        [1.0, -0.166_666_549_437_010_84, 0.008_332_178_146_138_854, -0.000_195_172_989_813_857_25];
    const COSINE: [f64; 5] = [
        1.0,
        -0.499_999_997_251_082_24,
        0.041_666_623_324_344_516,
        -0.001_388_676_379_437_604,
        2.439_045_070_356_454_2e-5,
    ];
    /// What `f64` lacks of a quarter turn.
    const REMAINDER: f64 = 6.123_233_995_736_766e-17;
    /// Beyond this, a count of quarter turns would no longer be exact.
    const MAX_ANGLE: f32 = 1e9;
    if x.abs() > MAX_ANGLE {
        return pxfm::f_sincosf(x);
    }
    let quarters = (f64::from(x) * FRAC_2_PI + 0.5f64.copysign(x.into())) as i32;
    let whole = f64::from(quarters);
    // The first part of the quarter turn is short enough for its multiple to be exact.
    let coarse = f64::from(FRAC_PI_2 as f32);
    let angle = (f64::from(x) - whole * coarse) - whole * (FRAC_PI_2 - coarse) - whole * REMAINDER;
    let series = |terms: &[f64]| terms.iter().rfold(0.0, |sum, term| term + angle * angle * sum);
    let (sine, cosine) = ((angle * series(&SINE)) as f32, series(&COSINE) as f32);
    match quarters & 3 {
        0 => (sine, cosine),
        1 => (cosine, -sine),
        2 => (-sine, -cosine),
        _ => (-cosine, sine),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn those_written_here_are_within_two_last_places() {
        let mut random = Random::new(1);
        let is_near = |got: f32, exact: f64| (f64::from(got) - exact).abs() <= 2.4e-7 * exact.abs();
        for _ in 0..200_000 {
            let size = random.among([1e-12, 1e12]);
            let angle = size.copysign(random.spread());
            let (sin, cos) = angle.pinned_sin_cos();
            assert!(is_near(sin, f64::from(angle).sin()) && is_near(cos, f64::from(angle).cos()), "{angle}");
            assert!(is_near(size.pinned_log10(), f64::from(size).log10()), "{size}");
            assert!(is_near(angle.pinned_hypot(3.0), f64::from(angle).hypot(3.0)), "{angle}");
        }
        assert_eq!((0f32.pinned_sin_cos(), 1f32.pinned_log10()), ((0.0, 1.0), 0.0));
        assert!(f32::NAN.pinned_sin().is_nan() && 0f32.pinned_log10() == f32::NEG_INFINITY);
    }

    /// A new version of a crate, or another system, must not move a single bit.
    #[test]
    fn no_bit_has_moved() {
        let (mut random, mut digest) = (Random::new(2), 0);
        for _ in 0..20_000 {
            let (x, share) = (random.between(-20.0, 20.0), random.unit());
            let of_any = [f32::pinned_exp, f32::pinned_exp2, f32::pinned_exp_m1, f32::pinned_cbrt];
            let of_angles = [f32::pinned_sin, f32::pinned_cos, f32::pinned_tan, f32::pinned_tanh];
            let of_sizes = [f32::pinned_ln, f32::pinned_ln_1p, f32::pinned_log2, f32::pinned_log10];
            let results = [
                of_any.map(|function| function(x)),
                of_angles.map(|function| function(x)),
                of_sizes.map(|function| function(x.abs())),
                [share.pinned_powf(x), share.pinned_hypot(x), share.pinned_atan2(x), share.pinned_acos()],
            ];
            for result in results.as_flattened() {
                digest = Random::new(digest ^ u64::from(result.to_bits())).bits();
            }
        }
        assert_eq!(digest, 14_299_622_475_178_092_613);
    }
}
