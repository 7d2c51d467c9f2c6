//! Plays new takes of a pool off the audio thread: one alone, or one after the other as a continuous sound.

use crate::{Chain, FIT_RATE, Manner, Player, Pool};
use rustle_dsp::random::Random;

const BLOCK: usize = 128;
const BLOCK_S: f64 = BLOCK as f64 / FIT_RATE as f64;
/// The least at which no two neighbouring events are from the same take.
const VARIATION: f32 = 0.5;
const TRIES: usize = 6;

fn length_s(mut chain: Chain, pool: &Pool) -> f32 {
    let last = std::iter::from_fn(|| chain.next_before(f32::MAX, pool)).last();
    last.map_or(0.0, |link| link.start_s + pool.events()[link.event].gap_s() / link.ratio)
}

/// Its sound is mono, at [`FIT_RATE`].
pub struct Sequence<'a> {
    pool: &'a Pool,
    player: Player,
    random: Random,
    chain: Chain,
    /// Against the next block: when the chain began, and when the gap of its latest event ends.
    began_s: f64,
    ends_s: f64,
    samples: Vec<f32>,
}

impl<'a> Sequence<'a> {
    pub fn new(pool: &'a Pool, mut random: Random) -> Self {
        let mut player = Player::new(FIT_RATE as f32);
        player.reset(&mut random);
        Self { pool, player, random, chain: Chain::default(), began_s: 0.0, ends_s: 0.0, samples: Vec::new() }
    }

    /// Adds a take that opens with the first contact of `take`. Of a few, it is the one that is most nearly as long, since a
    /// chain can also stop short or go round in its tail.
    pub fn strike(&mut self, take: usize) {
        let own_s = length_s(Chain::new(self.pool, take, 0.0, Random::default()), self.pool);
        let misfit = |chain: &Chain| (length_s(chain.clone(), self.pool) - own_s).abs().to_bits();
        let chains =
            (0..TRIES).map(|_| Chain::new(self.pool, take, VARIATION, Random::new(self.random.bits())));
        self.chain = chains.min_by_key(misfit).unwrap_or_default();
        self.began_s = self.ends_s;
        self.play_chain();
    }

    /// Adds any take, without its first event. Where a take was cut from a continuous sound, that has the click of the cut.
    pub fn carry_on(&mut self, take: usize) {
        self.chain = Chain::new(self.pool, take, VARIATION, Random::new(self.random.bits()));
        self.began_s = self.ends_s;
        if let Some(link) = self.chain.next_before(f32::MAX, self.pool) {
            self.began_s -= f64::from(self.pool.events()[link.event].gap_s() / link.ratio);
        }
        self.play_chain();
    }

    /// How many samples it has made.
    pub fn frames(&self) -> usize {
        self.samples.len()
    }

    /// Lets it die away.
    pub fn finish(mut self) -> Vec<f32> {
        while self.player.is_sounding() {
            self.add_block();
        }
        self.samples
    }

    /// It stops in the block in which the last event starts, so the next chain is never late.
    fn play_chain(&mut self) {
        while !self.chain.has_ended() {
            let Some(link) = self.chain.next_before((BLOCK_S - self.began_s) as f32, self.pool) else {
                self.add_block();
                continue;
            };
            let start_s = self.began_s + f64::from(link.start_s);
            let manner =
                Manner { delay_s: start_s.max(0.0) as f32, gain: link.gain, ratio: link.ratio, ring: 1.0 };
            self.player.start(link.event, manner);
            self.ends_s = start_s + f64::from(self.pool.events()[link.event].gap_s() / link.ratio);
        }
    }

    fn add_block(&mut self) {
        let start = self.samples.len();
        self.samples.resize(start + BLOCK, 0.0);
        self.player.add(self.pool, 1.0, &mut self.samples[start..]);
        self.began_s -= BLOCK_S;
        self.ends_s -= BLOCK_S;
    }
}
