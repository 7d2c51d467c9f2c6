//! Matrix products for small networks.
//!
//! The usual crates allocate and repack on each call. This does neither, and a row's result does not
//! depend on the rows beside it, so a network gives the same samples at every block size.

use crate::aligned::Floats;
use pulp::{Arch, Simd, WithSimd};

/// A right-hand matrix has a multiple of this many columns.
pub const PANEL: usize = 64;
/// Rows worked out together. With four of the widest registers each, they fill the register file.
const MAX_ROWS: usize = 6;

/// A right-hand matrix, stored as strips of [`PANEL`] columns.
#[derive(Clone, Default)]
pub struct Packed {
    rows: usize,
    columns: usize,
    panels: Floats,
}

/// What a product is added to.
#[derive(Clone, Copy)]
pub enum Onto<'a> {
    Zero,
    /// The same row for each row.
    Bias(&'a [f32]),
    /// What the output holds.
    Output,
}

impl Packed {
    fn shape(&mut self, rows: usize, columns: usize) {
        assert!(rows > 0 && columns.is_multiple_of(PANEL));
        if self.panels.len() < rows * columns {
            self.panels = Floats::zeros(rows * columns);
        }
        (self.rows, self.columns) = (rows, columns);
    }

    /// Becomes a row-major matrix. It allocates only to grow.
    pub fn set(&mut self, matrix: &[f32], columns: usize) {
        self.shape(matrix.len() / columns, columns);
        let strips = self.panels.as_chunks_mut::<PANEL>().0;
        for (row, values) in matrix.chunks_exact(columns).enumerate() {
            for (panel, strip) in values.as_chunks().0.iter().enumerate() {
                strips[panel * self.rows + row] = *strip;
            }
        }
    }

    /// Becomes the transpose of a row-major matrix that has `columns`.
    pub fn set_transposed(&mut self, matrix: &[f32], columns: usize) {
        self.shape(columns, matrix.len() / columns);
        for (rows, panel) in matrix.chunks(PANEL * columns).zip(self.panels.chunks_mut(PANEL * columns)) {
            transpose(rows, columns, panel);
        }
    }

    /// Sets `out` to `left` times this, plus `onto`. Both are row-major.
    pub fn multiply(&self, left: &[f32], onto: Onto, out: &mut [f32]) {
        self.multiply_with(Arch::new(), left, onto, out);
    }

    fn multiply_with(&self, arch: Arch, left: &[f32], onto: Onto, out: &mut [f32]) {
        assert_eq!(left.len() * self.columns, out.len() * self.rows);
        arch.dispatch(Product { right: self, left, onto, out });
    }
}

/// Writes the transpose of a row-major matrix that has `columns`.
pub fn transpose(matrix: &[f32], columns: usize, out: &mut [f32]) {
    const TILE: usize = 8;
    let rows = matrix.len() / columns;
    for first in (0..rows - rows % TILE).step_by(TILE) {
        let tile: [&[f32]; TILE] = std::array::from_fn(|row| &matrix[(first + row) * columns..][..columns]);
        for (column, out) in out.chunks_exact_mut(rows).take(columns).enumerate() {
            out[first..][..TILE].copy_from_slice(&std::array::from_fn::<_, TILE, _>(|row| tile[row][column]));
        }
    }
    for row in rows - rows % TILE..rows {
        (0..columns).for_each(|column| out[column * rows + row] = matrix[row * columns + column]);
    }
}

struct Product<'a> {
    right: &'a Packed,
    left: &'a [f32],
    onto: Onto<'a>,
    out: &'a mut [f32],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // Only the widest instruction set has 32 registers.
        if S::F32_LANES == 16 { self.all::<S, 4>(simd) } else { self.all::<S, 2>(simd) }
    }
}

impl Product<'_> {
    #[inline(always)]
    fn all<S: Simd, const WIDE: usize>(&mut self, simd: S) {
        let rows = self.left.len() / self.right.rows;
        let tiles = rows.div_ceil(MAX_ROWS);
        for column in (0..self.right.columns).step_by(WIDE * S::F32_LANES) {
            let mut row = 0;
            for tile in 0..tiles {
                let height = rows / tiles + usize::from(tile < rows % tiles);
                match height {
                    1 => self.tile::<S, 1, WIDE>(simd, row, column),
                    2 => self.tile::<S, 2, WIDE>(simd, row, column),
                    3 => self.tile::<S, 3, WIDE>(simd, row, column),
                    4 => self.tile::<S, 4, WIDE>(simd, row, column),
                    5 => self.tile::<S, 5, WIDE>(simd, row, column),
                    _ => self.tile::<S, MAX_ROWS, WIDE>(simd, row, column),
                }
                row += height;
            }
        }
    }

    #[inline(always)]
    fn tile<S: Simd, const HIGH: usize, const WIDE: usize>(&mut self, simd: S, row: usize, column: usize) {
        let (inner, columns, width) = (self.right.rows, self.right.columns, WIDE * S::F32_LANES);
        let strips = &self.right.panels.as_chunks::<PANEL>().0[column / PANEL * inner..][..inner];
        let within = (column % PANEL).min(PANEL - width);
        let (mut sums, mut lefts) = ([[simd.splat_f32s(0.0); WIDE]; HIGH], [self.left; HIGH]);
        for i in 0..HIGH {
            lefts[i] = &self.left[(row + i) * inner..][..inner];
            let start = match self.onto {
                Onto::Zero => continue,
                Onto::Bias(bias) => &bias[column..][..width],
                Onto::Output => &self.out[(row + i) * columns + column..][..width],
            };
            sums[i].copy_from_slice(S::as_simd_f32s(start).0);
        }
        for k in 0..inner {
            let right = S::as_simd_f32s(&strips[k][within..][..width]).0;
            for i in 0..HIGH {
                let left = simd.splat_f32s(lefts[i][k]);
                for j in 0..WIDE {
                    sums[i][j] = simd.mul_add_e_f32s(left, right[j], sums[i][j]);
                }
            }
        }
        for (i, sums) in sums.iter().enumerate() {
            S::as_mut_simd_f32s(&mut self.out[(row + i) * columns + column..][..width])
                .0
                .copy_from_slice(sums);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn products_are_the_plain_sums_however_the_rows_are_batched() {
        let mut random = Random::new(1);
        for (name, arch) in crate::instruction_sets() {
            for _ in 0..40 {
                let (rows, inner, columns) =
                    (1 + random.index(20), 1 + random.index(140), PANEL << random.index(3));
                let [left, right, bias] = [rows * inner, inner * columns, columns]
                    .map(|length| Floats::from_fn(length, |_| random.bell()));
                let (mut packed, mut out) = (Packed::default(), vec![f32::NAN; rows * columns]);
                packed.set(&right, columns);
                packed.multiply_with(arch, &left, Onto::Bias(&bias), &mut out);
                for (at, value) in out.iter().enumerate() {
                    let (row, column) = (at / columns, at % columns);
                    let plain: f32 =
                        (0..inner).map(|k| left[row * inner + k] * right[k * columns + column]).sum();
                    assert!((value - plain - bias[column]).abs() < 1e-4, "{name}");
                }

                let (mut flipped, mut last) = (vec![0.0; right.len()], bias.to_vec());
                transpose(&right, columns, &mut flipped);
                packed.set_transposed(&flipped, inner);
                packed.multiply_with(arch, &left[(rows - 1) * inner..], Onto::Output, &mut last);
                assert_eq!(last, out[(rows - 1) * columns..], "{name}");
            }
        }
    }
}
