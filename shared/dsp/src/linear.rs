//! Symmetric positive-definite systems.

/// Solves `matrix * x = right` by Cholesky's method. Only the lower triangle of the row-major
/// `matrix` is read. `None` if it is not positive definite.
pub fn solve(matrix: Vec<f64>, right: &[f64]) -> Option<Vec<f64>> {
    Some(Cholesky::new(matrix, right.len())?.solve(right))
}

/// A matrix that is factored once, to be solved with many right sides.
pub struct Cholesky {
    /// Row-major. The lower triangle is the factor.
    rows: Vec<f64>,
}

impl Cholesky {
    /// `matrix` is as for [`solve`], with `size` rows.
    pub fn new(mut matrix: Vec<f64>, size: usize) -> Option<Self> {
        for i in 0..size {
            let (above, row) = matrix.split_at_mut(i * size);
            for j in 0..i {
                row[j] = (row[j] - dot(&row[..j], &above[j * size..][..j])) / above[j * size + j];
            }
            let pivot = row[i] - dot(&row[..i], &row[..i]);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            row[i] = pivot.sqrt();
        }
        Some(Self { rows: matrix })
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let size = right.len();
        let mut x = right.to_vec();
        for i in 0..size {
            let row = &self.rows[i * size..];
            x[i] = (x[i] - dot(&row[..i], &x[..i])) / row[i];
        }
        for i in (0..size).rev() {
            let row = &self.rows[i * size..];
            x[i] /= row[i];
            let (before, rest) = x.split_at_mut(i);
            before.iter_mut().zip(row).for_each(|(x, factor)| *x -= factor * rest[0]);
        }
        x
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_rows, a_rest), (b_rows, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_rows.iter().zip(b_rows) {
        sums = std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_definite_system_and_refuses_another() {
        let entry = |i: usize, j: usize| 0.8f64.powi(i.abs_diff(j) as i32);
        let matrix: Vec<f64> = (0..400).map(|at| entry(at / 20, at % 20)).collect();
        let right: Vec<f64> = (0..20).map(|i| (0..20).map(|j| entry(i, j) * j as f64).sum()).collect();
        let x = solve(matrix, &right).unwrap();
        assert!(x.iter().enumerate().all(|(j, x)| (x - j as f64).abs() < 1e-9));
        assert!(solve(vec![1.0, 2.0, 2.0, 1.0], &[1.0, 1.0]).is_none());
    }
}
