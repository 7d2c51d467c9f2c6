//! Training that is still to be done, and its pace.

use crate::offline::MAX_SECONDS;
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// Kept back from a budget, for reading the recordings and writing the model.
const RESERVE_S: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
    /// The most that the whole of it may take.
    pub budget_s: f64,
    /// From 0 to 1.
    #[serde(default)]
    pub done: f32,
}

impl Lesson {
    pub const USUAL: Self = Self::new(60.0);

    pub const fn new(budget_s: f64) -> Self {
        Self { budget_s, done: 0.0 }
    }

    pub(crate) fn is_possible(&self) -> bool {
        self.budget_s > 0.0 && self.budget_s <= MAX_SECONDS && (0.0..=1.0).contains(&self.done)
    }
}

/// Before each step of training, how far through it is. The last value is 1, and is no step.
///
/// A budget buys a fixed number of steps, so a computer that keeps up gives the same model every time.
/// On a slower one the clock cuts them short, though never to fewer than `least_steps`.
pub fn pace(
    budget_s: f64,
    started: Instant,
    steps_per_s: f64,
    least_steps: usize,
) -> impl Iterator<Item = f32> {
    let (least, began) = (least_steps as f64, Instant::now());
    let (steps, time_s) =
        ((budget_s * steps_per_s).max(least), budget_s - RESERVE_S - started.elapsed().as_secs_f64());
    let share = move |step: f64| {
        // The first steps are the slowest, so the clock has a head start to make up.
        let by_clock = (began.elapsed().as_secs_f64() - 0.03 * time_s) / (0.97 * time_s).max(1e-9);
        (step / steps).max(by_clock.min(step / least)).min(1.0) as f32
    };
    let mut has_ended = false;
    (0..).map(f64::from).map(share).take_while(move |&share| !std::mem::replace(&mut has_ended, share >= 1.0))
}
