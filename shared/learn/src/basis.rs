//! The axes along which a layer's gradients vary.
//!
//! A hidden layer's units mostly move together, so Adam on its plain weights must creep: every weight's step pushes the
//! output the same way. Along these axes the steps are unrelated, and each can be many times as long.

use rustle_dsp::dot;
use rustle_dsp::matrix::{Onto, PANEL, Packed, transpose};

/// How much of the covariance an observation keeps.
const MEMORY: f32 = 0.9;
/// Of the covariance's trace. Axes with less than this stay where they are.
const DAMPING: f32 = 1e-6;

/// For matrices with a row for each of a layer's inputs, and columns that fill whole [`PANEL`]s.
pub struct Basis {
    size: usize,
    /// `size` rows, padded to whole panels.
    covariance: Vec<f32>,
    /// An axis in each row, and the same transposed.
    axes: Vec<f32>,
    inverse: Vec<f32>,
    packed: Packed,
    padded: Vec<f32>,
}

impl Basis {
    pub fn new(size: usize) -> Self {
        let axes: Vec<f32> = (0..size * size).map(|at| f32::from(at % (size + 1) == 0)).collect();
        let covariance = vec![0.0; size * size.next_multiple_of(PANEL)];
        Self { size, covariance, inverse: axes.clone(), axes, packed: Packed::default(), padded: Vec::new() }
    }

    /// Takes in a gradient, times `scale`.
    pub fn observe(&mut self, gradient: &[f32], scale: f32) {
        let columns = gradient.len() / self.size;
        self.padded.resize(self.size.next_multiple_of(PANEL) * columns, 0.0);
        self.padded.iter_mut().zip(gradient).for_each(|(out, slope)| *out = scale * slope);
        self.packed.set_transposed(&self.padded, columns);
        self.covariance.iter_mut().for_each(|x| *x *= MEMORY);
        self.packed.multiply(&self.padded[..gradient.len()], Onto::Output, &mut self.covariance);
    }

    /// Turns the axes towards the covariance's eigenvectors, by one step of orthogonal iteration.
    pub fn refine(&mut self) {
        let stride = self.size.next_multiple_of(PANEL);
        let trace: f32 = self.covariance.iter().step_by(stride + 1).sum();
        if !trace.is_normal() {
            return;
        }
        let mut pulled = vec![0.0; self.covariance.len()];
        self.packed.set(&self.covariance, stride);
        self.packed.multiply(&self.axes, Onto::Zero, &mut pulled);
        for (index, pulled) in pulled.chunks(stride).enumerate() {
            let (earlier, rest) = self.axes.split_at_mut(index * self.size);
            let axis = &mut rest[..self.size];
            axis.iter_mut().zip(pulled).for_each(|(x, pulled)| *x = DAMPING * *x + pulled / trace);
            // Once is not enough in single precision.
            orthonormalise(axis, earlier);
            orthonormalise(axis, earlier);
        }
        transpose(&self.axes, self.size, &mut self.inverse);
    }

    /// From the layer's own inputs to the axes.
    pub fn project(&mut self, matrix: &[f32], out: &mut [f32]) {
        self.packed.set(matrix, matrix.len() / self.size);
        self.packed.multiply(&self.axes, Onto::Zero, out);
    }

    /// And back.
    pub fn restore(&mut self, matrix: &[f32], onto: Onto, out: &mut [f32]) {
        self.packed.set(matrix, matrix.len() / self.size);
        self.packed.multiply(&self.inverse, onto, out);
    }
}

fn orthonormalise(axis: &mut [f32], earlier: &[f32]) {
    for other in earlier.chunks(axis.len()) {
        let along = dot(axis, other);
        axis.iter_mut().zip(other).for_each(|(x, other)| *x -= along * other);
    }
    let scale = (dot(axis, axis) + 1e-36).sqrt().recip();
    axis.iter_mut().for_each(|x| *x *= scale);
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::energy;
    use rustle_dsp::random::Random;

    #[test]
    fn what_all_rows_share_goes_to_the_first_axis_and_comes_back_whole() {
        let mut random = Random::new(1);
        let shared: Vec<f32> = (0..PANEL).map(|_| random.bell()).collect();
        let gradient: Vec<f32> =
            (0..129 * PANEL).map(|at| shared[at % PANEL] + 0.01 * random.bell()).collect();
        let mut basis = Basis::new(129);
        basis.observe(&gradient, 1.0);
        basis.refine();
        let [mut projected, mut restored] = [0; 2].map(|_| vec![0.0; gradient.len()]);
        basis.project(&gradient, &mut projected);
        basis.restore(&projected, Onto::Zero, &mut restored);
        assert!(energy(&projected[..PANEL]) > 0.999 * energy(&gradient));
        assert!(restored.iter().zip(&gradient).all(|(back, own)| (back - own).abs() < 1e-3));
    }
}
