//! Curves: rows of seconds and value.

mod read;

use crate::timecode::Clock;
use anyhow::Result;
use serde::{Deserialize, Serialize};
#[cfg(feature = "disk")]
use {crate::disk, std::path::Path};

#[cfg(feature = "disk")]
const LIMIT_MB: u64 = 64;

/// Points in order of time. Two at one time make a jump.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    pub points: Vec<(f64, f32)>,
}

impl Curve {
    /// Becomes `old`, unless it has points of its own.
    pub fn or_keep(&mut self, old: &Self) {
        if self.is_empty() {
            self.clone_from(old);
        }
    }

    /// Reads a table of time and value, or Audacity's labels. `value` turns a cell's text into a number.
    #[cfg(feature = "disk")]
    pub fn read(path: &Path, value: impl Fn(&str) -> Result<f32>) -> Result<Self> {
        Self::read_column(path, "", Clock::default(), value)
    }

    /// The same. If the table has several columns of values, the one called `name` is taken. Frames and timecode go by
    /// `clock`.
    #[cfg(feature = "disk")]
    pub fn read_column(
        path: &Path,
        name: &str,
        clock: Clock,
        value: impl Fn(&str) -> Result<f32>,
    ) -> Result<Self> {
        let kind = "a curve (rows of seconds and value in CSV or other text)";
        disk::about(path, || read::parse(&disk::read_text(path, LIMIT_MB, kind)?, name, clock, &value))
    }

    /// The same from text.
    pub fn parse(content: &str, value: impl Fn(&str) -> Result<f32>) -> Result<Self> {
        read::parse(content, "", Clock::default(), &value)
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// Whether it is as a curve editor makes it: in order, and from 0 to 1 on both axes.
    pub fn is_within_unit_square(&self) -> bool {
        self.points.is_sorted_by_key(|point| point.0)
            && self.points.iter().all(|(x, y)| (0.0..=1.0).contains(x) && (0.0..=1.0).contains(y))
    }

    /// Douglas and Peucker's thinning: a point stays wherever leaving it out would err by more than `tolerance`.
    #[must_use]
    pub fn thinned(&self, tolerance: f32) -> Self {
        let (mut points, mut spans) = (Vec::from_iter(self.points.first().copied()), Vec::new());
        // Cutting it up first bounds the work on a long curve.
        let last = self.points.len().saturating_sub(1);
        spans.extend((0..last).step_by(1024).rev().map(|from| (from, last.min(from + 1024))));
        while let Some((from, to)) = spans.pop() {
            let chord = Self { points: vec![self.points[from], self.points[to]] };
            let error = |index: &usize| (self.points[*index].1 - chord.at(self.points[*index].0)).abs();
            match (from + 1..to)
                .max_by(|a, b| error(a).total_cmp(&error(b)))
                .filter(|worst| error(worst) > tolerance)
            {
                Some(worst) => spans.extend([(worst, to), (from, worst)]),
                None => points.push(self.points[to]),
            }
        }
        Self { points }
    }

    pub fn end_s(&self) -> f64 {
        self.points.last().map_or(0.0, |last| last.0)
    }

    /// The value of the last point at or before `time_s`, or of the first point.
    pub fn held_at(&self, time_s: f64) -> f32 {
        let passed = self.points.partition_point(|point| point.0 <= time_s);
        self.points.get(passed.saturating_sub(1)).map_or(0.0, |point| point.1)
    }

    /// The value on straight lines between the points, and level beyond them.
    pub fn at(&self, time_s: f64) -> f32 {
        let passed = self.points.partition_point(|point| point.0 <= time_s);
        match self.points.get(passed.wrapping_sub(1)).zip(self.points.get(passed)) {
            Some((from, to)) => from.1 + (to.1 - from.1) * ((time_s - from.0) / (to.0 - from.0)) as f32,
            None => self.held_at(time_s),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_jumps_and_holds_its_ends() {
        let curve = Curve { points: vec![(1.0, 0.0), (2.0, 10.0), (2.0, 50.0)] };
        assert_eq!([0.0, 1.5, 2.0, 9.0].map(|time| curve.at(time)), [0.0, 5.0, 50.0, 50.0]);
        assert_eq!(curve.held_at(1.9), 0.0);
    }
}
