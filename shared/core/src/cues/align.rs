//! Finds which cues of a new cut are which of the old one.
//!
//! An edit moves whole stretches, each by its own amount. Pairs of cues with the same gap after them vote for such
//! shifts. The best path through the new cues then gives each a shift, and pays for every change.

use super::Cue;
use std::collections::BTreeMap;

/// Times this near are the same, however they were rounded.
const SAME_S: f64 = 0.002;
/// A cue that was moved alone went no further than this.
const NUDGED_S: f64 = 0.5;
/// How many cues on each side of its own time a cue is compared with, and how many shifts are tried.
const REACH: usize = 300;
const SHIFTS: usize = 64;
/// Against a cue with no partner: the cost of a partner with another force or foot, and of a change of shift.
const UNLIKE: f64 = 0.6;
const CUT: f64 = 1.5;
/// For each second of shift. At an even pace several shifts fit, and the least is the likeliest.
const DISTANCE: f64 = 1e-6;

fn are_alike(a: &Cue, b: &Cue) -> bool {
    (a.force - b.force).abs() < 0.02 && a.foot == b.foot
}

/// The places of the cues within `reach_s` of a time.
fn near(cues: &[Cue], time_s: f64, reach_s: f64) -> std::ops::Range<usize> {
    cues.partition_point(|cue| cue.seconds < time_s - reach_s)
        ..cues.partition_point(|cue| cue.seconds <= time_s + reach_s)
}

/// Zero comes first.
fn likely_shifts(old: &[Cue], new: &[Cue]) -> Vec<f64> {
    let mut votes = BTreeMap::<i64, usize>::new();
    // A recut may also start at another time, and so be far from the old one throughout.
    let first_shift_s = new[0].seconds - old[0].seconds;
    for [cue, next] in new.array_windows() {
        let around = |time_s: f64| {
            let place = near(old, time_s, 0.0).start;
            place.saturating_sub(REACH)..(place + REACH).min(old.len() - 1)
        };
        let here = around(cue.seconds);
        for place in
            here.clone().chain(around(cue.seconds - first_shift_s).filter(|place| !here.contains(place)))
        {
            let has_same_gap =
                (next.seconds - cue.seconds - (old[place + 1].seconds - old[place].seconds)).abs() < SAME_S;
            if has_same_gap && cue.foot == old[place].foot {
                *votes.entry((1e3 * (cue.seconds - old[place].seconds)).round() as i64).or_default() += 1;
            }
        }
    }
    let mut ranked: Vec<(i64, usize)> = votes.into_iter().collect();
    ranked.sort_by_key(|&(shift_ms, votes)| (std::cmp::Reverse(votes), shift_ms.abs()));
    let voted = ranked.into_iter().take(SHIFTS).map(|(shift_ms, _)| shift_ms as f64 / 1e3);
    std::iter::once(0.0).chain(voted).collect()
}

/// For each new cue, by the Viterbi algorithm.
fn best_shifts(old: &[Cue], new: &[Cue], shifts: &[f64]) -> Vec<f64> {
    let misfit = |cue: &Cue, shift_s: f64| {
        let partners = old[near(old, cue.seconds - shift_s, SAME_S)].iter().take(8);
        partners.map(|other| if are_alike(cue, other) { 0.0 } else { UNLIKE }).fold(1.0, f64::min)
            + DISTANCE * shift_s.abs()
    };
    let cheapest =
        |costs: &[f64]| (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
    let mut costs = vec![CUT; shifts.len()];
    costs[0] = 0.0;
    // For each cue and shift, the shift of the cue before.
    let mut came_from: Vec<Vec<usize>> = Vec::new();
    for cue in new {
        let best = cheapest(&costs);
        let after_cut = costs[best] + CUT;
        came_from.push(
            (0..shifts.len()).map(|shift| if costs[shift] <= after_cut { shift } else { best }).collect(),
        );
        costs
            .iter_mut()
            .zip(shifts)
            .for_each(|(cost, &shift_s)| *cost = cost.min(after_cut) + misfit(cue, shift_s));
    }
    let mut shift = cheapest(&costs);
    let mut path: Vec<f64> = came_from
        .iter()
        .rev()
        .map(|from| {
            let shift_s = shifts[shift];
            shift = from[shift];
            shift_s
        })
        .collect();
    path.reverse();
    path
}

/// For each of `new`, its place in `old`, if it was there. Both are in order of time.
pub fn partners(old: &[Cue], new: &[Cue]) -> Vec<Option<usize>> {
    let mut partners = vec![None; new.len()];
    if old.is_empty() || new.is_empty() {
        return partners;
    }
    let shifts = best_shifts(old, new, &likely_shifts(old, new));
    // The nearest pairs are made first, so a cue that stayed is never taken for one that moved.
    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (place, (cue, shift_s)) in new.iter().zip(shifts).enumerate() {
        let time_s = cue.seconds - shift_s;
        let (within, middle) = (near(old, time_s, NUDGED_S), near(old, time_s, SAME_S).start);
        let nearest = within.start.max(middle.saturating_sub(8))..within.end.min(middle + 8);
        for (other, old) in nearest.map(|other| (other, &old[other])) {
            let unlikeness_s = if are_alike(cue, old) { 0.0 } else { SAME_S };
            pairs.push(((old.seconds - time_s).abs() + unlikeness_s, place, other));
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_taken = vec![false; old.len()];
    for (_, place, other) in pairs {
        if partners[place].is_none() && !is_taken[other] {
            partners[place] = Some(other);
            is_taken[other] = true;
        }
    }
    partners
}
