//! Finds the tick whose features are nearest to those that are wanted.

use super::features::{FEATURES, Features, RISE};
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_dsp::{Arch, vectorised};

/// Ticks that are searched together.
pub const BLOCK: usize = 16;
/// Further than any real feature, in the places that fill up the last block.
const FAR: f32 = 1e6;
/// A rise of this much over the last few milliseconds is an attack.
const ATTACK_DB: f32 = 9.0;
const BLOCK_BITS: u32 = super::MAX_TICKS.div_ceil(BLOCK).next_power_of_two() as u32 - 1;

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Index(Vec<[[f32; BLOCK]; FEATURES]>);

/// The features that are wanted, and for each 1 if it counts or else 0.
pub struct Query {
    pub features: Features,
    pub weights: Features,
}

impl Query {
    pub fn is_attack(&self) -> bool {
        self.weights[RISE] * self.features[RISE] > ATTACK_DB
    }

    pub fn cost(&self, features: &Features) -> f32 {
        (0..FEATURES).map(|at| self.weights[at] * (features[at] - self.features[at]).powi(2)).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Found {
    pub tick: usize,
    /// With its block's penalty.
    pub cost: f32,
}

impl Index {
    pub fn new(ticks: &[Features]) -> Self {
        let block = |ticks: &[Features]| {
            std::array::from_fn(|feature| {
                std::array::from_fn(|lane| ticks.get(lane).map_or(FAR, |features| features[feature]))
            })
        };
        Self(ticks.chunks(BLOCK).map(block).collect())
    }

    pub fn blocks(&self) -> usize {
        self.0.len()
    }

    /// The cheapest tick of these blocks, each of which comes with a penalty.
    pub fn search(&self, query: &Query, blocks: impl Iterator<Item = (usize, f32)>) -> Found {
        // Costs are never negative, so their bits are in the same order, and the last of them can say whose they are.
        let least = vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                let mut least = [u32::MAX; BLOCK];
                for (block, penalty) in blocks {
                    let mut costs = [penalty; BLOCK];
                    for (feature, values) in self.0[block].iter().enumerate() {
                        for lane in 0..BLOCK {
                            let difference = values[lane] - query.features[feature];
                            costs[lane] += query.weights[feature] * difference * difference;
                        }
                    }
                    for lane in 0..BLOCK {
                        least[lane] = least[lane].min(costs[lane].to_bits() & !BLOCK_BITS | block as u32);
                    }
                }
                least
            },
        );
        let lane = (0..BLOCK).min_by_key(|&lane| least[lane]).unwrap_or_default();
        Found { tick: (least[lane] & BLOCK_BITS) as usize * BLOCK + lane, cost: f32::from_bits(least[lane]) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn the_search_finds_what_trying_every_tick_does() {
        let mut random = Random::new(1);
        let mut features = || -> Features { std::array::from_fn(|_| 5.0 * random.bell()) };
        let ticks: Vec<Features> = (0..1003).map(|_| features()).collect();
        let index = Index::new(&ticks);
        let penalty = |block: usize| (block % 5) as f32;
        for _ in 0..50 {
            let query = Query { features: features(), weights: features().map(|x| f32::from(x > -4.0)) };
            let cost = |tick: usize| query.cost(&ticks[tick]) + penalty(tick / BLOCK);
            let least = (0..ticks.len()).map(cost).fold(f32::MAX, f32::min);
            let found = index.search(&query, (0..index.blocks()).map(|block| (block, penalty(block))));
            assert!(cost(found.tick) <= 1.001 * least && (found.cost / least - 1.0).abs() < 0.001);
        }
    }
}
