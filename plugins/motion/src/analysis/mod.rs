//! From an animation to a movement: the analyses of Su's thesis, made the same at any frame rate.

mod bending;
mod collider;
mod contacts;
mod flight;
mod floor;
mod scene;
pub(crate) mod vector;

pub use scene::{Body, Scene};

use crate::movement::Movement;
use crate::params::FULL_SWING;
use anyhow::Result;
use bending::Bending;
use collider::{Collider, Gap};
use rustle_core::Job;
use rustle_dsp::peak;
use rustle_dsp::pinned::Pinned;
use rustle_files::animation::Point;
use rustle_files::curve::Curve;
use vector::{add, dot, length, scaled, sub};

/// In metres a second. Anything slower is at rest, and no movement counts as slower than the second at its fastest.
const REST: f32 = 0.01;
const LEAST_TOP_SPEED: f32 = 0.2;
/// The same for buckling, and for the share by which a rope stretches.
const LEAST_TOP_BUCKLING: f32 = 1.0;
const LEAST_TOP_STRETCH: f32 = 0.1;
/// Cloth that buckles rubs on itself, as fast as this at most.
const SELF_RUBBING: f32 = 0.6;
const CURVE_HZ: f64 = 50.0;
const TOLERANCE: f32 = 0.004;

/// Why a vertex sounds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    None,
    Touches,
    Buckles,
}

/// What happened from one frame to the next.
#[derive(Clone, Copy, Default)]
struct Step {
    fastest: f32,
    sliding: f32,
    /// Shares of the vertices.
    touching: f32,
    buckling: f32,
    /// The mean over the vertices of the square of the speed with which they landed.
    landing: f32,
    /// The mean over the vertices of buckling energy a second.
    energy: f32,
    length: f32,
    place: Point,
}

/// `watch` is shown the marks of each frame.
pub fn analyse(scene: &Scene, job: &Job, watch: &mut dyn FnMut(usize, &[Mark])) -> Result<Movement> {
    let (body, count) = (&scene.body, scene.body.mesh.points());
    let (mut bending, mut collider) =
        (Bending::new(body), scene.collider.as_ref().map(|other| Collider::new(other, body.mesh.frame(0))));
    let (mut steps, mut marks, mut touched) = (Vec::new(), vec![Mark::None; count], vec![false; count]);
    let mut tracks = vec![Vec::new(); if scene.is_loose() { count } else { 1 }];
    for (frame, &time_s) in body.times_s.iter().enumerate() {
        job.report(frame as f32 / body.times_s.len() as f32)?;
        let (now, before) = (body.mesh.frame(frame), body.mesh.frame(frame.saturating_sub(1)));
        let passed_s = time_s - body.times_s[frame.saturating_sub(1)];
        let (rate, mut step, mut least) =
            (if frame == 0 { 0.0 } else { passed_s.max(1e-6).recip() as f32 }, Step::default(), f32::MAX);
        if let Some(collider) = &mut collider {
            collider.move_to(time_s, passed_s);
            collider.measure([now, before], if scene.is_loose() { f32::MAX } else { scene.reach });
        }
        marks.fill(Mark::None);
        (step.energy, step.buckling) = bending.advance(now, rate, &mut marks);
        for (index, (((&point, &last), mark), touched)) in
            now.iter().zip(before).zip(&mut marks).zip(&mut touched).enumerate()
        {
            let floor = Gap {
                metres: scene.floor.map_or(f32::MAX, |height| point[1] - height),
                normal: [0.0, 1.0, 0.0],
                moved: [0.0; 3],
            };
            let gap = collider
                .as_ref()
                .and_then(|collider| collider.gaps[index])
                .filter(|gap| gap.metres < floor.metres)
                .unwrap_or(floor);
            let (velocity, touches) =
                (scaled(sub(sub(point, last), gap.moved), rate), gap.metres <= scene.reach);
            (least, step.fastest) =
                (least.min(gap.metres), step.fastest.max(length(sub(point, last)) * rate));
            if tracks.len() > 1 {
                tracks[index].push(gap.metres);
            }
            let towards = dot(velocity, gap.normal);
            match (
                std::mem::replace(touched, touches),
                touches,
                length(sub(velocity, scaled(gap.normal, towards))),
            ) {
                (false, true, _) => {
                    (step.landing, *mark) = (step.landing + towards * towards / count as f32, Mark::Touches)
                }
                (true, true, along) if along > REST => {
                    (step.sliding, step.touching, *mark) =
                        (step.sliding + along, step.touching + 1.0, Mark::Touches)
                }
                _ => {}
            }
        }
        (step.sliding, step.touching) = (step.sliding / step.touching.max(1.0), step.touching / count as f32);
        if scene.is_at_rest(time_s) {
            step = Step::default();
            marks.fill(Mark::None);
        }
        // It sounds where it is marked, and otherwise at its middle.
        let weights = marks.iter().map(|&mark| if mark == Mark::None { 0.02 } else { 1.0 });
        let (sum, total) = now.iter().zip(weights).fold(([0.0; 3], 0.0), |(sum, total), (&point, weight)| {
            (add(sum, scaled(point, weight)), total + weight)
        });
        step.place = scaled(sum, f32::recip(total));
        if scene.is_rope {
            step.length =
                body.edges.iter().map(|&[a, b]| length(sub(now[a as usize], now[b as usize]))).sum();
        }
        watch(frame, &marks);
        steps.push(step);
        if let [only] = &mut tracks[..] {
            only.push(least);
        }
    }
    Ok(summarise(scene, &steps, tracks))
}

/// The mean of a value that each step holds, over a window around each point of a curve.
pub(crate) fn averaged(times_s: &[f64], values: &[f32], window_s: f64) -> Vec<f32> {
    let mut sums = vec![(times_s[0], 0.0)];
    for (pair, &value) in times_s.windows(2).zip(&values[1..]) {
        sums.push((pair[1], sums[sums.len() - 1].1 + (pair[1] - pair[0]) * f64::from(value)));
    }
    let (first_s, length_s) = (times_s[0], times_s[times_s.len() - 1]);
    let sum = |time_s: f64| {
        let next = sums.partition_point(|sum| sum.0 < time_s).clamp(1, sums.len() - 1);
        sums[next - 1].1 + (time_s.clamp(first_s, length_s) - sums[next - 1].0) * f64::from(values[next])
    };
    let count = (length_s * CURVE_HZ).ceil() as usize;
    let mean = |point: usize| {
        let time_s = length_s * point as f64 / count as f64;
        let [from, to] = [-0.5, 0.5].map(|side| (time_s + side * window_s).clamp(first_s, length_s));
        ((sum(to) - sum(from)) / (to - from).max(1e-9)) as f32
    };
    (0..=count).map(mean).collect()
}

pub(crate) fn curve(values: &[f32]) -> Curve {
    let rounded =
        |(at, value): (usize, &f32)| (at as f64 / (values.len() - 1) as f64, (1e3 * value).round() / 1e3);
    Curve { points: values.iter().enumerate().map(rounded).collect() }.thinned(TOLERANCE)
}

/// Each curve spans its own range, unless that is next to nothing.
fn summarise(scene: &Scene, steps: &[Step], tracks: Vec<Vec<f32>>) -> Movement {
    let times_s = &scene.body.times_s[..];
    let track = |value: &dyn Fn(&Step) -> f32, window_s: f64| {
        averaged(times_s, &steps.iter().map(value).collect::<Vec<_>>(), window_s)
    };
    let shares = |values: Vec<f32>, least_top: f32| {
        let top = peak(&values).max(least_top);
        values.into_iter().map(|value| (value / top).clamp(0.0, 1.0)).collect::<Vec<_>>()
    };
    let fastest = track(&|step| step.fastest, 0.04);
    let mut speed = shares(track(&|step| step.sliding, 0.02), LEAST_TOP_SPEED.max(0.5 * peak(&fastest)));
    let crumple = shares(
        track(&|step| step.energy, 0.06).into_iter().map(|energy| energy.max(0.0).pinned_cbrt()).collect(),
        LEAST_TOP_BUCKLING,
    );
    speed.iter_mut().zip(&crumple).for_each(|(speed, crumple)| *speed = speed.max(SELF_RUBBING * crumple));
    let [touching, buckling] =
        [track(&|step| step.touching, 0.06), track(&|step| step.buckling, 0.1)].map(|own| shares(own, 1e-9));
    let area: Vec<f32> = touching
        .iter()
        .zip(buckling)
        .map(|(touching, buckling)| touching.max(0.7 * buckling).sqrt())
        .collect();
    let shortest = steps.iter().map(|step| step.length).fold(f32::MAX, f32::min);
    let of_rope = |values: Vec<f32>| if scene.is_rope { curve(&values) } else { Curve::default() };
    let place = [0, 2].map(|axis| {
        let (low, high) = steps.iter().fold((f32::MAX, f32::MIN), |(low, high), step| {
            (low.min(step.place[axis]), high.max(step.place[axis]))
        });
        curve(&track(&|step| step.place[axis] - 0.5 * (low + high), 0.2))
    });
    Movement {
        length_s: times_s[times_s.len() - 1],
        contacts: contacts::find(scene, tracks, &steps.iter().map(|step| step.landing).collect::<Vec<_>>()),
        speed: curve(&speed),
        // Where nothing ever touches, a speed that is drawn later should still be heard.
        contact: if peak(&area) > 0.0 { curve(&area) } else { Curve::default() },
        crumple: curve(&crumple),
        stretch: of_rope(shares(
            track(&|step| step.length / shortest.max(1e-9) - 1.0, 0.08),
            LEAST_TOP_STRETCH,
        )),
        swing: of_rope(fastest.iter().map(|speed| (speed / FULL_SWING).clamp(0.0, 1.0)).collect()),
        place,
    }
}
