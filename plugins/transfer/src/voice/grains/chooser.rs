//! Decides when a stream leaves its grain, and for which.
//!
//! Every join costs a little of the fine structure, so a grain plays on until another would clearly have been better.

use crate::material::index::{BLOCK, Found, Query};
use crate::material::{END_TICKS, MAX_TICKS, Material};
use rustle_dsp::random::Random;

/// *Regret* is how much more a grain costs than the best one. It is left when that has lasted, or at once when it is
/// great, as at an onset. Lower limits follow more closely, and sound rougher.
const LASTING_REGRET: f32 = 20.0;
const LASTING_TICKS: usize = 6;
const SUDDEN_REGRET: f32 = 62.0;
const SUDDEN_TICKS: usize = 2;
const REGRET_SPEED: f32 = 0.3;
/// About 0.3 s on average. Longer grains would be heard as copies.
const LONGEST_TICKS: usize = 100;
/// A search looks through half the blocks, which keeps takes apart, and through no more than this.
const MOST_BLOCKS: usize = 256;
/// What a block costs just after it was played. That wears off over about a second.
const REPEAT_PENALTY: f32 = 30.0;
const REPEAT_TICKS: u32 = 340;
/// What the recording's own moment costs a note at full Variation.
const COPY_PENALTY: f32 = 200.0;

/// What a voice's streams have played lately.
pub struct History {
    now: u32,
    /// For each block, the tick at which it stops being a repeat.
    fresh_from: Vec<u32>,
}

impl History {
    pub fn new() -> Self {
        Self { now: 0, fresh_from: vec![0; MAX_TICKS.div_ceil(BLOCK)] }
    }

    pub fn clear(&mut self) {
        self.now = 0;
        self.fresh_from.fill(0);
    }

    pub fn advance(&mut self) {
        self.now += 1;
        if self.now == u32::MAX - REPEAT_TICKS {
            self.clear();
        }
    }

    pub fn note(&mut self, tick: usize) {
        self.fresh_from[tick / BLOCK] = self.now + REPEAT_TICKS;
    }

    fn penalty(&self, block: usize) -> f32 {
        self.fresh_from[block].saturating_sub(self.now) as f32 * (REPEAT_PENALTY / REPEAT_TICKS as f32)
    }
}

/// What a grain is wanted for.
pub struct Wish {
    pub query: Query,
    /// For a note, the tick at which the recording did just this, and from 0 to 1 how much that is to be shunned.
    pub own: Option<(usize, f32)>,
}

pub enum Choice {
    Stay,
    /// To a tick. An onset must come on time, and any other join may be moved to where it is smooth.
    Move {
        tick: usize,
        is_onset: bool,
    },
}

#[derive(Default)]
pub struct Chooser {
    random: Random,
    /// The ticks that the grain has played for.
    age: usize,
    /// The most that it may play for. Grains of one length would beat.
    longest: usize,
    regret: f32,
    /// What the latest search found.
    best_cost: f32,
}

impl Chooser {
    pub fn new(random: Random) -> Self {
        Self { random, ..Self::default() }
    }

    /// `playing` is the tick that the grain has come to.
    pub fn next(
        &mut self,
        material: &Material,
        wish: &Wish,
        history: &History,
        playing: Option<usize>,
    ) -> Choice {
        self.age += 1;
        let playing = playing.filter(|tick| tick + END_TICKS / 2 < material.ticks.len());
        // The first hint of an attack may have chosen too slight a grain.
        if playing.is_some() && self.age < SUDDEN_TICKS && !wish.query.is_attack() {
            return Choice::Stay;
        }
        let cost = playing.map_or(f32::MAX, |tick| wish.query.cost(&material.ticks[tick].features));
        let is_old = self.age >= self.longest;
        // No regret can be greater than the cost, so a grain that fits well needs no search.
        let best = (is_old || cost > LASTING_REGRET).then(|| self.search(material, wish, history));
        self.best_cost = best.map_or(self.best_cost.min(cost), |best| best.cost);
        let regret = cost - self.best_cost;
        self.regret += REGRET_SPEED * (regret - self.regret);
        let is_onset = regret > SUDDEN_REGRET;
        let is_worn = self.regret > LASTING_REGRET && self.age >= LASTING_TICKS;
        let Some(best) = best.filter(|_| is_onset || is_worn || is_old) else { return Choice::Stay };
        self.longest = LONGEST_TICKS / 2 + self.random.index(LONGEST_TICKS);
        self.age = 0;
        self.regret = 0.0;
        Choice::Move { tick: best.tick.min(material.ticks.len() - END_TICKS), is_onset }
    }

    fn search(&mut self, material: &Material, wish: &Wish, history: &History) -> Found {
        let blocks = material.index.blocks();
        let stride = blocks.div_ceil(MOST_BLOCKS).max(2).min(blocks);
        let penalised = |block: usize| {
            let is_copy = |&(tick, _): &(usize, f32)| block.abs_diff(tick / BLOCK) <= 1;
            let copy = wish.own.filter(is_copy).map_or(0.0, |(_, share)| share * COPY_PENALTY);
            (block, history.penalty(block) + copy)
        };
        material.index.search(&wish.query, (self.random.index(stride)..blocks).step_by(stride).map(penalised))
    }
}
