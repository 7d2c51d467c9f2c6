//! Chooses what plays next. All times here are the source's own.

mod fresh;
mod goal;
mod memory;
mod paper;

pub use fresh::{around_cut, contrast_db};
pub use memory::Memory;

use crate::compare::cell_at;
use crate::describe::CELL_S;
use crate::params::{Params, Selection};
use crate::sound::Sound;
use goal::Goal;
use rustle_dsp::random::Random;

/// The paper's crossfade. Short grains have less.
const OVERLAP_S: f64 = 0.2;
const SHORTEST_S: f64 = 0.05;

/// A piece of the source. The next one begins after `length_s`, and this fades out over `tail_s` more.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Step {
    pub start_s: f64,
    pub length_s: f64,
    pub tail_s: f64,
    /// The playable stretch that it lies in.
    pub room: [f64; 2],
}

impl Step {
    /// As near to `start_s` and `length_s` as `room` allows.
    pub fn within(room: [f64; 2], start_s: f64, length_s: f64) -> Self {
        let tail_s = OVERLAP_S.min(0.4 * length_s);
        let share = ((room[1] - room[0]) / (length_s + tail_s)).min(1.0);
        let (length_s, tail_s) = (length_s * share, tail_s * share);
        Self { start_s: start_s.min(room[1] - length_s - tail_s).max(room[0]), length_s, tail_s, room }
    }

    /// From somewhere in a cell, if that may play.
    fn from_cell(sound: &Sound, cell: usize, length_s: f64, random: &mut Random) -> Option<Self> {
        Some(Self::within(
            sound.spots.get(cell)?.room?,
            (cell as f64 + f64::from(random.unit())) * CELL_S,
            length_s,
        ))
    }

    pub fn end_s(&self) -> f64 {
        self.start_s + self.length_s
    }

    pub fn middle_s(&self) -> f64 {
        self.start_s + 0.5 * self.length_s
    }

    /// Whether it simply carries on from `last`.
    pub fn continues(&self, last: &Self) -> bool {
        self.start_s == last.end_s()
    }
}

/// Where a loop must be back, and how soon.
#[derive(Clone, Copy)]
pub struct Home {
    pub at_s: f64,
    pub due_s: f64,
}

/// One layer's walk.
#[derive(Clone, Default)]
pub struct Walk {
    random: Random,
    goal: Option<Goal>,
    /// How long it has played without a cut.
    run_s: f64,
    /// Doublings of its urge to move on. It grows while smooth joins only lead in circles.
    impatience: f32,
}

impl Walk {
    pub fn new(random: Random) -> Self {
        Self { random, ..Self::default() }
    }

    /// The paper's 600 to 1000 ms, in proportion.
    fn length_s(&mut self, sound: &Sound, params: &Params) -> f64 {
        let usual_s = match params.selection {
            _ if params.grain > 0.0 => SHORTEST_S.max(f64::from(params.grain) / 1e3),
            Selection::Fresh => sound.grain_s,
            _ => crate::grains::GRAIN_S,
        };
        usual_s * f64::from(self.random.between(0.75, 1.25))
    }

    /// The first step: from one of the sound's starts if it `leads`, and else from what is unplayed.
    /// Pull takes it to the target. `None` if there is nothing to play.
    pub fn begin(&mut self, sound: &Sound, params: &Params, memory: &Memory, leads: bool) -> Option<Step> {
        let (length_s, random) = (self.length_s(sound, params), &mut self.random);
        let is_steered = params.pull > 0.0 && sound.starts.len() > 1;
        let cells = if leads && !is_steered { &sound.starts } else { &sound.open };
        let tries = if leads { 1 + (0.6 * params.pull) as usize } else { 24 };
        let mut draw = || Step::from_cell(sound, *cells.get(random.index(cells.len()))?, length_s, random);
        let cost = |step: &Step| {
            memory.staleness(sound, step) + params.pull * params.miss(&sound.grain(step.middle_s()).places)
        };
        (0..tries).filter_map(|_| draw()).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    pub fn next(
        &mut self,
        sound: &Sound,
        params: &Params,
        memory: &Memory,
        last: &Step,
        home: Option<Home>,
    ) -> Step {
        let length_s = self.length_s(sound, params);
        let chosen = match params.selection {
            Selection::Fresh => self.choose_fresh(sound, params, memory, last, length_s, home),
            _ => paper::choose(sound, params, last, length_s, &mut self.random),
        };
        let anywhere = |random: &mut Random| {
            Step::from_cell(sound, sound.open[random.index(sound.open.len())], length_s, random)
        };
        let step = chosen.or_else(|| anywhere(&mut self.random)).unwrap_or(*last);
        self.run_s = step.length_s + if step.continues(last) { self.run_s } else { 0.0 };
        step
    }
}

/// The cell `offset` from a time, or the nearest whose window lies in `room`.
fn cell_inside(room: [f64; 2], time_s: f64, offset: isize) -> usize {
    let (first, last) = (cell_at(room[0]), cell_at(room[1] - 1e-5));
    cell_at(time_s)
        .saturating_add_signed(offset)
        .min((last + 1).saturating_sub(crate::sound::WINDOW))
        .max(first)
}
