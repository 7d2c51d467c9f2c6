//! When a body lands. A bounce is rarely on a frame, so each flight is followed to the floor as a parabola.

use rustle_dsp::{peak, quantiles};

/// Seconds, and height.
type Sample = (f64, f64);
/// Parts of a body that land closer together than this make one contact.
const APART_S: f64 = 0.12;
/// A contact that is this much weaker than the hardest is left out. A further landing must be stronger.
const FAINTEST: f32 = 0.01;
const FAINTEST_LANDING: f32 = 0.1;
/// In metres a second. No movement's hardest contact counts as softer than this.
const LEAST_TOP_SPEED: f32 = 0.3;
/// A body that slows as it comes down has the mean speed of this much time before.
const APPROACH_S: f64 = 0.1;

pub fn acceleration([a, b, c]: [Sample; 3]) -> f64 {
    2.0 * ((c.1 - b.1) / (c.0 - b.0) - (b.1 - a.1) / (b.0 - a.0)) / (c.0 - a.0)
}

#[derive(Clone, Copy)]
struct Parabola {
    at: Sample,
    speed: f64,
    acceleration: f64,
}

impl Parabola {
    /// About `b`.
    fn through(a: Sample, b: Sample, acceleration: f64) -> Self {
        Self { at: b, speed: (b.1 - a.1) / (b.0 - a.0) + 0.5 * acceleration * (b.0 - a.0), acceleration }
    }

    fn height(&self, time_s: f64) -> f64 {
        self.at.1 + (time_s - self.at.0) * (self.speed + 0.5 * self.acceleration * (time_s - self.at.0))
    }

    /// When it next comes down to zero, and how fast.
    fn landing(&self) -> Option<(f64, f64)> {
        let speed = (self.speed * self.speed - 2.0 * self.acceleration * self.at.1).sqrt();
        (speed > self.speed).then(|| (self.at.0 + 2.0 * self.at.1 / (speed - self.speed), speed))
    }
}

fn samples(times_s: &[f64], heights: &[f32]) -> Vec<Sample> {
    times_s.iter().zip(heights).map(|(&time_s, &height)| (time_s, height.into())).collect()
}

/// The height that it rests at. If it never does, the height at which its flights meet.
pub fn floor(times_s: &[f64], heights: &[f32]) -> f32 {
    let (all, [lowest, highest]) = (samples(times_s, heights), quantiles(heights.to_vec(), [0.0, 1.0]));
    if heights.iter().filter(|&&height| height <= lowest + 1e-5 * (highest - lowest)).count() > 1 {
        return lowest;
    }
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
    let meetings: Vec<f32> = all.array_windows().filter_map(meeting).collect();
    if meetings.is_empty() { lowest } else { lowest.min(quantiles(meetings, [0.5])[0]) }
}

/// The times and speeds with which the gap closes, after it was wider than `reach`.
fn bounces(all: &[Sample], reach: f64) -> Vec<(f64, f32)> {
    let is_flight = |[a, b, c]: &&[Sample; 3]| a.1.min(c.1) > reach && b.1 > a.1.min(c.1);
    let pulls: Vec<f32> =
        all.array_windows().filter(is_flight).map(|near| acceleration(*near) as f32).collect();
    let gravity = if pulls.is_empty() { 0.0 } else { f64::from(quantiles(pulls, [0.5])[0]).min(0.0) };
    let (mut found, mut flight, mut top) = (Vec::new(), vec![all[0]], all[0].1);
    for (index, &next) in all.iter().enumerate().skip(1) {
        let (last, is_down) = (all[index - 1], next.1 <= 0.02 * reach);
        let path = match flight[..] {
            [.., a, b, c] => Some(Parabola::through(b, c, acceleration([a, b, c]))),
            [a, b] => Some(Parabola::through(a, b, gravity)),
            _ => None,
        };
        if let Some(path) = path.filter(|path| path.acceleration < 0.0) {
            top =
                top.max(path.height((path.at.0 - path.speed / path.acceleration).clamp(flight[0].0, next.0)));
        }
        let has_turned =
            top > reach && last.1 < reach && next.1 > last.1 && matches!(flight[..], [.., a, b] if b.1 < a.1);
        let landing = path.and_then(|path| path.landing()).filter(|(time_s, _)| {
            *time_s <= next.0 + if is_down { 0.003f64.min(0.4 * (next.0 - last.0)) } else { 0.0 }
        });
        let Some((time_s, speed)) =
            landing.or(is_down.then_some((next.0, 0.0))).or(has_turned.then_some((last.0, 0.0)))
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

/// Each contact's time, and its strength against the hardest. `gaps` are those of the nearest vertex in each frame.
pub fn find(times_s: &[f64], mut gaps: Vec<f32>, landings: &[f32], reach: f32) -> Vec<(f64, f32)> {
    // Simulators keep a body a little off what it touches.
    let offset = Some(floor(times_s, &gaps)).filter(|offset| (0.0..reach).contains(offset)).unwrap_or(0.0);
    gaps.iter_mut().for_each(|gap| *gap = (*gap - offset).clamp(0.0, 1e12));
    let mut found = bounces(&samples(times_s, &gaps), reach.into());
    let around = |time_s: f64, half_s: f64| {
        times_s.partition_point(|&other| other < time_s - half_s)
            ..times_s.partition_point(|&other| other <= time_s + half_s)
    };
    // Cloth goes on landing after its first touch.
    let speeds: Vec<f32> =
        times_s.iter().map(|&time_s| landings[around(time_s, 0.045)].iter().sum::<f32>().sqrt()).collect();
    let top = found.iter().map(|contact| contact.1).fold(LEAST_TOP_SPEED.max(peak(&speeds)), f32::max);
    let mut further: Vec<(f64, f32)> = Vec::new();
    for (frame, (&time_s, &speed)) in times_s.iter().zip(&speeds).enumerate().skip(1) {
        let next = found.get(found.partition_point(|contact| contact.0 < time_s - APART_S));
        let is_apart =
            next.into_iter().chain(further.last()).all(|contact| (contact.0 - time_s).abs() > APART_S);
        if speed > FAINTEST_LANDING * top
            && gaps[frame - 1] <= reach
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
