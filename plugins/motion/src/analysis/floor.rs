//! Finds the floor from the height of a body's lowest point in each frame.

use super::flight::{Parabola, Sample, acceleration, samples};
use rustle_dsp::quantiles;

/// The lowest height, and the number of frames that have it.
fn lowest(heights: &[f32]) -> (f32, usize) {
    let [lowest, highest] = quantiles(heights.to_vec(), [0.0, 1.0]);
    (lowest, heights.iter().filter(|&&height| height <= lowest + 1e-5 * (highest - lowest)).count())
}

/// The heights at which one flight meets the next.
fn meetings(all: &[Sample]) -> Vec<f32> {
    let meeting = |&[a, b, c, low, e, f, g]: &[Sample; 7]| {
        let [down, up] =
            [[a, b, c], [g, f, e]].map(|side| Parabola::through(side[1], side[2], acceleration(side)));
        let is_bounce = low.1 < c.1
            && low.1 <= e.1
            && down.acceleration < 0.0
            && (up.acceleration / down.acceleration - 1.0).abs() < 0.3;
        let (mut from, mut to) = is_bounce.then_some((c.0, e.0))?;
        for _ in 0..30 {
            let middle = 0.5 * (from + to);
            *if down.height(middle) > up.height(middle) { &mut from } else { &mut to } = middle;
        }
        Some(down.height(from) as f32)
    };
    all.array_windows().filter_map(meeting).collect()
}

/// The height that it rests at. If it never does, the height at which its flights meet.
pub fn height(times_s: &[f64], heights: &[f32]) -> f32 {
    let ((lowest, frames), meetings) = (lowest(heights), meetings(&samples(times_s, heights)));
    if frames > 1 || meetings.is_empty() { lowest } else { lowest.min(quantiles(meetings, [0.5])[0]) }
}

/// False if it is still falling when the animation ends, or only swings through its lowest.
pub fn is_met(times_s: &[f64], heights: &[f32]) -> bool {
    let (all, (lowest, frames)) = (samples(times_s, heights), lowest(heights));
    let at = heights.iter().position(|&height| height == lowest).unwrap_or(0);
    let swings = |near: &[Sample; 5]| {
        let pulls: Vec<f64> = near.array_windows().map(|three| acceleration(*three)).collect();
        // Less than this, in metres a second squared, is settling.
        pulls.iter().all(|&pull| pull > 0.1 && (0.6..1.1).contains(&(pull / pulls[1])))
    };
    let is_in_the_air = at + 1 == all.len()
        && frames == 1
        && all.len() > 2
        && all[at - 1].1 - all[at].1 > 0.3 * (all[at].0 - all[at - 1].0)
        || frames <= 2 && at.checked_sub(2).and_then(|from| all[from..].first_chunk()).is_some_and(swings);
    !is_in_the_air || !meetings(&all).is_empty()
}
