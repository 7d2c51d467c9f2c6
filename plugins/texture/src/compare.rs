//! Finds a cell by its time, and compares timbres.

use crate::describe::{BANDS, CELL_S, Spectrum};

pub fn cell_at(time_s: f64) -> usize {
    (time_s / CELL_S + 1e-6) as usize
}

/// The mean square of the difference, in dB².
#[inline]
pub fn difference(a: &Spectrum, b: &Spectrum) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + (a[lane] - b[lane]).powi(2));
    }
    sums.iter().sum::<f32>() / BANDS as f32
}

pub fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let rank = (share * values.len() as f32) as usize;
    if rank < values.len() { *values.select_nth_unstable_by(rank, f32::total_cmp).1 } else { 0.0 }
}
