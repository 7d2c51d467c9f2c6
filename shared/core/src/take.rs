//! One played note: with a preset, all that is needed to hear it again exactly.

use crate::{Instrument, Note, Values, param};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Take {
    pub key: u8,
    /// From 0 to 1.
    pub velocity: f32,
    /// Its place on the timeline in milliseconds, or its number.
    pub moment: u64,
    /// These two are as in [`Note`].
    pub turn: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_s: Option<f32>,
    /// `None` leaves it to whoever plays it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold_s: Option<f64>,
    /// It is a seamless loop, as long as it is held.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub looped: bool,
    /// Parameters that moved while it sounded, and [its expression](crate::expression::Expression::named): when, which
    /// and to what.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub moves: Vec<(f64, String, f32)>,
}

/// Note 60 at velocity 100, at the start of the timeline.
impl Default for Take {
    fn default() -> Self {
        Self {
            key: 60,
            velocity: 100.0 / 127.0,
            moment: 0,
            turn: 0,
            gap_s: None,
            hold_s: None,
            looped: false,
            moves: Vec::new(),
        }
    }
}

impl Take {
    /// The same note as another take, `count` further on.
    #[must_use]
    pub fn after(&self, count: u64) -> Self {
        Self {
            moment: self.moment.wrapping_add(count),
            turn: self.turn.wrapping_add(count as u32),
            ..self.clone()
        }
    }

    /// What a voice is given to play it.
    pub fn note<I: Instrument>(&self, values: &Values) -> Note {
        let semitones = (f32::from(self.key.min(127)) - 60.0) * values.0[param::key_pitch::<I>()];
        let random =
            Random::new(values.0[param::seed::<I>()] as u64).branch(self.key.into()).branch(self.moment);
        Note {
            key: self.key,
            velocity: self.velocity.min(1.0),
            pitch: (semitones / 12.0).pinned_exp2(),
            random,
            turn: self.turn,
            gap_s: self.gap_s,
            position_s: None,
            listening: false,
            pair: None,
            loop_s: None,
        }
    }
}
