//! The paper's corpus: grains of 800 ms, their descriptors and MFCCs, and trees to search them.

use crate::compare::{cell_at, difference, quantile};
use crate::describe::{BANDS, CELL_S, Cell, DESCRIPTORS, Descriptors, Spectrum, decibels};
use rustle_dsp::kd_tree::{Best, KdTree};
use rustle_dsp::pinned::Pinned;
use std::array::from_fn;
use std::f32::consts::PI;

pub const GRAIN_S: f64 = 0.8;
pub const MFCCS: usize = 13;
/// A short source is cut finer, into about this many grains.
const FEWEST: f64 = 10.0;
/// An outlier differs from every grain further off in time than this.
const EVENT_S: f64 = 3.0;

pub struct Grain {
    pub span: [f64; 2],
    /// In standard deviations from the mean grain.
    pub descriptors: Descriptors,
    /// The same from 0 to 1, as the map shows them.
    pub places: Descriptors,
    pub mfccs: [f32; MFCCS],
    pub spectrum_db: Spectrum,
}

impl Grain {
    pub fn middle_s(&self) -> f64 {
        0.5 * (self.span[0] + self.span[1])
    }

    fn new(span: [f64; 2], cells: &[Cell], floor_db: f32) -> Self {
        let first = cell_at(span[0]);
        let cells = &cells[first..cell_at(span[1]).max(first + 1)];
        let mean = |value: &dyn Fn(&Cell) -> f32| cells.iter().map(value).sum::<f32>() / cells.len() as f32;
        let mean_db: Spectrum = from_fn(|band| mean(&|cell| decibels(cell.power[band]).max(floor_db)));
        let cosine = |order: usize| {
            (0..BANDS)
                .map(|band| {
                    mean_db[band] * (PI * order as f32 * (band as f32 + 0.5) / BANDS as f32).pinned_cos()
                })
                .sum()
        };
        Self {
            span,
            descriptors: from_fn(|axis| mean(&|cell| cell.descriptors[axis])),
            places: Descriptors::default(),
            mfccs: from_fn(cosine),
            spectrum_db: from_fn(|band| decibels(mean(&|cell| cell.power[band])).max(floor_db)),
        }
    }
}

/// Cuts the stretches into grains, in order of time.
pub fn cut(stretches: &[[f64; 2]], cells: &[Cell], floor_db: f32) -> Vec<Grain> {
    let grain_s =
        (stretches.iter().map(|[start, end]| end - start).sum::<f64>() / FEWEST).clamp(CELL_S, GRAIN_S);
    let spans = stretches.iter().flat_map(|&[start, end]| {
        let count = ((end - start) / grain_s + 1e-6).floor().max(1.0) as usize;
        let edge = move |index: usize| if index == count { end } else { start + index as f64 * grain_s };
        (0..count).map(move |index| [edge(index), edge(index + 1)])
    });
    let mut grains: Vec<Grain> = spans.map(|span| Grain::new(span, cells, floor_db)).collect();
    for axis in 0..DESCRIPTORS.len() {
        standardise(&mut grains, |grain| &mut grain.descriptors[axis]);
        place(&mut grains, axis);
    }
    (0..MFCCS).for_each(|order| standardise(&mut grains, |grain| &mut grain.mfccs[order]));
    grains
}

fn standardise(grains: &mut [Grain], value: impl Fn(&mut Grain) -> &mut f32) {
    let values: Vec<f64> = grains.iter_mut().map(|grain| f64::from(*value(grain))).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let deviation = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt();
    grains
        .iter_mut()
        .zip(values)
        .for_each(|(grain, x)| *value(grain) = ((x - mean) / deviation.max(1e-4)) as f32);
}

/// Half by value and half by rank, so that outliers stand apart without crowding the rest.
fn place(grains: &mut [Grain], axis: usize) {
    let mut sorted: Vec<f32> = grains.iter().map(|grain| grain.descriptors[axis]).collect();
    sorted.sort_by(f32::total_cmp);
    let (Some(&low), Some(&high)) = (sorted.first(), sorted.last()) else { return };
    for grain in grains {
        let value = grain.descriptors[axis];
        let rank = sorted.partition_point(|&other| other < value) as f32 / (sorted.len() - 1) as f32;
        grain.places[axis] = if high > low { 0.5 * (rank + (value - low) / (high - low)) } else { 0.5 };
    }
}

/// The grains that are unlike any from elsewhere in the recording, such as a cough or a car.
pub fn outliers(grains: &[Grain], tree: &KdTree<{ DESCRIPTORS.len() }>) -> Vec<usize> {
    let oddness = |grain: &Grain| {
        let mut nearest = Best::<usize, 6>::new(6);
        let is_elsewhere = |other: usize| (grains[other].middle_s() - grain.middle_s()).abs() > EVENT_S;
        tree.nearest(&grain.descriptors, &[1.0; DESCRIPTORS.len()], is_elsewhere, &mut nearest);
        let unlike = nearest
            .items()
            .iter()
            .map(|&(_, other)| difference(&grain.spectrum_db, &grains[other].spectrum_db));
        unlike.reduce(f32::min).unwrap_or(0.0).sqrt()
    };
    let odd_db: Vec<f32> = grains.iter().map(oddness).collect();
    let limit_db = (3.5 * quantile(odd_db.clone(), 0.5)).max(3.0);
    (0..grains.len()).filter(|&index| odd_db[index] > limit_db).collect()
}
