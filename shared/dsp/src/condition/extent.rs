//! Where a sound is in its recording, and how loud: envelopes, trimming, slicing and levelling.

use crate::spectrum::hann;
use crate::{db_to_gain, dot};
use std::ops::Range;

/// The mean square under a Hann window of `size` samples, centred on each of `centres`.
pub fn envelope(samples: &[f32], size: usize, centres: impl Iterator<Item = usize>) -> Vec<f32> {
    let window = hann(size);
    let mut squares = vec![0.0; size / 2];
    squares.extend(samples.iter().map(|x| x * x));
    squares.resize(squares.len() + size / 2, 0.0);
    // The window's mean is a half.
    centres.map(|centre| 2.0 * dot(&squares[centre..], &window) / size as f32).collect()
}

/// From the first of `levels` that is heard to the last. `None` if none is.
pub fn span<T>(levels: &[T], is_heard: impl Fn(&T) -> bool) -> Option<Range<usize>> {
    Some(levels.iter().position(&is_heard)?..levels.iter().rposition(&is_heard)? + 1)
}

/// From each of `starts` to the next one or to `end`, but for no more than `longest`.
pub fn slices(starts: &[usize], end: usize, longest: usize) -> impl Iterator<Item = Range<usize>> {
    let ends = starts.iter().skip(1).copied().chain([end]);
    starts.iter().zip(ends).map(move |(&start, end)| start..end.min(start.saturating_add(longest)))
}

/// The gain that brings `peak` between two levels in dBFS. It is 1 for a peak that is there already.
pub fn gain_into(peak: f32, [least_db, most_db]: [f32; 2]) -> f32 {
    peak.clamp(db_to_gain(least_db), db_to_gain(most_db)) / peak.max(1e-9)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_envelope_of_a_sine_is_half_its_squared_amplitude() {
        let sine: Vec<f32> = (0..4000).map(|n| 0.4 * (0.3 * n as f32).sin()).collect();
        let powers = envelope(&sine, 512, [0, 2000].into_iter());
        assert!((powers[0] - 0.04).abs() < 1e-3 && (powers[1] - 0.08).abs() < 1e-4, "{powers:?}");
    }

    #[test]
    fn slices_end_at_the_next_start_or_their_limit() {
        assert_eq!(slices(&[2, 5, 20], 24, 10).collect::<Vec<_>>(), [2..5, 5..15, 20..24]);
        assert_eq!(span(&[0, 3, 0, 4, 0], |&level| level > 0), Some(1..4));
    }
}
