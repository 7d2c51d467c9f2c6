//! Holds what a stream really plays to the level that is asked of it.
//!
//! A grain's gain comes from the material's description, before it is read. That misses a crack between two ticks and what
//! the equaliser makes of it, and an attack's grain comes a little late, so a crackling sound loses level.

use crate::follower::RELEASE_MS;
use crate::material::features::speed;
use crate::material::{Power, RECENT_S};
use rustle_dsp::pinned::Pinned;

/// Over a few milliseconds a stream may have this many times the wanted power, which is 6 dB. Real cracks do.
const HEADROOM: f32 = 4.0;
/// The trim is too slow to change the shape of any event, and goes no further than 2 dB either way.
const TRIM_S: f32 = 1.0;
const MOST_TRIM: f32 = 1.26;
/// A fall of the gain takes this share of a tick, since something loud is in it.
const FALL_SHARE: f32 = 0.125;

pub struct Leveller {
    /// Mean squares over [`TRIM_S`]. What is played is taken before the trim.
    wanted: f32,
    played: f32,
    /// It rises from 0 to 1 as those fill. A note's first attack alone would set the trim by chance.
    trust: f32,
    recently_played: f32,
    /// The last tick, as the follower would read it.
    followed: f32,
    /// What the last tick ended on.
    gain: f32,
}

impl Default for Leveller {
    fn default() -> Self {
        Self { wanted: 0.0, played: 0.0, trust: 0.0, recently_played: 0.0, followed: 0.0, gain: 1.0 }
    }
}

impl Leveller {
    pub fn gain(&self) -> f32 {
        self.gain
    }

    /// Scales a tick. With nothing `wanted`, as under a knob, the grains keep their own level.
    pub fn apply(&mut self, wanted: Option<Power>, samples: &mut [f32]) {
        let power = rustle_dsp::dot(samples, samples) / samples.len() as f32;
        let gain = wanted.map_or(1.0, |wanted| self.follow(wanted, power));
        let ramp = samples.len() as f32 * if gain < self.gain { FALL_SHARE } else { 1.0 };
        for (n, x) in (1..).zip(samples) {
            *x *= self.gain + (gain - self.gain) * (n as f32 / ramp).min(1.0);
        }
        self.gain = gain;
    }

    /// The gain for a tick whose mean square is `power`.
    fn follow(&mut self, wanted: Power, power: f32) -> f32 {
        let quick = speed(RECENT_S);
        let room = (HEADROOM * wanted.recent - (1.0 - quick) * self.recently_played) / quick;
        let allowed = power.min(room.max(wanted.recent));
        self.recently_played += quick * (allowed - self.recently_played);

        // What is wanted comes from a follower, which rides on peaks. So it is compared with a reading that does too.
        let fall = ((allowed + 1e-30) / (self.followed + 1e-30)).min(1.0);
        self.followed = allowed.max(self.followed * fall.pinned_powf(speed(1e-3 * RELEASE_MS)));
        let slow = speed(TRIM_S);
        self.wanted += slow * (wanted.recent + 1e-30 - self.wanted);
        self.played += slow * (self.followed + 1e-30 - self.played);
        self.trust += slow * (1.0 - self.trust);
        let trim = (self.wanted / self.played).sqrt().clamp(1.0 / MOST_TRIM, MOST_TRIM);
        (1.0 + self.trust * (trim - 1.0)) * ((allowed + 1e-30) / (power + 1e-30)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::TICK;
    use rustle_dsp::gain_to_db;

    /// The level of the last of `ticks` at `amplitude`, where an amplitude of 1 is wanted.
    fn last_db(leveller: &mut Leveller, amplitude: f32, ticks: usize) -> f32 {
        let mut samples = [0.0; TICK];
        for _ in 0..ticks {
            samples.fill(amplitude);
            leveller.apply(Some(Power { recent: 1.0, lasting: 1.0 }), &mut samples);
        }
        gain_to_db(samples[TICK / 2])
    }

    #[test]
    fn a_lasting_error_is_trimmed_and_only_a_stray_spike_is_cut() {
        let leveller = &mut Leveller::default();
        assert!(last_db(leveller, 0.84, 2000).abs() < 0.1);
        assert!((last_db(leveller, 2.0 * 0.84, 1) - 6.0).abs() < 0.2);
        last_db(leveller, 0.84, 20);
        assert!((6.0..10.0).contains(&last_db(leveller, 30.0, 1)));
        assert!(last_db(leveller, 0.84, 20).abs() < 0.3, "the spike left a hole");
    }
}
