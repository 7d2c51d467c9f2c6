//! When a body lands. A bounce is rarely on a frame, so each flight is followed to the floor as a parabola.

use super::flight::{Parabola, Sample, acceleration, samples};
use super::{Scene, floor};
use rustle_dsp::{peak, quantiles};

/// Frames closer together than this are skipped.
const LEAST_STEP_S: f64 = 0.007;
/// Parts of a body that land closer together than this make one contact.
const APART_S: f64 = 0.12;
/// A contact that is this much weaker than the hardest is left out. A further landing must be stronger.
const FAINTEST: f32 = 0.01;
const FAINTEST_LANDING: f32 = 0.1;
/// In metres a second. No movement's hardest contact counts as softer than this.
const LEAST_TOP_SPEED: f32 = 0.3;
/// A body that slows as it comes down has the mean speed of this much time before.
const APPROACH_S: f64 = 0.1;

/// The usual acceleration in flight. Samples far apart are used where there are any, since rounding swamps near ones.
fn gravity(all: &[Sample], reach: f64) -> f64 {
    let pull = |span_s: f64| {
        let around = |from: usize| {
            let near = &all[from..];
            let near = near.get(..=near.partition_point(|sample| sample.0 < near[0].0 + span_s).max(2))?;
            let (a, b, c) = (near[0], near[near.len() / 2], near[near.len() - 1]);
            let is_flight =
                a.1.min(c.1) > reach && near[1..near.len() - 1].iter().all(|b| b.1 >= a.1.min(c.1));
            is_flight.then(|| acceleration([a, b, c]) as f32)
        };
        let pulls: Vec<f32> = (0..all.len()).filter_map(around).collect();
        (!pulls.is_empty()).then(|| f64::from(quantiles(pulls, [0.5])[0]).min(0.0))
    };
    pull(0.2).or_else(|| pull(0.0)).unwrap_or(0.0)
}

/// The times and speeds with which the gap closes, after it was wider than `reach`.
fn bounces(all: &[Sample], reach: f64, rounding: f64) -> Vec<(f64, f32)> {
    let (gravity, slack) = (gravity(all, reach), (0.8 * rounding).max(2e-5));
    let (mut found, mut flight, mut top) = (Vec::new(), vec![all[0]], all[0].1);
    for (index, &next) in all.iter().enumerate().skip(1) {
        let (last, is_down) = (all[index - 1], next.1 <= 0.02 * reach);
        let path = Parabola::ending(&flight, gravity, slack);
        if let Some(path) = path.filter(|path| path.acceleration < 0.0) {
            top =
                top.max(path.height((path.at.0 - path.speed / path.acceleration).clamp(flight[0].0, next.0)));
        }
        let has_turned =
            top > reach && last.1 < reach && next.1 > last.1 && matches!(flight[..], [.., a, b] if b.1 < a.1);
        // Nothing rebounds much faster than it came, so what is higher than that never landed.
        let landing = path.and_then(|path| path.landing()).filter(|(time_s, speed)| {
            *time_s <= next.0 + if is_down { 0.003f64.min(0.4 * (next.0 - last.0)) } else { 0.0 }
                && next.1 <= reach + 1.2 * speed * (next.0 - time_s).abs()
        });
        // What slows as it comes down is taken to keep the speed that it last had.
        let arrival = || match flight[..] {
            [.., a, b] if b.1 < a.1 => next.0.min(b.0 + b.1 * (b.0 - a.0) / (a.1 - b.1)),
            _ => next.0,
        };
        let Some((time_s, speed)) =
            landing.or(is_down.then(|| (arrival(), 0.0))).or(has_turned.then_some((last.0, 0.0)))
        else {
            top = top.max(next.1);
            flight.push(next);
            continue;
        };
        if top > reach {
            let latest =
                &flight[flight.partition_point(|sample| sample.0 <= time_s - APPROACH_S).saturating_sub(1)..];
            let mean = |earlier: &Sample| earlier.1 / (time_s - earlier.0).max(0.5 * APPROACH_S);
            found.push((time_s, latest.iter().map(mean).fold(speed, f64::max) as f32));
        }
        flight.clear();
        flight.push((if is_down { next.0.max(time_s) } else { time_s }, 0.0));
        // Just after the contact, a sample says little of the next flight.
        flight.extend((!is_down && next.0 - time_s > 0.25 * (next.0 - last.0)).then_some(next));
        top = next.1;
    }
    found
}

/// Each contact's time, and its strength against the hardest. `tracks` have the gap of each loose point in each frame,
/// or else there is one, of whichever vertex is nearest.
pub fn find(scene: &Scene, mut tracks: Vec<Vec<f32>>, landings: &[f32]) -> Vec<(f64, f32)> {
    let (times_s, reach, mut found) = (&scene.body.times_s[..], scene.reach, Vec::new());
    for gaps in &mut tracks {
        // Simulators keep a body a little off what it touches.
        let offset =
            Some(floor::height(times_s, gaps)).filter(|offset| (0.0..reach).contains(offset)).unwrap_or(0.0);
        gaps.iter_mut().for_each(|gap| *gap = (*gap - offset).clamp(0.0, 1e12));
        let mut all = samples(times_s, gaps);
        all.dedup_by(|later, kept| later.0 - kept.0 < LEAST_STEP_S);
        found.extend(bounces(&all, reach.into(), scene.rounding.into()));
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Points that land together make one contact, and so does a body that slowed and was thought to have landed early.
    found.dedup_by(|later, kept| {
        let is_same = later.0 - kept.0 < 0.002
            || !scene.is_loose() && later.0 - kept.0 < APART_S && later.1 < 0.25 * kept.1;
        kept.1 = if is_same { kept.1.max(later.1) } else { kept.1 };
        is_same
    });
    let around = |time_s: f64, half_s: f64| {
        times_s.partition_point(|&other| other < time_s - half_s)
            ..times_s.partition_point(|&other| other <= time_s + half_s)
    };
    // Cloth goes on landing after its first touch.
    let speeds: Vec<f32> = times_s
        .iter()
        .filter(|_| !scene.is_loose())
        .map(|&time_s| landings[around(time_s, 0.045)].iter().sum::<f32>().sqrt())
        .collect();
    let top = found.iter().map(|contact| contact.1).fold(LEAST_TOP_SPEED.max(peak(&speeds)), f32::max);
    let mut further: Vec<(f64, f32)> = Vec::new();
    for (frame, (&time_s, &speed)) in times_s.iter().zip(&speeds).enumerate().skip(1) {
        let next = found.get(found.partition_point(|contact| contact.0 < time_s - APART_S));
        let is_apart =
            next.into_iter().chain(further.last()).all(|contact| (contact.0 - time_s).abs() > APART_S);
        if speed > FAINTEST_LANDING * top
            && tracks[0][frame - 1] <= reach
            && is_apart
            && speed >= peak(&speeds[around(time_s, APART_S)])
        {
            further.push((time_s, speed));
        }
    }
    found.extend(further);
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rounded = |(time_s, speed): (f64, f32)| {
        (((1e4 * time_s).round() / 1e4).min(times_s[times_s.len() - 1]) + 0.0, speed / top)
    };
    found
        .into_iter()
        .map(rounded)
        .filter(|&(time_s, strength)| time_s >= 0.0 && strength > FAINTEST)
        .collect()
}
