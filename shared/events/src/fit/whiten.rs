//! The filter through which a fit is judged. Without it, a thump would take every atom, and the grit above it none.

use rustle_dsp::{Complex64, linear};

pub const ORDER: usize = 12;
/// Against the mean of the spectrum: nothing weaker than this is raised any further.
const FLOOR: f64 = 1e-4;
/// Below 1, it draws the filter's zeros inwards, so that it follows the slope and leaves the resonances to the atoms.
const GENTLENESS: f64 = 0.92;

/// The inverse of a linear predictor. The first tap is 1.
pub struct Whitener([f64; ORDER + 1]);

impl Whitener {
    pub fn new(samples: &[f32]) -> Self {
        let correlation = |lag: usize| {
            samples.iter().zip(samples.iter().skip(lag)).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
        };
        let mut correlations: [f64; ORDER + 1] = std::array::from_fn(correlation);
        correlations[0] *= 1.0 + FLOOR;
        let matrix: Vec<f64> =
            (0..ORDER * ORDER).map(|at| correlations[(at / ORDER).abs_diff(at % ORDER)]).collect();
        let predictor = linear::solve(matrix, &correlations[1..]).unwrap_or(vec![0.0; ORDER]);
        Self(std::array::from_fn(|tap| {
            if tap == 0 { 1.0 } else { -predictor[tap - 1] * GENTLENESS.powi(tap as i32) }
        }))
    }

    pub fn apply(&self, samples: &[f32]) -> Vec<f32> {
        let filtered = |n: usize| {
            self.0.iter().zip(samples[..=n].iter().rev()).map(|(tap, &x)| tap * f64::from(x)).sum::<f64>()
        };
        (0..samples.len()).map(|n| filtered(n) as f32).collect()
    }

    /// Its gain on `exp(exponent * n)`, once it has settled.
    pub fn gain(&self, exponent: Complex64) -> Complex64 {
        let delay = (-exponent).exp();
        self.0.iter().rev().fold(Complex64::ZERO, |sum, tap| sum * delay + tap)
    }
}
