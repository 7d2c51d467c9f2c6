//! How many steps of training a budget of time buys.

use std::time::Instant;

/// Kept back from a budget, for reading the recordings and writing the model.
const RESERVE_S: f64 = 0.5;
/// The first steps are the slowest, so the clock is ignored for this share of the time.
const GRACE: f64 = 0.03;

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
    let began = Instant::now();
    let least = least_steps as f64;
    let steps = (budget_s * steps_per_s).max(least);
    let time_s = budget_s - RESERVE_S - started.elapsed().as_secs_f64();
    let share = move |step: f64| {
        let by_clock = (began.elapsed().as_secs_f64() - GRACE * time_s) / ((1.0 - GRACE) * time_s).max(1e-9);
        (step / steps).max(by_clock.min(step / least)).min(1.0) as f32
    };
    let mut has_ended = false;
    (0..).map(f64::from).map(share).take_while(move |&share| !std::mem::replace(&mut has_ended, share >= 1.0))
}
