//! Finds where a sound starts, and the separate hits in a recording.

use crate::filter::{OnePole, one_pole_coefficient};
use crate::pinned::Pinned;
use crate::{energy, peak};

const HOP_S: f32 = 0.005;
/// Contacts closer together than this are one event: a clatter, a flam, a door and its latch.
const MIN_GAP_S: f32 = 0.15;
/// A contact this soon after a hit, and this much weaker, is its rebound.
const REBOUND_S: f32 = 0.45;
const REBOUND_DB: f32 = 10.0;
/// But this many sharp contacts, all within [`REBOUND_DB`] of the loudest, are a fast run of hits.
const RUN_HITS: usize = 5;
const RUN_GAP_S: f32 = 0.045;
const RUN_LOOK_BACK_HOPS: usize = 4;
/// A later hit must rise this far above the loudest of the 60 ms before it, so that neither the
/// beating of a ring nor a rattle in a tail counts.
const MIN_RISE_DB: f32 = 10.0;
const LOOK_BACK_HOPS: usize = 12;
/// A hit may take this long to reach its level.
const RISE_HOPS: usize = 3;
/// Anything this far under the loudest hit is background.
const RANGE_DB: f32 = 22.0;

/// Knocks are at least this far apart, rise this much at once, and are within this of the loudest.
const KNOCK_GAP_HOPS: usize = 11;
const KNOCK_RISE_DB: f32 = 7.0;
const KNOCK_RANGE_DB: f32 = 32.0;
const KNOCK_TOP_HZ: f32 = 1500.0;
/// What is this much weaker than a knock, within twice the least gap, is its rattle.
const RATTLE_DB: f32 = 15.0;

/// Against its peak: where a one-shot starts, and how quiet it must be just before.
const START: f32 = 0.02;
const QUIET: f32 = 0.002;
/// Background is judged over hops of this long, a cycle of mains hum.
const BACKGROUND_HOP_S: f32 = 0.02;
/// What comes before a one-shot's first hit is dropped only if it lasts this many of them, and for the last so many is
/// within this of its usual level.
const LEAST_WAIT_HOPS: usize = 4;
const CALM_HOPS: usize = 5;
const CALM_DB: f32 = 6.0;
/// Or else is this far under the hit.
const SILENT_DB: f32 = 50.0;
/// A converter's offset settles more slowly than this, and for at least this long.
const SETTLING_HZ: f32 = 10.0;
const LEAST_SETTLING_S: f32 = 0.3;

/// In energy. A tick has less than this share of the loudest stretch of so many hops, and this much of it is left after 15 ms.
const TICK_SHARE: f64 = 0.01;
const TICK_SPAN_HOPS: usize = 20;
const TICK_LEFT: f64 = 0.1;
/// But one this soon before the hit, with this share of its peak, belongs to it, as a latch does to a door.
const LEAD_IN_S: f32 = 0.25;
const LEAD_IN: f32 = 0.12;

fn to_db(chunk: &[f32]) -> f32 {
    10.0 * (energy(chunk) as f32 + 1e-20).pinned_log10()
}

fn largest(levels: &[f32]) -> f32 {
    levels.iter().copied().fold(-200.0, f32::max)
}

/// The level of the difference, which shows a new contact through the ring of the last one.
fn edges(signal: &[f32], hop: usize) -> Vec<f32> {
    signal
        .chunks(hop)
        .map(|chunk| to_db(&chunk.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()))
        .collect()
}

/// The first sample of each contact of a performance, in which soft ones and quick ones count too.
pub fn find_knocks(signal: &[f32], rate: u32) -> Vec<usize> {
    let hop = ((HOP_S * rate as f32) as usize).max(1);
    // Without the top of the spectrum, hiss hides less, and a soft knock is less far below a hard one.
    let (mut filter, speed) = (OnePole::default(), one_pole_coefficient(KNOCK_TOP_HZ, rate as f32));
    let edge = edges(&signal.iter().map(|&x| filter.next(x, speed)).collect::<Vec<_>>(), hop);
    let (mut knocks, threshold) = (Vec::<usize>::new(), largest(&edge) - KNOCK_RANGE_DB);
    let top = |at: usize| largest(&edge[at..edge.len().min(at + RISE_HOPS)]);
    for at in (0..edge.len()).filter(|&at| edge[at] > threshold) {
        // The first hop is a knock only if the sound then dies away.
        let around = if at == 0 {
            &edge[edge.len().min(8)..edge.len().min(KNOCK_GAP_HOPS)]
        } else {
            &edge[at.saturating_sub(6)..(at - 1).max(1)]
        };
        let is_new = |&last: &usize| {
            at - last >= KNOCK_GAP_HOPS
                && (at - last >= 2 * KNOCK_GAP_HOPS || top(at) > top(last) - RATTLE_DB)
        };
        let level = if at == 0 { top(0) } else { edge[at] };
        if level > largest(around) + KNOCK_RISE_DB && knocks.last().is_none_or(is_new) {
            knocks.push(at);
        }
    }
    let start = |at: usize| {
        first_sample(
            &signal[..signal.len().min((at + KNOCK_GAP_HOPS - RISE_HOPS) * hop)],
            at * hop,
            hop,
            rate,
        )
    };
    if knocks.is_empty() { find(signal, rate) } else { knocks.into_iter().map(start).collect() }
}

/// The first sample of each hit, in order. Silence has none, and any other signal at least one.
pub fn find(signal: &[f32], rate: u32) -> Vec<usize> {
    if peak(signal) == 0.0 {
        return Vec::new();
    }
    let hop = ((HOP_S * rate as f32) as usize).max(1);
    let level: Vec<f32> = signal.chunks(hop).map(to_db).collect();
    let edge = edges(signal, hop);
    let threshold = largest(&level) - RANGE_DB;

    let rises = |at: usize, look_back: usize| {
        let before = at.saturating_sub(RISE_HOPS + look_back)..at.saturating_sub(RISE_HOPS);
        [&level, &edge].iter().any(|track| track[at] > largest(&track[before.clone()]) + MIN_RISE_DB)
    };

    let (mut hits, mut run): (Vec<usize>, Vec<usize>) = Default::default();
    for at in (0..level.len()).filter(|&at| level[at] > threshold) {
        let gap_s = |last: usize| (at - last) as f32 * HOP_S;
        let is_rebound = |last: usize| level[at] < largest(&level[last..at - RISE_HOPS]) - REBOUND_DB;
        let is_new =
            |&last: &usize| gap_s(last) >= REBOUND_S || (gap_s(last) >= MIN_GAP_S && !is_rebound(last));
        if rises(at, LOOK_BACK_HOPS) && hits.last().is_none_or(is_new) {
            hits.push(at);
        }
        if rises(at, RUN_LOOK_BACK_HOPS) && run.last().is_none_or(|&last| gap_s(last) >= RUN_GAP_S) {
            run.push(at);
        }
    }
    let is_strong = |&&at: &&usize| {
        largest(&level[at..level.len().min(at + RISE_HOPS)]) > threshold + RANGE_DB - REBOUND_DB
    };
    let is_run = run.iter().filter(is_strong).count() >= RUN_HITS.max(2 * hits.len());
    let (mut hits, gap_s) = if is_run { (run, RUN_GAP_S) } else { (hits, MIN_GAP_S) };
    // A recording that opens on loud background has no hit there.
    let is_background = |pair: &[usize]| {
        largest(&level[pair[0]..pair[1] - RISE_HOPS]) - median(&level[pair[0]..pair[1]]) < 6.0
    };
    if hits.first() == Some(&0) && hits.len() > 1 && is_background(&hits) {
        hits.remove(0);
    }
    let is_lead_in = |&[at, next]: &[usize; 2]| {
        let is_near = ((next - at) as f32) * HOP_S < LEAD_IN_S;
        is_near && peak(&signal[at * hop..(next - RISE_HOPS) * hop]) > LEAD_IN * peak(signal)
    };
    let is_stray = |pair: &&[usize; 2]| is_tick(signal, pair[0] * hop, hop) && !is_lead_in(pair);
    let ticks = hits.array_windows().take_while(is_stray).count();
    hits.drain(..ticks);
    if hits.is_empty() {
        hits.extend(level.iter().position(|&db| db > threshold + RANGE_DB - 6.0));
    }
    hits.into_iter()
        .map(|at| {
            first_sample(
                &signal[..signal.len().min(at * hop + (gap_s * rate as f32) as usize)],
                at * hop,
                hop,
                rate,
            )
        })
        .collect()
}

/// Whether what begins in the hop at `start` is over at once, and is faint beside the loudest hit: a knock against the
/// microphone, or the recorder's button.
fn is_tick(signal: &[f32], start: usize, hop: usize) -> bool {
    let span = TICK_SPAN_HOPS * hop;
    let sound =
        |from: usize, length: usize| energy(&signal[from.min(signal.len())..signal.len().min(from + length)]);
    let own = sound(start.saturating_sub(hop), (RISE_HOPS + 1) * hop);
    let after = sound(start + RISE_HOPS * hop, (RISE_HOPS + 1) * hop);
    after < TICK_LEFT * own
        && (0..signal.len()).step_by(span / 2).any(|from| own < TICK_SHARE * sound(from, span))
}

/// The first hit, if only background comes before it, and for long. An offset that is still settling is background too.
pub fn after_wait(signal: &[f32], rate: u32) -> Option<usize> {
    let mut settled: Vec<f32> = signal.iter().map(|x| x - signal[0]).collect();
    crate::condition::high_pass(&mut settled, SETTLING_HZ, rate);
    [signal, &settled].into_iter().find_map(|heard| {
        find(heard, rate).first().copied().filter(|&hit| is_waited_for(heard, 0, hit, rate))
    })
}

/// The first sample of a one-shot. It keeps a swell or a lead-in, and drops room tone, hum and a tick of handling.
/// `sizes` has the magnitude of the loudest channel at each sample of `signal`.
pub fn start(signal: &[f32], sizes: &[f32], rate: u32) -> usize {
    let top = peak(sizes);
    let first = first_above(sizes, START * top);
    if let Some(&hit) = find(signal, rate).first().filter(|&&hit| is_waited_for(signal, first, hit, rate)) {
        return hit;
    }
    let is_late = |&hit: &usize| hit > first + (LEAST_SETTLING_S * rate as f32) as usize;
    if let Some(hit) = after_wait(signal, rate).filter(is_late) {
        return hit;
    }
    let earliest = first.saturating_sub(rate as usize / 1000);
    (earliest..=first).rfind(|&n| peak(&sizes[n.saturating_sub(8)..n]) <= QUIET * top).unwrap_or(earliest)
}

/// The first of `values` whose magnitude passes `level`, or else 0.
pub fn first_above(values: &[f32], level: f32) -> usize {
    values.iter().position(|value| value.abs() > level).unwrap_or(0)
}

/// Whether `hit` comes long after `first`, and springs from mere background.
fn is_waited_for(signal: &[f32], first: usize, hit: usize, rate: u32) -> bool {
    let hop = ((BACKGROUND_HOP_S * rate as f32) as usize).max(1);
    if hit < first + LEAST_WAIT_HOPS * hop {
        return false;
    }
    // From the hit backwards. Digital silence at the very start is padding, and no measure of the background.
    let lead = &signal[first_above(&signal[..hit], 0.0)..hit];
    let before: Vec<f32> = lead.rchunks_exact(hop).map(to_db).collect();
    if before.is_empty() {
        return false;
    }
    let last_db = largest(&before[..before.len().min(CALM_HOPS)]);
    let hit_db = largest(&signal[hit..].chunks(hop).take(2).map(to_db).collect::<Vec<_>>());
    let is_calm = last_db < (median(&before) + CALM_DB).max(hit_db - SILENT_DB);
    is_calm && hit_db > last_db + MIN_RISE_DB
}

/// The frames of touching or rattling before a hit's main contact. Zero if it has no such lead-in.
pub fn lead_in(hit: &[f32], rate: u32) -> usize {
    let hop = (rate as usize / 500).max(1);
    let peaks: Vec<f32> = hit.chunks(hop).take((MIN_GAP_S * 500.0) as usize).map(peak).collect();
    let top = peak(&peaks);
    // Anything under 10 ms may be just the first quarter cycle of a low tone.
    let Some(main) = peaks.iter().position(|&level| level >= 0.6 * top).filter(|&main| main >= 6) else {
        return 0;
    };
    let before = peak(&peaks[..main - 2]);
    if before > 0.5 * peaks[main] {
        return 0;
    }
    let from = (main - 2) * hop;
    let recent = peak(&peaks[main - 5..main - 2]).max(0.05 * top);
    (from + first_above(&hit[from..], 1.5 * recent)).saturating_sub(hop / 8)
}

fn median(values: &[f32]) -> f32 {
    let mut sorted = values.to_vec();
    *sorted.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}

/// Where the hit that was noticed in the hop at `near` leaves the background. `signal` ends
/// before the next hit.
fn first_sample(signal: &[f32], near: usize, hop: usize, rate: u32) -> usize {
    let from = near.saturating_sub(RISE_HOPS * hop);
    let hit = &signal[from..];
    let (top, background) = (peak(hit), peak(&signal[from.saturating_sub(4 * hop)..from]));
    let clear = (0.05 * top).max((1.5 * background).min(0.7 * top));
    let crossing = from + hit.iter().position(|x| x.abs() >= clear).unwrap_or(0);
    // Going back to where it was quiet for a moment avoids opening on a click.
    let (quiet, moment) = ((0.004 * top).max(1.2 * background), (rate as usize / 8000).max(2));
    let earliest = crossing.saturating_sub(rate as usize / 500);
    let quiet_start =
        (earliest..=crossing).rev().find(|&n| peak(&signal[n.saturating_sub(moment)..n]) <= quiet);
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

    #[test]
    fn a_one_shot_starts_at_its_hit_whatever_waits_before_it() {
        for seed in 0..30 {
            let mut random = Random::new(seed);
            let background = 10f32.powf(random.between(-4.5, -2.0));
            let mut signal: Vec<f32> = (0..96_000).map(|_| background * random.bell()).collect();
            let at = 24_000 + random.index(48_000);
            damped::add(&mut signal[at..], Complex64::new(-3e-4, 0.1), Complex64::new(0.0, 0.5));
            signal[random.index(at - 8000)] += 0.03;
            let sizes: Vec<f32> = signal.iter().map(|x| x.abs()).collect();
            assert!(start(&signal, &sizes, 48_000).abs_diff(at) < 100, "seed {seed}");
        }
    }

    fn knocks(hits: &[(usize, f64)]) -> Vec<f32> {
        let mut signal = vec![0.0; 48_000];
        for &(at_ms, level) in hits {
            damped::add(&mut signal[48 * at_ms..], Complex64::new(-3e-3, 0.2), Complex64::new(0.0, level));
        }
        signal
    }

    #[test]
    fn a_fast_run_is_sliced_but_a_rebound_or_a_lead_in_is_not() {
        assert_eq!(find(&knocks(&[10, 80, 150, 220, 290, 360].map(|at| (at, 1.0))), 48_000).len(), 6);
        assert_eq!(find(&knocks(&[(10, 1.0), (300, 0.2), (380, 0.1)]), 48_000).len(), 1);
        let touched = knocks(&[(0, 0.2), (40, 1.0)]);
        assert_eq!(find(&touched, 48_000).len(), 1);
        assert!(lead_in(&touched, 48_000).abs_diff(48 * 40) < 24);
        assert_eq!(lead_in(&knocks(&[(0, 1.0), (40, 0.5)]), 48_000), 0);
    }
}
