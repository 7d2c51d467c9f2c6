//! Finds the stretches of a recording that are worth playing: no digital silence, and no fades.

use crate::describe::{CELL_S, Cell};
use std::ops::Range;

/// Samples this far under the recording's peak, 100 dB, count as digital silence.
const SILENT: f32 = 1e-5;
/// Only a longer silence parts a recording. Shorter ones are its rhythm.
const GAP_CELLS: usize = 10;
/// So are silences of up to the first of these between events of up to the second, as between drips.
const SPARSE_CELLS: [usize; 2] = [60, 20];
/// An end is a fade if it is this far under what follows it.
const FADE_DB: f32 = 5.0;
const AHEAD_CELLS: usize = 40;

/// Starts and ends in seconds. The cells' peaks are relative to the recording's, which is `1 / scale`.
pub fn stretches(cells: &[Cell], channels: &[&[f32]], rate: u32, scale: f32) -> Vec<[f64; 2]> {
    let (frames, per_cell) = (channels[0].len(), CELL_S * f64::from(rate));
    let frame = |cell: usize| ((cell as f64 * per_cell) as usize).min(frames);
    let sounds = |&n: &usize| channels.iter().any(|channel| channel[n].abs() * scale > SILENT);
    let sounding: Vec<usize> = (0..cells.len()).filter(|&cell| cells[cell].peak > SILENT).collect();
    let stretch = |runs: &[Range<usize>]| {
        let (first, end) = (runs[0].start, runs[runs.len() - 1].end);
        let mut levels: Vec<f32> = cells[first..end].iter().map(Cell::level_db).collect();
        let fade_in = fade_cells(&levels);
        levels.reverse();
        let span = frame(first + fade_in)..frame(end - fade_cells(&levels));
        Some(
            [span.clone().find(sounds)?, span.clone().rfind(sounds)? + 1].map(|n| n as f64 / f64::from(rate)),
        )
    };
    let runs: Vec<_> =
        sounding.chunk_by(|a, b| b - a <= GAP_CELLS).map(|run| run[0]..run[run.len() - 1] + 1).collect();
    let are_sparse = |a: &Range<usize>, b: &Range<usize>| {
        b.start - a.end <= SPARSE_CELLS[0] && a.len().max(b.len()) <= SPARSE_CELLS[1]
    };
    runs.chunk_by(are_sparse).filter_map(stretch).collect()
}

/// How many cells a fade-in lasts: until the level has caught up with the quieter part of what follows.
fn fade_cells(levels_db: &[f32]) -> usize {
    let ahead = |cell: usize, share: f32| {
        let mut next = levels_db[cell..levels_db.len().min(cell + AHEAD_CELLS)].to_vec();
        let rank = (share * next.len() as f32) as usize;
        *next.select_nth_unstable_by(rank, f32::total_cmp).1
    };
    if levels_db[0] > ahead(0, 0.5) - FADE_DB {
        return 0;
    }
    let longest = levels_db.len() * 9 / 20;
    (0..longest).find(|&cell| levels_db[cell] > ahead(cell, 0.35) - 0.5).unwrap_or(longest)
}
