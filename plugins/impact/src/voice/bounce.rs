//! The timing of a dropped object's contacts.

use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// Contacts closer than this have run together: it has come to rest.
const SHORTEST_GAP_S: f32 = 0.007;
const WEAKEST: f32 = 0.004;

#[derive(Clone, Copy, Default)]
pub struct Bounce {
    /// How many contacts there have been.
    pub count: u64,
    /// Of the next contact, from 1 down.
    pub strength: f32,
    /// When the next contact is. `None` once it rests.
    pub next_s: Option<f64>,
    gap_s: f32,
    elasticity: f32,
}

impl Bounce {
    /// A first `gap_s` of zero is a single strike.
    pub fn new(gap_s: f32, elasticity: f32) -> Self {
        Self { count: 0, strength: 1.0, next_s: Some(0.0), gap_s, elasticity }
    }

    /// Moves on from a contact, and returns the time to the next. Time in the air and force both
    /// follow the speed, of which each landing keeps an uneven share.
    pub fn advance(&mut self, variation: f32, random: &mut Random) -> Option<f32> {
        let gap_s = self.gap_s * (0.04 * variation * random.spread()).pinned_exp();
        let kept = self.elasticity.pinned_powf((0.15 * variation * random.spread()).pinned_exp());
        self.count += 1;
        self.strength *= kept;
        self.gap_s *= kept;
        self.next_s = self
            .next_s
            .filter(|_| gap_s >= SHORTEST_GAP_S && self.strength >= WEAKEST)
            .map(|now_s| now_s + f64::from(gap_s));
        self.next_s.map(|_| gap_s)
    }
}
