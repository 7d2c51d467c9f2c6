//! Sums over a point's positions, or over any other value that each frame has.

use glam::Vec3;
use std::ops::Range;

/// The value that this share of `values` is under. Zero if there are none.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f32).round() as usize, f32::total_cmp).1
}

pub fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + f64::from(value), count + 1));
    (sum / f64::from(count.max(1))) as f32
}

pub fn middle(points: &[Vec3]) -> Vec3 {
    points.iter().sum::<Vec3>() / points.len().max(1) as f32
}

/// Without its height.
pub fn level(vector: Vec3) -> Vec3 {
    vector.with_y(0.0)
}

/// The slope of the line that best fits `reach` frames on each side, in units a second. It smooths a tracker's jitter.
pub fn velocities(track: &[Vec3], rate: f32, reach: usize) -> Vec<Vec3> {
    let last = track.len() - 1;
    let slope = |frame: usize| {
        let own = reach.min(frame).min(last - frame);
        if own == 0 {
            return (track[last.min(frame + 1)] - track[frame.saturating_sub(1)]) * rate;
        }
        let sum: Vec3 = (1..=own).map(|step| step as f32 * (track[frame + step] - track[frame - step])).sum();
        sum * rate * 3.0 / (own * (own + 1) * (2 * own + 1)) as f32
    };
    (0..=last).map(slope).collect()
}

/// The greatest of `values` within about `reach` frames on each side.
pub fn greatest_near(values: &[f32], reach: usize) -> Vec<f32> {
    let size = (reach / 4).max(1);
    let blocks: Vec<f32> =
        values.chunks(size).map(|block| block.iter().copied().fold(f32::MIN, f32::max)).collect();
    let near = |block: usize| {
        blocks[block.saturating_sub(4)..blocks.len().min(block + 5)].iter().copied().fold(f32::MIN, f32::max)
    };
    (0..blocks.len()).flat_map(|block| std::iter::repeat_n(near(block), size)).take(values.len()).collect()
}

/// The stretches in which `flags` are set.
pub fn runs(flags: &[bool]) -> Vec<Range<usize>> {
    let mut start = 0;
    let run = |run: &[bool]| {
        start += run.len();
        run[0].then(|| start - run.len()..start)
    };
    flags.chunk_by(|a, b| a == b).filter_map(run).collect()
}
