//! Draws a new take from a pool.
//!
//! After each event comes the one that followed it in its own take, or more often a stand-in for that from another. Each
//! keeps its own time to the next, so the new take has no holes and no pile-ups, and a rhythm that none of the others had.

use crate::Pool;
use rustle_dsp::db_to_gain;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// A stand-in is brought this share of the way to the level of the event that it replaces, by at most this much.
const LEVEL_MATCH: f32 = 0.4;
const MAX_MATCH_DB: f32 = 9.0;
/// At full variation, the standard deviations of an event's pitch in octaves and of its level.
const DETUNING: f32 = 0.06;
const LEVEL_SPREAD_DB: f32 = 1.0;
/// Stand-ins can lead back in time, so a chain is ended after this many events.
const MAX_LINKS: u32 = 48;

/// An event's place in a new take.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub event: usize,
    pub start_s: f32,
    pub gain: f32,
    /// A factor on its frequencies.
    pub ratio: f32,
}

/// It does not allocate.
#[derive(Clone, Default)]
pub struct Chain {
    coming: Option<Link>,
    gain_db: f32,
    links: u32,
    variation: f32,
    random: Random,
}

impl Chain {
    /// It opens with the first contact of `take`. With a `variation` of 0 it is that take, and from 0.5 to 1 no two
    /// neighbours are from the same one.
    pub fn new(pool: &Pool, take: usize, variation: f32, random: Random) -> Self {
        let mut chain = Self { variation, random, ..Self::default() };
        chain.coming = Some(chain.link(pool.first_of(take % pool.takes()), 0.0));
        chain
    }

    fn link(&mut self, event: usize, start_s: f32) -> Link {
        self.links += 1;
        let gain = db_to_gain(self.gain_db + LEVEL_SPREAD_DB * self.variation * self.random.bell());
        Link { event, start_s, gain, ratio: (DETUNING * self.variation * self.random.bell()).pinned_exp2() }
    }

    pub fn has_ended(&self) -> bool {
        self.coming.is_none()
    }

    /// The next event, if it starts before `time_s`.
    pub fn next_before(&mut self, time_s: f32, pool: &Pool) -> Option<Link> {
        let link = self.coming.take_if(|link| link.start_s < time_s)?;
        let events = pool.events();
        let gap_s = events.get(link.event)?.gap_s() / link.ratio;
        if let Some(own) = pool.after(link.event).filter(|_| self.links < MAX_LINKS) {
            let stand_ins = pool.stand_ins(own);
            let is_replaced = !stand_ins.is_empty() && self.random.unit() < 2.0 * self.variation;
            let next = if is_replaced { stand_ins[self.random.index(stand_ins.len())] } else { own };
            let shortfall_db = self.gain_db + events[own].level_db() - events[next].level_db();
            self.gain_db = (LEVEL_MATCH * shortfall_db).clamp(-MAX_MATCH_DB, MAX_MATCH_DB);
            self.coming = Some(self.link(next, link.start_s + gap_s));
        }
        Some(link)
    }
}
