//! Where the other controls were in the recording, at each place of one that leads.

use crate::scale::{Places, between};
use rustle_dsp::quantiles;

const STEPS: usize = 41;
/// A step draws on its neighbours until it has this many frames.
const LEAST_FRAMES: usize = 30;
/// The shares of frames below the lower bound, the usual place and the upper bound. Rare high values
/// stay inside, because a bright instant is a crackle, where a dark one is nothing much.
const SHARES: [f32; 3] = [0.02, 0.5, 1.0];

#[derive(Clone)]
pub struct ControlQuantiles([Vec<Places>; 3]);

impl ControlQuantiles {
    pub fn new(curves: &[Places], leader: usize) -> Self {
        let mut steps = vec![Vec::new(); STEPS];
        for row in curves {
            steps[(row[leader].clamp(0.0, 1.0) * (STEPS - 1) as f32).round() as usize].push(row);
        }
        let facts = |step: usize| -> [[f32; 3]; 4] {
            let near = |reach: usize| &steps[step.saturating_sub(reach)..STEPS.min(step + reach + 1)];
            let reach =
                (1..STEPS).find(|&reach| near(reach).iter().map(Vec::len).sum::<usize>() >= LEAST_FRAMES);
            std::array::from_fn(|index| {
                let [low, usual, high] = quantiles(
                    near(reach.unwrap_or(STEPS)).iter().flatten().map(|row| row[index]).collect(),
                    SHARES,
                );
                // A curve that never moves, as in a converted model, says nothing of bounds.
                if low < high { [low, usual, high] } else { [low.min(0.0), usual, high.max(1.0)] }
            })
        };
        let facts: Vec<_> = (0..STEPS).map(facts).collect();
        Self(std::array::from_fn(|which| {
            facts.iter().map(|controls| controls.map(|control| control[which])).collect()
        }))
    }

    /// The lower bounds, the usual places and the upper bounds.
    pub fn at(&self, place: f32) -> [Places; 3] {
        self.0.each_ref().map(|rows| between(rows, f64::from(place) * (STEPS - 1) as f64))
    }
}
