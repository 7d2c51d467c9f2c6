//! The slight fall in pitch of a struck object, which also keeps a take from being a copy of its recording.
//!
//! It is a turn of the phase at every frequency. That grows from nothing a sample at a time, so the attack is left whole.

use rustle_dsp::frames::{Grid, MAX_BINS};
use rustle_dsp::spectrum::Fft;
use rustle_dsp::{Arch, Complex32, fast, vectorised};

#[derive(Clone, Copy)]
pub struct Settling {
    /// How far the phase turns in all.
    pub turns: f32,
    /// It has got four tenths of the way after this long.
    pub time_s: f32,
}

/// Room for one frame.
pub struct Quadrature(Vec<f32>);

impl Default for Quadrature {
    fn default() -> Self {
        Self(vec![0.0; 2 * MAX_BINS])
    }
}

impl Settling {
    /// The turns at a time.
    #[inline(always)]
    fn at(self, time_s: f32) -> f32 {
        let settled = 1.0 - fast::exp(fast::clamp(-time_s / self.time_s, -30.0, 0.0));
        self.turns * settled * settled
    }

    /// Leaves the samples of the frame around `centre`, whose spectrum is `bins`, in `fft`.
    pub fn invert(
        self,
        bins: &[Complex32],
        grid: &Grid,
        centre: i64,
        fft: &mut Fft,
        quadrature: &mut Quadrature,
    ) {
        fft.bins.iter_mut().zip(bins).for_each(|(turned, bin)| *turned = bin * Complex32::I);
        fft.inverse();
        quadrature.0[..grid.size].copy_from_slice(&fft.time);
        fft.bins.copy_from_slice(bins);
        fft.inverse();
        let (start, period_s) = ((centre - grid.size as i64 / 2) as i32, (grid.rate as f32).recip());
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for (n, (x, turned)) in fft.time.iter_mut().zip(&quadrature.0).enumerate() {
                    let (sin, cos) = fast::sin_cos(self.at((start + n as i32) as f32 * period_s));
                    *x = cos * *x + sin * turned;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn a_tone_is_turned_as_the_formula_says() {
        let (grid, mut fft) = (Grid::new(1024, 48_000), Fft::new(1024));
        let tone = |n: usize, turns: f64| (TAU * (40.0 * n as f64 / 1024.0 + turns)).cos() as f32;
        let bins = fft.transform((0..1024).map(|n| tone(n, 0.0) / 1024.0)).to_vec();
        Settling { turns: 0.8, time_s: 0.004 }.invert(
            &bins,
            &grid,
            256,
            &mut fft,
            &mut Quadrature::default(),
        );
        for (n, x) in fft.time.iter().enumerate() {
            let time_s = (n as f64 - 256.0).max(0.0) / 48e3;
            assert!((x - tone(n, 0.8 * (1.0 - (-time_s / 0.004).exp()).powi(2))).abs() < 1e-3, "{n}");
        }
    }
}
