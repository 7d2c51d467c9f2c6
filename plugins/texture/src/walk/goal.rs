//! Where the walk is making for: a timbre unlike the present one, which keeps it moving.

use super::{Memory, Step};
use crate::compare::difference;
use crate::describe::{CELL_S, Spectrum};
use crate::sound::Sound;
use rustle_dsp::random::Random;

/// The most timbres that are considered for a goal.
const TRIES: usize = 10;
/// How long the walk makes for one goal at its full pace.
const GOAL_S: f64 = 5.0;
/// An uneven goal is the best of at least this many, and has at least this pace.
const FEWEST_TRIES: f32 = 4.0;
const SLOWEST: f32 = 0.5;
/// Most rests are far shorter. In one, the goal that was reached pulls this much.
const LONGEST_REST_S: f32 = 30.0;
const STAYING: f32 = 1.2;

#[derive(Clone, Copy)]
pub struct Goal {
    pub cell: usize,
    /// A factor on its pull.
    pub pace: f32,
    /// Until when the walk stays once it has arrived, or else gives up.
    until_s: f64,
    is_rest: bool,
}

impl Goal {
    /// The freshest and least like the present of a few timbres.
    fn new(
        sound: &Sound,
        memory: &Memory,
        heard: &Spectrum,
        tries: usize,
        pace: f32,
        random: &mut Random,
    ) -> Self {
        let appeal = |&cell: &usize| {
            let step = Step { start_s: cell as f64 * CELL_S, ..Step::default() };
            difference(heard, &sound.spots[cell].timbre) / (0.2 + memory.staleness(sound, &step))
        };
        let cells = (0..tries).map(|_| sound.open[random.index(sound.open.len())]);
        let cell = cells.max_by(|a, b| appeal(a).total_cmp(&appeal(b))).unwrap_or(0);
        Self { cell, pace, until_s: memory.now_s + GOAL_S / f64::from(pace), is_rest: false }
    }

    /// For when all that is near has just played.
    pub fn end_rest(&mut self) {
        if self.is_rest {
            self.until_s = 0.0;
        }
    }

    /// `last`, until it is reached or given up. If goals are `uneven`, each has its own height and pace, and a rest of any
    /// length comes between two. Otherwise the walk swings from one extreme to the other like a pendulum.
    pub fn after(
        last: Option<Self>,
        uneven: bool,
        sound: &Sound,
        memory: &Memory,
        heard: &Spectrum,
        random: &mut Random,
    ) -> Self {
        let is_away = |goal: &Self| difference(heard, &sound.spots[goal.cell].timbre) > sound.step;
        match last {
            Some(goal) if memory.now_s < goal.until_s && (goal.is_rest || is_away(&goal)) => goal,
            _ if !uneven => Self::new(sound, memory, heard, TRIES, 1.0, random),
            Some(goal) if !goal.is_rest => {
                let rest_s = LONGEST_REST_S * random.unit().powi(2);
                Self {
                    pace: STAYING * f32::from(!is_away(&goal)),
                    until_s: memory.now_s + f64::from(rest_s),
                    is_rest: true,
                    ..goal
                }
            }
            _ => {
                let tries = random.among([FEWEST_TRIES, TRIES as f32]).round() as usize;
                let pace = random.among([SLOWEST, 1.0]);
                Self::new(sound, memory, heard, tries, pace, random)
            }
        }
    }
}
