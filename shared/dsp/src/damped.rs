//! One decaying sinusoid against a long signal: the inner loops of modal analysis.
//!
//! An `exponent` is per sample: the sinusoid is `Re(amplitude * exp(exponent * n))`.

use crate::{Complex64, vectorised};
use pulp::Arch;

const WIDTH: usize = 32;
/// Rows between restarts of the `f32` phasors from `f64`, which keeps their drift near -110 dB.
const ROWS: usize = 64;

/// The frames that a sinusoid takes to fall 110 dB, at most `limit`.
fn span(exponent: Complex64, limit: usize) -> usize {
    ((12.7 / -exponent.re.min(-1e-12)) as usize).saturating_add(1).next_multiple_of(WIDTH).min(limit)
}

struct Phasors {
    re: [f32; WIDTH],
    im: [f32; WIDTH],
    /// One row's turn, less one, which `f32` holds more precisely than the turn itself.
    turn: (f32, f32),
}

impl Phasors {
    fn new(exponent: Complex64) -> Self {
        let (mut z, ratio) = (Complex64::ONE, exponent.exp());
        let (mut re, mut im) = ([0.0; WIDTH], [0.0; WIDTH]);
        for (re, im) in re.iter_mut().zip(&mut im) {
            (*re, *im) = (z.re as f32, z.im as f32);
            z *= ratio;
        }
        Self { re, im, turn: ((z.re - 1.0) as f32, z.im as f32) }
    }

    #[inline(always)]
    fn times(&self, factor: Complex64) -> Self {
        let (a, b) = (factor.re as f32, factor.im as f32);
        let mut product = Self { ..*self };
        for k in 0..WIDTH {
            product.re[k] = self.re[k] * a - self.im[k] * b;
            product.im[k] = self.re[k] * b + self.im[k] * a;
        }
        product
    }

    #[inline(always)]
    fn advance(&mut self) {
        let (a, b) = self.turn;
        for k in 0..WIDTH {
            let (re, im) = (self.re[k], self.im[k]);
            self.re[k] = re + (re * a - im * b);
            self.im[k] = im + (re * b + im * a);
        }
    }
}

/// Adds the sinusoid to `signal`.
pub fn add(signal: &mut [f32], exponent: Complex64, amplitude: Complex64) {
    let frames = span(exponent, signal.len());
    let (first, leap) = (Phasors::new(exponent), (exponent * (ROWS * WIDTH) as f64).exp());
    vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            let mut anchor = amplitude;
            for block in signal[..frames].chunks_mut(ROWS * WIDTH) {
                let mut z = first.times(anchor);
                let (rows, rest) = block.as_chunks_mut::<WIDTH>();
                for row in rows {
                    for (x, z) in row.iter_mut().zip(&z.re) {
                        *x += z;
                    }
                    z.advance();
                }
                let last = z.re;
                rest.iter_mut().zip(last).for_each(|(x, z)| *x += z);
                anchor *= leap;
            }
        },
    );
}

/// The sums of `signal[n] * exp(exponent * n)` and of `n` times that.
pub fn moments(signal: &[f32], exponent: Complex64) -> [Complex64; 2] {
    let frames = span(exponent, signal.len());
    let (first, leap) = (Phasors::new(exponent), (exponent * (ROWS * WIDTH) as f64).exp());
    vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            let (mut anchor, mut total) = (Complex64::ONE, [Complex64::ZERO; 2]);
            for (index, block) in signal[..frames].chunks(ROWS * WIDTH).enumerate() {
                let mut z = first.times(Complex64::ONE);
                // Summing the running sums weights each row by its distance from the block's end.
                let mut sums = [[0.0f32; WIDTH]; 4];
                let (rows, rest) = block.as_chunks::<WIDTH>();
                let mut last = [0.0; WIDTH];
                last[..rest.len()].copy_from_slice(rest);
                for row in rows {
                    accumulate(&mut sums, row, &mut z);
                }
                accumulate(&mut sums, &last, &mut z);
                let lane = |k: usize, at: usize| Complex64::new(sums[at][k].into(), sums[at + 1][k].into());
                let end = (index * ROWS + rows.len() + 1) * WIDTH;
                let (mut plain, mut weighted) = (Complex64::ZERO, Complex64::ZERO);
                for k in 0..WIDTH {
                    plain += lane(k, 0);
                    weighted += lane(k, 0) * (end + k) as f64 - lane(k, 2) * WIDTH as f64;
                }
                total = [total[0] + anchor * plain, total[1] + anchor * weighted];
                anchor *= leap;
            }
            total
        },
    )
}

#[inline(always)]
fn accumulate(sums: &mut [[f32; WIDTH]; 4], row: &[f32; WIDTH], z: &mut Phasors) {
    for (k, x) in row.iter().enumerate() {
        sums[0][k] += x * z.re[k];
        sums[1][k] += x * z.im[k];
        sums[2][k] += sums[0][k];
        sums[3][k] += sums[1][k];
    }
    z.advance();
}

/// The sums over `0..frames` of `exp(exponent * n)`, of `n` times that and of `n²` times that.
/// `exponent * frames` must not be much nearer to zero than 0.01.
pub fn power_sums(exponent: Complex64, frames: usize) -> [Complex64; 3] {
    let n = frames as f64;
    let ratio = exponent.exp();
    let end = if exponent.re * n < -60.0 { Complex64::ZERO } else { (exponent * n).exp() };
    let scale = (1.0 - ratio).inv();
    let plain = (1.0 - end) * scale;
    let first = (ratio * plain - n * end) * scale;
    [plain, first, (ratio * (2.0 * first + plain) - n * n * end) * scale]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn kernels_match_their_definitions() {
        let mut random = Random::new(3);
        for _ in 0..40 {
            let frames = 1 + random.index(9000);
            let decay = f64::from(1e-4 * 1000f32.powf(random.unit()));
            let exponent = Complex64::new(-decay, random.between(0.001, 3.1).into());
            let signal: Vec<f32> = (0..frames).map(|_| random.bell()).collect();
            let at = |n: usize| (exponent * n as f64).exp();
            let close = |a: Complex64, b: Complex64, scale: f64| (a - b).norm() <= 2e-4 * scale + 1e-9;

            for (power, sum) in (0..).zip(power_sums(exponent, frames)) {
                let terms = (0..frames).map(|n| at(n) * (n as f64).powi(power));
                assert!(close(sum, terms.clone().sum(), terms.sum::<Complex64>().norm()));
            }
            for (power, sum) in (0..).zip(moments(&signal, exponent)) {
                let terms = (0..frames).map(|n| at(n) * f64::from(signal[n]) * (n as f64).powi(power));
                assert!(close(sum, terms.clone().sum(), terms.map(|z| z.norm_sqr()).sum::<f64>().sqrt()));
            }
            let (mut sum, amplitude) = (signal.clone(), Complex64::new(0.3, -0.7));
            add(&mut sum, exponent, amplitude);
            assert!(
                (0..frames).all(|n| (f64::from(sum[n] - signal[n]) - (amplitude * at(n)).re).abs() < 1e-5)
            );
        }
    }
}
