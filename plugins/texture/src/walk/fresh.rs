//! The default selection. Each candidate costs for its join, for having played, and for leading
//! away from where the walk is going.

use super::{Goal, Home, Memory, Step, Walk, cell_inside};
use crate::compare::{cell_at, difference};
use crate::describe::Spectrum;
use crate::params::{MAX_CANDIDATES, Params};
use crate::sound::{Sound, WINDOW};
use rustle_dsp::kd_tree::{Best, distance};
use rustle_dsp::pinned::Pinned;

/// Cells tried from all over the source, and grains tried from near the last one.
const SCATTERED: usize = 256;
const NEAREST: usize = 24;

// Costs are in the source's usual steps of timbre, squared.
const STAND_IN_SHARE: f32 = 0.6;
const PER_DESCRIPTOR: f32 = 0.05;
/// For each usual step that is left to the goal.
const GOAL: f32 = 1.3;
/// A loop must stay within this many usual steps of its start for each grain that it has left.
const HOMING: f32 = 0.5;
/// For playing on without a cut, as an event in progress may deserve: at first, and for each grain more.
const PLAYING_ON: [f32; 2] = [0.4, 0.3];
/// With Glide, each grain more costs less, so that more swells are heard whole.
const GLIDING_ON: f32 = 0.15;
/// For a short grain, which lets the walk go against the way that the recording drifts.
const SHORT: f32 = 0.6;
/// Unless Candidates is set, those within this of the best are as good.
const TOLERANCE: f32 = 0.15;

/// The timbres on each side of the middle of a crossfade that starts at `time_s`.
fn around(sound: &Sound, room: [f64; 2], time_s: f64) -> [&Spectrum; 2] {
    [1 - WINDOW as isize, 1].map(|offset| &sound.spots[cell_inside(room, time_s, offset)].timbre)
}

/// How abrupt a cut is, in the source's usual steps. It is least where the new piece both
/// resembles what has just been heard and stands in for what would have followed.
fn join_cost(sound: &Sound, [heard, due]: [&Spectrum; 2], [before, after]: [&Spectrum; 2]) -> f32 {
    let stand_in = 0.5 * (difference(heard, before) + difference(due, after));
    (STAND_IN_SHARE * stand_in + (1.0 - STAND_IN_SHARE) * difference(heard, after)) / sound.step
}

/// The timbres around the end of one step, and around the start of the next.
pub fn around_cut<'a>(sound: &'a Sound, last: &Step, next: &Step) -> [[&'a Spectrum; 2]; 2] {
    [around(sound, last.room, last.end_s()), around(sound, next.room, next.start_s)]
}

/// How far apart the two sides of a cut are, in dB.
pub fn contrast_db(sound: &Sound, last: &Step, next: &Step) -> f32 {
    let [[_, due], [_, after]] = around_cut(sound, last, next);
    difference(due, after).sqrt()
}

impl Walk {
    pub(super) fn choose_fresh(
        &mut self,
        sound: &Sound,
        params: &Params,
        memory: &Memory,
        last: &Step,
        length_s: f64,
        home: Option<Home>,
    ) -> Option<Step> {
        let (leaving, grain) = (around(sound, last.room, last.end_s()), sound.grain(last.end_s()));
        let (weights, pull, urge) =
            (params.weights(), params.pull / 100.0, ((params.variety - 50.0) / 25.0).pinned_exp2());
        let Goal { cell, pace, .. } = *self.goal.insert(Goal::after(
            self.goal,
            params.glide,
            sound,
            memory,
            leaving[0],
            &mut self.random,
        ));
        let goal = &sound.spots[cell].timbre;
        let steps = |a: &Spectrum, b: &Spectrum| (difference(a, b) / sound.step).sqrt();
        let miss = |step: &Step| params.miss(&sound.grain(step.middle_s()).places).sqrt();
        let drive = self.impatience.pinned_exp2();
        let goal_weight = drive * pace * GOAL * urge * (1.0 - pull).powi(2);
        let target_weight =
            drive * pull * (4.0 + 16.0 * pull) * (sound.variance / sound.step).sqrt().max(1.5);
        let run = (self.run_s / sound.grain_s.min(length_s)) as f32;
        let per_grain = if params.glide { GLIDING_ON } else { PLAYING_ON[1] };
        let cost = |step: &Step| {
            let arriving = sound.grain(step.start_s + step.tail_s);
            let join = if step.continues(last) {
                PLAYING_ON[0] + per_grain * run
            } else {
                let is_neighbour = (step.start_s - last.end_s()).abs() < 1.0;
                let abruptness = join_cost(sound, leaving, around(sound, step.room, step.start_s));
                abruptness * (1.0 + 0.25 * abruptness.min(4.0))
                    + PER_DESCRIPTOR * distance(&grain.descriptors, &arriving.descriptors, &weights)
                    + f32::from(is_neighbour)
            };
            let ending = around(sound, step.room, step.end_s())[0];
            let astray = home.map_or(0.0, |Home { at_s, due_s }| {
                let grains_left = (due_s / step.length_s - 1.0).max(0.0) as f32;
                (steps(ending, &sound.spot(at_s).timbre) - HOMING * grains_left).max(0.0)
            });
            join + memory.staleness(sound, step) * (1.0 - 0.85 * pull)
                + goal_weight * steps(ending, goal)
                + target_weight * miss(step)
                + 2.0 * drive * astray * astray
        };

        let is_automatic = params.candidates == 0.0;
        let mut best =
            Best::<Step, MAX_CANDIDATES>::new(if is_automatic { 16 } else { params.candidates as usize });
        let mut nearest = Best::<usize, NEAREST>::new(NEAREST);
        sound.by_descriptors.nearest(&grain.descriptors, &weights, |_| true, &mut nearest);
        let (random, scattered) = (&mut self.random, SCATTERED.min(sound.open.len()));
        let mut least_miss = f32::INFINITY;
        for index in 0..scattered + nearest.items().len() {
            let cell = match index.checked_sub(scattered) {
                None => sound.open[(index * sound.open.len() + random.index(sound.open.len())) / scattered],
                Some(near) => {
                    let [start_s, end_s] = sound.grains[nearest.items()[near].1].span;
                    cell_at(start_s + (end_s - start_s) * f64::from(random.unit()))
                }
            };
            let is_short = params.grain == 0.0 && index % 3 == 2;
            if let Some(step) =
                Step::from_cell(sound, cell, if is_short { 0.4 * length_s } else { length_s }, random)
            {
                best.offer(cost(&step) + if is_short { SHORT } else { 0.0 }, step);
                least_miss = least_miss.min(miss(&step));
            }
        }
        let onwards = sound.spot(last.end_s()).room.map(|room| Step::within(room, last.end_s(), length_s));
        onwards.filter(|step| step.continues(last)).inspect(|step| best.offer(cost(step), *step));

        let bar = best.items().first()?.0 + if is_automatic { TOLERANCE * urge } else { f32::INFINITY };
        let step = best.items()[random.index(best.items().partition_point(|item| item.0 <= bar))].1;
        let is_cornered = pull < 0.3 && memory.is_recent(sound, &step);
        if let Some(goal) = self.goal.as_mut().filter(|_| is_cornered) {
            goal.end_rest();
        }
        let is_held_back = miss(&step) > (least_miss + 0.6 - 0.4 * pull).max(miss(last) - 0.03);
        let growth = if is_cornered { 0.5 * urge.max(1.0) } else { 2.0 * pull * f32::from(is_held_back) };
        self.impatience =
            if growth > 0.0 { (self.impatience + growth).min(12.0) } else { self.impatience.min(2.0) / 2.0 };
        Some(step)
    }
}
