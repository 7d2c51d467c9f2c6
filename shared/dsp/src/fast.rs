//! Elementary functions without branches or calls, so that loops over them vectorise. They fuse
//! multiplications and additions, so they are only quick inside [`crate::vectorised`].

use std::f32::consts::{LN_2, LOG2_E};

/// Adding this leaves a number's nearest integer in its lowest bits.
const ROUNDER: f32 = 12_582_912.0;

/// The nearest integer, for magnitudes under four million.
#[inline(always)]
pub fn round(x: f32) -> f32 {
    (x + ROUNDER) - ROUNDER
}

/// A whole number from 0 to four million, as an integer.
#[inline(always)]
pub fn whole(x: f32) -> u32 {
    (x + ROUNDER).to_bits() - ROUNDER.to_bits()
}

/// `x` held to a range. NaN gives `low`.
#[inline(always)]
pub fn clamp(x: f32, low: f32, high: f32) -> f32 {
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}

/// The coefficients start with the constant.
#[inline(always)]
pub fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    let mut sum = coefficients[N - 1];
    for power in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[power]);
    }
    sum
}

/// Within five parts in a million. `x` is held to ±60, which keeps denormals away.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    let x = clamp(x, -60.0, 60.0);
    let whole = x.mul_add(LOG2_E, ROUNDER);
    let rest = polynomial(
        (ROUNDER - whole).mul_add(LN_2, x),
        [1.0, 1.0, 0.499_992_3, 0.166_671_14, 0.041_890_12, 0.008_312_53],
    );
    f32::from_bits(rest.to_bits().wrapping_add(whole.to_bits() << 23))
}

/// For positive, normal numbers.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let octaves = x.to_bits().wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits()) as i32 >> 23;
    let rest = f32::from_bits(x.to_bits().wrapping_sub((octaves as u32) << 23));
    let s = (rest - 1.0) / (rest + 1.0);
    let square = s * s;
    octaves as f32 * LN_2 + s * (2.0 + square * (0.666_556_2 + square * 0.412_02))
}

/// `ln(1 + e^x)`, within a few millionths.
#[inline(always)]
pub fn softplus(x: f32) -> f32 {
    let small = exp(-x.abs());
    let series = polynomial(
        small,
        [0.999_888_84, -0.497_701_64, 0.316_871_05, -0.192_223_41, 0.084_183_47, -0.017_872_293],
    );
    series.mul_add(small, if x > 0.0 { x } else { 0.0 })
}

#[inline(always)]
pub fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + exp(-x))
}

#[inline(always)]
pub fn tanh(x: f32) -> f32 {
    2.0 * sigmoid(2.0 * x) - 1.0
}

/// The sine and cosine of an angle in turns, within a few millionths.
#[inline(always)]
pub fn sin_cos(turns: f32) -> (f32, f32) {
    let x = (turns - round(turns)) * std::f32::consts::PI;
    let square = x * x;
    // Of half the angle, which needs shorter series.
    let sin = x * polynomial(square, [0.999_996_6, -0.166_648_28, 0.008_306_325, -0.000_183_636_5]);
    let cos = polynomial(square, [0.999_993_3, -0.499_912_44, 0.041_487_75, -0.001_271_209]);
    (2.0 * sin * cos, (2.0 * sin).mul_add(-sin, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn each_is_close_to_the_standard_function() {
        let mut random = Random::new(1);
        for _ in 0..100_000 {
            let x = random.between(-40.0, 40.0);
            assert!((exp(x) / x.exp() - 1.0).abs() < 5e-6, "exp {x}");
            assert!((ln(x.exp()) - x).abs() < 1e-5, "ln {x}");
            assert!((softplus(x) - x.exp().ln_1p()).abs() < 1e-5, "softplus {x}");
            assert!((tanh(x / 8.0) - (x / 8.0).tanh()).abs() < 2e-6, "tanh {x}");
            let ((sin, cos), angle) = (sin_cos(x), std::f64::consts::TAU * f64::from(x));
            assert!((f64::from(sin) - angle.sin()).hypot(f64::from(cos) - angle.cos()) < 2e-5, "sin {x}");
        }
        assert!([f32::NAN, f32::INFINITY, f32::NEG_INFINITY].iter().all(|&x| exp(x).is_normal()));
    }
}
