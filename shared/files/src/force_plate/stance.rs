//! Finds a foot's time on the ground in a plate's force.

use crate::curve::Curve;

/// A foot is down while its force is over this share of the greatest.
const CONTACT: f32 = 0.04;
/// One that stays under this only caught the plate's edge.
const WHOLE_FOOT: f32 = 0.7;
/// Against the range. A plate that rests nearer zero than this was zeroed.
const ZEROED: f32 = 0.02;
/// With this many rows, a step rises far more than it changes from one row to the next. Noise does not.
const DENSE_ROWS: usize = 64;
const LEAST_RANGE_IN_CHANGES: f32 = 12.0;

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn extremes(plate: &Curve) -> [f32; 2] {
    let forces = || plate.points.iter().map(|point| point.1);
    [forces().fold(f32::INFINITY, f32::min), forces().fold(f32::NEG_INFINITY, f32::max)]
}

pub fn greatest(plate: &Curve) -> f32 {
    extremes(plate)[1].max(0.0)
}

pub fn is_noise(plate: &Curve) -> bool {
    let [least, most] = extremes(plate);
    let changes = plate.points.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs()).collect();
    plate.points.len() >= DENSE_ROWS && most - least < LEAST_RANGE_IN_CHANGES * median(changes)
}

/// Makes the force zero at rest and positive under a foot. Some plates give the force on the ground and some the force on the
/// foot, and not all are zeroed.
pub fn level(plate: &mut Curve) {
    let [least, most] = extremes(plate);
    let range = most - least;
    let near = |level: f32| {
        plate.points.iter().map(|point| point.1).filter(move |force| (force - level).abs() <= CONTACT * range)
    };
    let ends = [plate.points.first(), plate.points.last()].map(|point| point.map_or(0.0, |point| point.1));
    // Rest is nearer zero, is held for longer, and is where a recording begins and ends. Two of the three decide.
    let signs = [
        (most.abs() - least.abs()).signum(),
        (near(least).count() as f32 - near(most).count() as f32).clamp(-1.0, 1.0),
        (least + most - ends[0] - ends[1]).signum(),
    ];
    let is_upward = signs.iter().sum::<f32>() + 0.5 * signs[0] > 0.0;
    let rest = median(near(if is_upward { least } else { most }).collect());
    let rest = if rest.abs() < ZEROED * range { 0.0 } else { rest };
    for point in &mut plate.points {
        point.1 = if is_upward { point.1 - rest } else { rest - point.1 };
    }
}

/// From the last moment before a foot is down to the first after it.
#[derive(Clone, Copy)]
pub struct Stance {
    pub from: f64,
    /// `None` if the recording ends first.
    pub to: Option<f64>,
}

/// Those that begin in the recording, in order. `top` is the greatest force on any plate.
pub fn stances(plate: &Curve, top: f32) -> Vec<Stance> {
    let runs: Vec<_> = plate.points.chunk_by(|a, b| (a.1 > CONTACT * top) == (b.1 > CONTACT * top)).collect();
    let is_whole_foot = |&at: &usize| runs[at].iter().any(|point| point.1 > WHOLE_FOOT * top);
    let stance = |at: usize| Stance {
        from: runs[at - 1][runs[at - 1].len() - 1].0,
        to: runs.get(at + 1).map(|after| after[0].0),
    };
    (1..runs.len()).filter(is_whole_foot).map(stance).collect()
}

/// From before the first contact to after the last, or to the curve's ends.
pub fn contact(plate: &Curve) -> [f64; 2] {
    let least = CONTACT * greatest(plate);
    let last_row = plate.points.len() - 1;
    let first = plate.points.iter().position(|point| point.1 > least).unwrap_or(0);
    let last = plate.points.iter().rposition(|point| point.1 > least).unwrap_or(last_row);
    [first.saturating_sub(1), last_row.min(last + 1)].map(|row| plate.points[row].0)
}
