//! Solves for the bands' layer, by weighted least squares with a ridge.

use super::targets::{Targets, ZONES, zone_of};
use crate::learn::examples::{EXCERPT, Examples};
use anyhow::{Context, Result};
use rustle_dsp::linear::Cholesky;
use rustle_dsp::matrix::{Onto, PANEL, Packed, transpose};
use rustle_dsp::noise_bands::{BANDS, slot_of};
use rustle_dsp::{Arch, fast, vectorised};
use rustle_neural::band_net::Decoder;
use rustle_neural::layers::{Layer, WIDTH};
use std::f32::consts::LN_10;

/// In examples. It keeps the weights small where there are few, so that a short recording is not learned by heart.
const RIDGE: f64 = 15.0;
/// A spectrum that is this many nepers over the fit is an event that was missed, and raises the bias no further.
const MAX_EXCESS: f32 = 1.5;

/// `layers` are the decoder's.
pub fn solve(layers: &[Layer], examples: &Examples, targets: &Targets) -> Result<Layer> {
    let mut decoder = Decoder::new(EXCERPT);
    let mut hidden = Vec::with_capacity(examples.all.len() * WIDTH);
    for rows in examples.remembered.chunks(EXCERPT * examples.row_length) {
        hidden.extend_from_slice(decoder.forward(layers, rows));
    }
    let mean = centre(&mut hidden, examples);
    let weights = least_squares(&hidden, examples, targets)?;
    let offsets = offsets(&hidden, &weights, examples, targets);

    let mut by_slot = vec![0.0; (WIDTH + 1) * BANDS];
    for band in 0..BANDS {
        let mut bias = targets.mean[band] + offsets[band];
        for unit in 0..WIDTH {
            by_slot[unit * BANDS + slot_of(band)] = weights[unit * BANDS + band];
            bias -= weights[unit * BANDS + band] * mean[unit];
        }
        by_slot[WIDTH * BANDS + slot_of(band)] = bias;
    }
    Ok(Layer::new(BANDS, &by_slot))
}

/// Takes the weighted mean from every row, and returns it.
fn centre(hidden: &mut [f32], examples: &Examples) -> [f32; WIDTH] {
    let mut mean = [0.0; WIDTH];
    for (row, example) in hidden.chunks(WIDTH).zip(&examples.all) {
        mean.iter_mut().zip(row).for_each(|(mean, x)| *mean += example.weight * x);
    }
    for row in hidden.chunks_mut(WIDTH) {
        row.iter_mut().zip(&mean).for_each(|(x, mean)| *x -= mean);
    }
    mean
}

/// A row of weights by band for each hidden unit.
fn least_squares(hidden: &[f32], examples: &Examples, targets: &Targets) -> Result<Vec<f32>> {
    let mut weighted = hidden.to_vec();
    for (row, example) in weighted.chunks_mut(WIDTH).zip(&examples.all) {
        row.iter_mut().for_each(|x| *x *= example.weight);
    }
    let covariance = correlate(&weighted, hidden, WIDTH);
    let mut swells = vec![0.0; targets.swells.len() * PANEL];
    for (padded, own) in swells.chunks_mut(PANEL).zip(&targets.swells) {
        padded[..ZONES].copy_from_slice(own);
    }
    let with_swells = correlate(&weighted, &swells, PANEL);
    // Examples that share a spectrum can be summed first.
    let mut with_targets = correlate(&pool(&weighted, 1.0), &targets.spectra, BANDS);
    for (band, zone) in (0..BANDS).map(zone_of).enumerate() {
        (0..WIDTH).for_each(|unit| with_targets[unit * BANDS + band] += with_swells[unit * PANEL + zone]);
    }

    let mut matrix: Vec<f64> = covariance.into_iter().map(f64::from).collect();
    matrix.iter_mut().step_by(WIDTH + 1).for_each(|variance| *variance += RIDGE / examples.all.len() as f64);
    let factored = Cholesky::new(matrix, WIDTH).context("learning did not settle on this recording")?;
    let mut inverse = Vec::with_capacity(WIDTH * WIDTH);
    for unit in 0..WIDTH {
        let axis: [f64; WIDTH] = std::array::from_fn(|other| f64::from(other == unit));
        inverse.extend(factored.solve(&axis).into_iter().map(|x| x as f32));
    }
    Ok(multiply(&inverse, &with_targets, BANDS))
}

/// What each band's bias lacks. Least squares on logarithms finds a geometric mean, which is right for a tone and too low
/// for noise. This raises it to the mean amplitude.
fn offsets(hidden: &[f32], weights: &[f32], examples: &Examples, targets: &Targets) -> Vec<f32> {
    let share = (Targets::EXAMPLES_PER_SPECTRUM as f32).recip();
    let fitted = multiply(&pool(hidden, share), weights, BANDS);
    let zones: Vec<usize> = (0..BANDS).map(zone_of).collect();
    let mut ratios = vec![0.0; BANDS];
    let rows = fitted.chunks(BANDS).zip(targets.spectra.chunks(BANDS));
    let groups = targets.swells.chunks(Targets::EXAMPLES_PER_SPECTRUM).zip(Targets::weights(examples));
    for ((fitted, spectrum), (swells, weight)) in rows.zip(groups) {
        let swells: [f32; ZONES] =
            std::array::from_fn(|zone| share * swells.iter().map(|all| all[zone]).sum::<f32>());
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for band in 0..BANDS {
                    let excess = LN_10 * (spectrum[band] + swells[zones[band]] - fitted[band]);
                    ratios[band] += weight * fast::exp(fast::clamp(excess, -30.0, MAX_EXCESS));
                }
            },
        );
    }
    ratios.into_iter().map(|ratio| fast::ln(ratio) / LN_10).collect()
}

/// Sums the rows of the examples that share a spectrum, times `scale`.
fn pool(rows: &[f32], scale: f32) -> Vec<f32> {
    let groups = rows.chunks(Targets::EXAMPLES_PER_SPECTRUM * WIDTH);
    let total = |group: &[f32], unit: usize| scale * group[unit..].iter().step_by(WIDTH).sum::<f32>();
    groups.flat_map(|group| (0..WIDTH).map(move |unit| total(group, unit))).collect()
}

/// The sums over rows of each unit in `left` times each of the `columns` in `right`.
fn correlate(left: &[f32], right: &[f32], columns: usize) -> Vec<f32> {
    let mut sums = vec![0.0; WIDTH * columns];
    let mut packed = Packed::default();
    for (left, right) in left.chunks(EXCERPT * WIDTH).zip(right.chunks(EXCERPT * columns)) {
        let mut flipped = vec![0.0; left.len()];
        transpose(left, WIDTH, &mut flipped);
        packed.set(right, columns);
        packed.multiply(&flipped, Onto::Output, &mut sums);
    }
    sums
}

/// `right` has a row for each hidden unit.
fn multiply(left: &[f32], right: &[f32], columns: usize) -> Vec<f32> {
    let mut product = vec![0.0; left.len() / WIDTH * columns];
    let mut packed = Packed::default();
    packed.set(right, columns);
    packed.multiply(left, Onto::Zero, &mut product);
    product
}
