//! What a player does to notes while they sound: bend, volume, pan and effort.

use crate::param::{self, MAX_PARAMS};
use crate::{Instrument, Keys, Values, Voice};
use rustle_dsp::pinned::Pinned;
use std::f32::consts::{FRAC_PI_4, SQRT_2};

pub const MAX_BEND_ST: f32 = 48.0;
const CHANNELS: usize = 16;
const KEYS: usize = 128;
/// One for each key's pressure, and room for the other controls.
const LANES_PER_CHANNEL: usize = 2 * KEYS;

/// Unless it says otherwise, each goes from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// In semitones.
    Bend,
    /// These two are gains, which multiply.
    Volume,
    Expression,
    /// From -1, the left, to 1.
    Pan,
    /// The greatest of these three is the note's effort.
    Wheel,
    Pressure,
    KeyPressure(u8),
    /// Puts back all but volume and pan, as MIDI's Reset All Controllers does.
    Reset,
}

impl Control {
    const OF_A_CHANNEL: [Self; 7] =
        [Self::Bend, Self::Volume, Self::Expression, Self::Pan, Self::Wheel, Self::Pressure, Self::Reset];
    /// As a take stores them, in the order of [`Expression::named`]. No parameter's id has a dot.
    const OF_A_TAKE: [(&str, Self); 4] = [
        ("midi.bend", Self::Bend),
        ("midi.gain", Self::Volume),
        ("midi.pan", Self::Pan),
        ("midi.effort", Self::Wheel),
    ];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::OF_A_TAKE.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }
}

/// A control's new value, on one channel or with `None` on all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub channel: Option<u8>,
    pub control: Control,
    pub value: f32,
}

impl Change {
    /// Stands for its channel and control among a score's moves, past every parameter's index.
    pub fn lane(&self) -> usize {
        let place = match self.control {
            Control::KeyPressure(key) => KEYS + usize::from(key) % KEYS,
            control => Control::OF_A_CHANNEL.iter().position(|&other| other == control).unwrap_or(0),
        };
        MAX_PARAMS + row(self.channel) * LANES_PER_CHANNEL + place
    }

    /// `None` if the lane is a parameter's.
    pub(crate) fn in_lane(lane: usize, value: f32) -> Option<Self> {
        let lane = lane.checked_sub(MAX_PARAMS)?;
        let (row, place) = (lane / LANES_PER_CHANNEL, lane % LANES_PER_CHANNEL);
        let control = match place.checked_sub(KEYS) {
            Some(key) => Control::KeyPressure(key as u8),
            None => *Control::OF_A_CHANNEL.get(place)?,
        };
        Some(Self { channel: (row < CHANNELS).then_some(row as u8), control, value })
    }
}

/// All the controls as one note feels them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expression {
    pub(crate) bend_st: f32,
    gain: f32,
    pan: f32,
    effort: f32,
}

impl Default for Expression {
    fn default() -> Self {
        Self { bend_st: 0.0, gain: 1.0, pan: 0.0, effort: 0.0 }
    }
}

impl Expression {
    /// Its parts, under the names that they have among a take's moves.
    pub fn named(&self) -> [(&'static str, f32); 4] {
        let values = [self.bend_st, self.gain, self.pan, self.effort];
        std::array::from_fn(|index| (Control::OF_A_TAKE[index].0, values[index]))
    }

    pub(crate) fn bend_ratio(&self) -> f32 {
        (self.bend_st / 12.0).pinned_exp2()
    }

    /// Of left and right. Panning keeps the power, and the middle changes nothing.
    pub(crate) fn gains(&self, pans: bool) -> [f32; 2] {
        if self.pan == 0.0 || !pans {
            return [self.gain; 2];
        }
        [1.0 - self.pan, 1.0 + self.pan].map(|side| self.gain * SQRT_2 * (side * FRAC_PI_4).pinned_sin())
    }

    /// `values`, with each of [`Voice::effort_controls`] turned the effort's share of the way to its top.
    pub(crate) fn exerted<I: Instrument>(&self, values: &Values) -> Values {
        let mut exerted = *values;
        if self.effort > 0.0 {
            let ids = I::Voice::effort_controls(values);
            let controls = exerted.0.iter_mut().zip(param::all::<I>());
            for (value, param) in controls.filter(|(_, param)| ids.contains(&param.id)) {
                let place = param.normalise(*value);
                *value = param.denormalise(place + self.effort * (1.0 - place));
            }
        }
        exerted
    }
}

#[derive(Clone, Copy)]
struct Channel {
    bend_st: f32,
    volume: f32,
    expression: f32,
    pan: f32,
    wheel: f32,
    pressure: f32,
    key_pressures: [f32; KEYS],
}

impl Channel {
    const AT_REST: Self = Self {
        bend_st: 0.0,
        volume: 1.0,
        expression: 1.0,
        pan: 0.0,
        wheel: 0.0,
        pressure: 0.0,
        key_pressures: [0.0; KEYS],
    };

    fn apply(&mut self, control: Control, value: f32) {
        let share = value.clamp(0.0, 1.0);
        match control {
            Control::Bend => self.bend_st = value.clamp(-MAX_BEND_ST, MAX_BEND_ST),
            Control::Volume => self.volume = share,
            Control::Expression => self.expression = share,
            Control::Pan => self.pan = value.clamp(-1.0, 1.0),
            Control::Wheel => self.wheel = share,
            Control::Pressure => self.pressure = share,
            Control::KeyPressure(key) => self.key_pressures[usize::from(key) % KEYS] = share,
            Control::Reset => *self = Self { volume: self.volume, pan: self.pan, ..Self::AT_REST },
        }
    }
}

/// The sixteen MIDI channels. A last one follows them all, for voices that have no channel: the editor's notes, and
/// what follows the input or the transport.
pub(crate) struct Channels([Channel; CHANNELS + 1]);

fn row(channel: Option<u8>) -> usize {
    channel.map_or(CHANNELS, |channel| usize::from(channel) % CHANNELS)
}

impl Default for Channels {
    fn default() -> Self {
        Self([Channel::AT_REST; CHANNELS + 1])
    }
}

impl Channels {
    fn reached_by(&mut self, channel: Option<u8>) -> impl Iterator<Item = &mut Channel> {
        let is_reached = move |index: usize| channel.is_none() || index == row(channel) || index == CHANNELS;
        self.0.iter_mut().enumerate().filter(move |(index, _)| is_reached(*index)).map(|(_, channel)| channel)
    }

    pub fn apply(&mut self, Change { channel, control, value }: Change) {
        if !value.is_nan() {
            self.reached_by(channel).for_each(|channel| channel.apply(control, value));
        }
    }

    /// A key that is let go has no pressure on it when it is next played.
    pub fn lift(&mut self, keys: Keys) {
        for channel in self.reached_by(keys.channel) {
            match keys.key {
                Some(key) => channel.apply(Control::KeyPressure(key), 0.0),
                None => channel.key_pressures.fill(0.0),
            }
        }
    }

    pub fn expression(&self, keys: Keys) -> Expression {
        let channel = &self.0[row(keys.channel)];
        let key_pressure = keys.key.map_or(0.0, |key| channel.key_pressures[usize::from(key) % KEYS]);
        Expression {
            bend_st: channel.bend_st,
            gain: channel.volume * channel.expression,
            pan: channel.pan,
            effort: channel.wheel.max(channel.pressure).max(key_pressure),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_change_comes_back_from_its_lane() {
        let controls = Control::OF_A_CHANNEL.into_iter().chain((0..128).map(Control::KeyPressure));
        for control in controls {
            for channel in (0..16).map(Some).chain([None]) {
                let change = Change { channel, control, value: 0.5 };
                assert_eq!(Change::in_lane(change.lane(), 0.5), Some(change));
            }
        }
        assert_eq!(Change::in_lane(MAX_PARAMS - 1, 0.5), None);
    }

    #[test]
    fn panning_keeps_the_power_and_empties_the_far_side() {
        let gains = |pan: f32| Expression { pan, ..Expression::default() }.gains(true);
        for [left, right] in (-10..=10).map(|tenths| gains(tenths as f32 / 10.0)) {
            assert!((left * left + right * right - 2.0).abs() < 1e-5);
        }
        assert_eq!((gains(-1.0)[1], gains(0.0), gains(1.0)[0]), (0.0, [1.0; 2], 0.0));
    }
}
