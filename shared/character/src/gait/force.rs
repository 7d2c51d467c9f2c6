//! A step's force on the ground, in body weights: from the body's rise and fall, or from a plate.

use super::track::{quantile, velocities};
use crate::figure::Plate;
use glam::Vec3;
use std::ops::Range;

pub const CURVE_POINTS: usize = 21;
const GRAVITY: f32 = 9.81;
const SMOOTHING_S: f32 = 0.06;
/// A foot takes the weight, and gives it up, in this share of its stance, and in no more than this.
const TAKING: f32 = 0.25;
const LONGEST_TAKING_S: f32 = 0.15;
const MOST_FORCE: f32 = 8.0;
/// A plate's step is a foot's if they begin and end this near each other.
const SAME_STEP_S: [f32; 2] = [0.08, 0.15];
/// Against a plate's range: where a foot is on it, and what a whole foot reaches.
const ON_PLATE: f32 = 0.03;
const WHOLE_FOOT: f32 = 0.5;

/// Newton's law gives the force on all the feet together. Those that are down share it.
pub struct Weight {
    /// In each frame: on all the feet, and the sum of their claims to it.
    whole: Vec<f32>,
    claims: Vec<f32>,
    rate: f32,
}

impl Weight {
    /// `body` is the figure's middle, and `stances` all the feet's, in frames.
    pub fn new(body: &[Vec3], stances: &[Range<f32>], rate: f32) -> Self {
        let reach = ((SMOOTHING_S * rate).round() as usize).max(1);
        let accelerations = velocities(&velocities(body, rate, reach), rate, reach);
        let whole = accelerations
            .iter()
            .map(|acceleration| (1.0 + acceleration.y / GRAVITY).clamp(0.0, MOST_FORCE))
            .collect();
        let mut weight = Self { whole, claims: vec![0.0; body.len()], rate };
        for stance in stances {
            for frame in stance.start as usize..body.len().min(stance.end as usize + 1) {
                weight.claims[frame] += weight.claim(stance, frame as f32);
            }
        }
        weight
    }

    /// From 0 to 1. It sets out as steeply as a heel does.
    fn claim(&self, stance: &Range<f32>, frame: f32) -> f32 {
        let taking = (TAKING * (stance.end - stance.start)).min(LONGEST_TAKING_S * self.rate).max(0.5);
        let share = ((frame - stance.start).min(stance.end - frame) / taking).clamp(0.0, 1.0);
        share * (2.0 - share)
    }

    /// Over the first `frames` of a stance.
    pub fn curve(&self, stance: &Range<f32>, frames: f32) -> Vec<f32> {
        let force = |point: usize| {
            let frame = (stance.start + frames * point as f32 / (CURVE_POINTS - 1) as f32).round();
            let at = (frame as usize).min(self.whole.len() - 1);
            self.whole[at] * self.claim(stance, frame) / self.claims[at].max(1.0)
        };
        (0..CURVE_POINTS).map(force).collect()
    }
}

/// A foot's time on a plate, with its force in the plate's own units.
pub struct Measured {
    pub span_s: Range<f32>,
    pub curve: Vec<f32>,
}

impl Measured {
    /// Whether it is that stance alone. A foot that lands across two plates, or beside the other on one, is not.
    pub fn is(&self, span_s: &Range<f32>) -> bool {
        (self.span_s.start - span_s.start).abs() < SAME_STEP_S[0]
            && (self.span_s.end - span_s.end).abs() < SAME_STEP_S[1]
    }
}

/// The whole steps on all the plates.
pub fn measured(plates: &[Plate]) -> Vec<Measured> {
    let levelled = |plate: &Plate| {
        let [least, most] = [0.02, 0.98].map(|share| quantile(plate.forces.iter().copied(), share));
        let (rest, sign) = if least.abs() > most.abs() { (most, -1.0) } else { (least, 1.0) };
        plate.forces.iter().map(|force| sign * (force - rest)).collect::<Vec<f32>>()
    };
    let all: Vec<Vec<f32>> = plates.iter().map(levelled).collect();
    let top = all.iter().map(|forces| quantile(forces.iter().copied(), 0.995)).fold(0.0, f32::max);
    let mut steps = Vec::new();
    for (plate, forces) in plates.iter().zip(&all) {
        let is_on: Vec<bool> = forces.iter().map(|&force| force > ON_PLATE * top).collect();
        for run in
            super::track::runs(&is_on).into_iter().filter(|run| run.start > 0 && run.end < forces.len())
        {
            let point = |point: usize| forces[run.start + (run.len() - 1) * point / (CURVE_POINTS - 1)];
            let curve: Vec<f32> = (0..CURVE_POINTS).map(point).collect();
            let span_s = (run.start as f64 / plate.rate) as f32..(run.end as f64 / plate.rate) as f32;
            steps.extend(
                curve.iter().any(|&force| force > WHOLE_FOOT * top).then_some(Measured { span_s, curve }),
            );
        }
    }
    steps
}
