//! Takes, and the events that they are made of.

use crate::noise::Cell;
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_dsp::clip::Clip;

/// `amplitude * exp(-decay t) * sin(2 pi hz t)` from `start_s` on: a mode that is struck. It starts from zero, so it
/// has no click of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Atom {
    pub start_s: f32,
    pub hz: f32,
    /// In 1/s.
    pub decay: f32,
    pub amplitude: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Role {
    /// The first event, or a later blow that is nearly as strong as any.
    Contact,
    /// Something lesser that begins here: a grain, a crack, a rattle.
    Grain,
    /// Only the dying away of what came before.
    Tail,
}

#[derive(BorshSerialize, BorshDeserialize)]
pub(crate) enum Body {
    Recorded(Clip),
    /// The atoms are in order of time.
    Fitted {
        atoms: Vec<Atom>,
        noise: Vec<Cell>,
    },
}

/// Where an event is in its take, and what it is like.
#[derive(Clone, Copy, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Outline {
    pub start_s: f32,
    pub gap_s: f32,
    pub role: Role,
    pub level_db: f32,
    pub before_db: f32,
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Event {
    pub(crate) outline: Outline,
    pub(crate) body: Body,
}

impl Event {
    /// In its take.
    pub fn start_s(&self) -> f32 {
        self.outline.start_s
    }

    /// The time until the next event. Its own sound dies away past that.
    pub fn gap_s(&self) -> f32 {
        self.outline.gap_s
    }

    pub fn role(&self) -> Role {
        self.outline.role
    }

    /// The take's mean square over [`Self::gap_s`], without its bass.
    pub fn level_db(&self) -> f32 {
        self.outline.level_db
    }
}

/// One step, knock or hit: at least one event, in order of time.
pub struct Take {
    pub(crate) events: Vec<Event>,
    /// A fitted take is heard through a high-pass.
    pub(crate) low_cut_hz: Option<f32>,
}
