//! The parameters that instruments have in common.

use super::{FromValue, Param, SWITCH, Values};
use crate::Instrument;
use crate::room::RoomChoice;

/// Every instrument has these, and the engine applies them.
pub const COMMON: [Param; 6] = [
    Param::number("Gain", [-60.0, 12.0], 0.0, "dB")
        .id("gain")
        .help("The output level. A limiter stops it from clipping."),
    Param::choice("Key Pitch", SWITCH)
        .id("key_pitch")
        .help("Keys transpose the sound. Note 60 is its own pitch."),
    Param::number("Seed", [0.0, 999_999.0], 0.0, "")
        .decimals(0)
        .id("seed")
        .help("Another seed gives other takes."),
    Param::choice("Room", RoomChoice::NAMES)
        .id("room")
        .in_space()
        .help("Where it is heard. Own is the impulse response that you loaded."),
    Param::percent("Room Mix", 25.0)
        .id("room_mix")
        .in_space()
        .help("From the direct sound alone to the room alone."),
    Param::number("Distance", [1.0, 100.0], 1.0, "m")
        .decimals(2)
        .logarithmic()
        .id("distance")
        .in_space()
        .help("Further is quieter and duller, with more of the room. It is never later."),
];

/// Where each of [`COMMON`] is in an instrument's [`Values`].
pub const fn gain<I: Instrument>() -> usize {
    I::PARAMS.len()
}

pub const fn key_pitch<I: Instrument>() -> usize {
    I::PARAMS.len() + 1
}

pub const fn seed<I: Instrument>() -> usize {
    I::PARAMS.len() + 2
}

pub const fn room<I: Instrument>() -> usize {
    I::PARAMS.len() + 3
}

pub(crate) const fn room_mix<I: Instrument>() -> usize {
    I::PARAMS.len() + 4
}

pub(crate) const fn distance<I: Instrument>() -> usize {
    I::PARAMS.len() + 5
}

/// Where the voices are heard from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    pub room: RoomChoice,
    /// From 0 to 1.
    pub room_mix: f32,
    pub distance_m: f32,
}

impl Placement {
    pub fn of<I: Instrument>(values: &Values) -> Self {
        Self {
            room: RoomChoice::from_value(values.0[room::<I>()]),
            room_mix: values.0[room_mix::<I>()] / 100.0,
            distance_m: values.0[distance::<I>()],
        }
    }
}

crate::choices! {
    /// What starts an instrument that can play on without a note.
    pub enum Trigger {
        Note = "note",
        Transport = "transport",
    }
}
