//! Symmetric positive-definite systems.

/// Solves `matrix * x = right` by Cholesky's method. Only the lower triangle of the row-major
/// `matrix` is read. `None` if it is not positive definite.
pub fn solve(mut matrix: Vec<f64>, right: &[f64]) -> Option<Vec<f64>> {
    let size = right.len();
    let mut x = right.to_vec();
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
        x[i] = (x[i] - dot(&row[..i], &x[..i])) / row[i];
    }
    for i in (0..size).rev() {
        x[i] /= matrix[i * size + i];
        let (before, rest) = x.split_at_mut(i);
        before.iter_mut().zip(&matrix[i * size..]).for_each(|(x, factor)| *x -= factor * rest[0]);
    }
    Some(x)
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
