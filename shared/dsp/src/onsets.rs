//! Finds the separate hits in a recording.

use crate::{energy, peak};

const HOP_S: f32 = 0.005;
/// Contacts closer together than this are one event: a clatter, a flam, a door and its latch.
const MIN_GAP_S: f32 = 0.15;
/// A later hit must rise this far above the loudest of the 60 ms before it, so that neither the
/// beating of a ring nor a rattle in a tail counts.
const MIN_RISE_DB: f32 = 10.0;
const LOOK_BACK_HOPS: usize = 12;
/// A hit may take this long to reach its level.
const RISE_HOPS: usize = 3;
/// Anything this far under the loudest hit is background.
const RANGE_DB: f32 = 22.0;

/// The first sample of each hit, in order. Silence has none, and any other signal at least one.
pub fn find(signal: &[f32], rate: u32) -> Vec<usize> {
    if peak(signal) == 0.0 {
        return Vec::new();
    }
    let hop = ((HOP_S * rate as f32) as usize).max(1);
    let to_db = |chunk: &[f32]| 10.0 * (energy(chunk) as f32 + 1e-20).log10();
    let level: Vec<f32> = signal.chunks(hop).map(to_db).collect();
    // The difference shows a new contact through the ring of the last one.
    let difference = |chunk: &[f32]| to_db(&chunk.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    let edge: Vec<f32> = signal.chunks(hop).map(difference).collect();
    let largest = |values: &[f32]| values.iter().copied().fold(-200.0, f32::max);
    let threshold = largest(&level) - RANGE_DB;

    let mut hits: Vec<usize> = Vec::new();
    for at in (0..level.len()).filter(|&at| level[at] > threshold) {
        let before = at.saturating_sub(RISE_HOPS + LOOK_BACK_HOPS)..at.saturating_sub(RISE_HOPS);
        let rises = [&level, &edge].iter().any(|track| track[at] > largest(&track[before.clone()]) + MIN_RISE_DB);
        if rises && hits.last().is_none_or(|&last| (at - last) as f32 * HOP_S >= MIN_GAP_S) {
            hits.push(at);
        }
    }
    // A recording that opens on loud background has no hit there.
    let is_background = |pair: &[usize]| largest(&level[pair[0]..pair[1] - RISE_HOPS]) - median(&level[pair[0]..pair[1]]) < 6.0;
    if hits.first() == Some(&0) && hits.len() > 1 && is_background(&hits) {
        hits.remove(0);
    }
    if hits.is_empty() {
        hits.extend(level.iter().position(|&db| db > threshold + RANGE_DB - 6.0));
    }
    hits.into_iter().map(|at| first_sample(signal, at * hop, hop, rate)).collect()
}

fn median(values: &[f32]) -> f32 {
    let mut sorted = values.to_vec();
    *sorted.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}

/// Where the hit that was noticed in the hop at `near` leaves the background.
fn first_sample(signal: &[f32], near: usize, hop: usize, rate: u32) -> usize {
    let from = near.saturating_sub(RISE_HOPS * hop);
    let hit = &signal[from..signal.len().min(near + (MIN_GAP_S * rate as f32) as usize)];
    let (top, background) = (peak(hit), peak(&signal[from.saturating_sub(4 * hop)..from]));
    let clear = (0.05 * top).max((1.5 * background).min(0.7 * top));
    let crossing = from + hit.iter().position(|x| x.abs() >= clear).unwrap_or(0);
    // Going back to where it was quiet for a moment avoids opening on a click.
    let (quiet, moment) = ((0.004 * top).max(1.2 * background), (rate as usize / 8000).max(2));
    let earliest = crossing.saturating_sub(rate as usize / 500);
    let quiet_start = (earliest..=crossing).rev().find(|&n| peak(&signal[n.saturating_sub(moment)..n]) <= quiet);
    let nearest_zero = || (earliest..=crossing).min_by(|&a, &b| signal[a].abs().total_cmp(&signal[b].abs()));
    quiet_start.or_else(nearest_zero).unwrap_or(crossing)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Complex64, damped, random::Random};

    #[test]
    fn finds_each_hit_within_a_millisecond_through_noise_and_beating() {
        for seed in 0..20 {
            let mut random = Random::new(seed);
            let mut signal: Vec<f32> = (0..192_000).map(|_| 0.003 * random.bell()).collect();
            let starts: Vec<usize> = (0..4).map(|hit| 5000 + hit * 40_000 + random.index(9000)).collect();
            for &start in &starts {
                let amplitude = Complex64::new(0.0, random.between(0.1, 0.3).into());
                for angle in [0.05, 0.0505, 0.31] {
                    damped::add(&mut signal[start..], Complex64::new(-1.5e-4, angle), amplitude);
                }
            }
            let found = find(&signal, 48_000);
            assert_eq!(found.len(), 4, "seed {seed}: {found:?}");
            assert!(found.iter().zip(&starts).all(|(a, b)| a.abs_diff(*b) < 48), "{found:?} {starts:?}");
        }
        assert!(find(&[0.0; 100], 48_000).is_empty());
    }
}
