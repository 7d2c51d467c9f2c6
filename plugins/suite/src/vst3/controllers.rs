//! VST3 has no MIDI controllers. A host sends each as a hidden parameter that the plugin names for it.
//!
//! Only those that Rustle follows, and some for MIDI learn, are listed: with all 2080, pedalboard takes 19 s to load a plugin.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    ParamID, ParameterInfo, ParameterInfo_::ParameterFlags_,
};
use rustle_core::midi::{self, cc};
use std::ops::RangeInclusive;

const CHANNELS: u32 = 16;
/// VST3's numbers for the two that are no controllers in MIDI.
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
/// Ids are the last that a plugin may use, with room for every number on every channel.
const NUMBERS: u32 = 130;
const FIRST_ID: ParamID = (1 << 31) - CHANNELS * NUMBERS;

/// The two lists are in the order in which those that share a frame are played. The bend range is one for all
/// channels, so the first channel's controllers serve to set it.
const OF_ALL_CHANNELS: [u8; 4] = [cc::NRPN_HIGH, cc::RPN_HIGH, cc::RPN_LOW, cc::DATA_ENTRY];
const OF_EACH_CHANNEL: [u8; 10] = [
    cc::RESET,
    cc::ALL_SOUND_OFF,
    cc::ALL_NOTES_OFF,
    cc::SUSTAIN,
    cc::WHEEL,
    cc::VOLUME,
    cc::PAN,
    cc::EXPRESSION,
    PRESSURE,
    BEND,
];
/// What knobs and faders most often send. They mean nothing until they are learned, and are then alike on all channels.
const TO_LEARN: [RangeInclusive<u8>; 4] = [2..=4, 9..=9, 12..=31, 70..=79];
/// Those and the ones that Rustle follows, for the user.
pub const CONTROLLERS_PASSED: &str = "VST3 passes CC 1 to 4, 7, 9 to 31 and 70 to 79.";
/// Their default lies between two of MIDI's values, so a host that sends every default moves no learned control.
const UNSENT: f64 = 0.25 / 127.0;
pub const KINDS: u32 = (OF_ALL_CHANNELS.len() + OF_EACH_CHANNEL.len()) as u32;

#[derive(Clone, Copy)]
pub struct Controller {
    channel: u8,
    number: u8,
}

fn is_to_learn(number: u8) -> bool {
    TO_LEARN.iter().any(|numbers| numbers.contains(&number))
}

impl Controller {
    pub fn all() -> impl Iterator<Item = Self> {
        let own =
            (0..CHANNELS as u8).flat_map(|channel| OF_EACH_CHANNEL.map(|number| Self { channel, number }));
        let shared = OF_ALL_CHANNELS.into_iter().chain(TO_LEARN.into_iter().flatten());
        own.chain(shared.map(|number| Self { channel: 0, number }))
    }

    /// The one that stands for a controller on a channel, if that is followed.
    pub fn standing_for(channel: i16, number: i16) -> Option<Self> {
        let channel = u8::try_from(channel).ok().filter(|&channel| u32::from(channel) < CHANNELS)?;
        let number = match u8::try_from(number).ok()? {
            cc::ALL_NOTES_OFF..=cc::LAST_MODE => cc::ALL_NOTES_OFF,
            cc::NRPN_LOW => cc::NRPN_HIGH,
            number => number,
        };
        if OF_ALL_CHANNELS.contains(&number) || is_to_learn(number) {
            return Some(Self { channel: 0, number });
        }
        OF_EACH_CHANNEL.contains(&number).then_some(Self { channel, number })
    }

    pub fn with_id(id: ParamID) -> Option<Self> {
        let place = id.checked_sub(FIRST_ID).filter(|&place| place < CHANNELS * NUMBERS)?;
        Self::standing_for((place / NUMBERS) as i16, (place % NUMBERS) as i16)
    }

    pub fn id(self) -> ParamID {
        FIRST_ID + u32::from(self.channel) * NUMBERS + u32::from(self.number)
    }

    /// Less than [`KINDS`].
    pub fn order(self) -> u32 {
        OF_ALL_CHANNELS.iter().chain(&OF_EACH_CHANNEL).position(|&number| number == self.number).unwrap_or(0)
            as u32
    }

    /// Where it changes nothing. A host may send every parameter's default.
    pub fn rest(self) -> f64 {
        match self.number {
            cc::VOLUME | cc::EXPRESSION | cc::NRPN_HIGH | cc::RPN_HIGH | cc::RPN_LOW => 1.0,
            cc::PAN | BEND => 0.5,
            number if is_to_learn(number) => UNSENT,
            _ => 0.0,
        }
    }

    /// Whether a value can have come from MIDI.
    pub fn is_message(self, value: f64) -> bool {
        !is_to_learn(self.number) || (value - UNSENT).abs() > 1e-6
    }

    /// `value` is from 0 to 1.
    pub fn to_midi(self, value: f64) -> [u8; 3] {
        let coarse = (value * 127.0).round() as u8;
        let fine = (value * 16_383.0).round() as u16;
        match self.number {
            BEND => [midi::PITCH_BEND | self.channel, (fine & 0x7f) as u8, (fine >> 7) as u8],
            PRESSURE => [midi::CHANNEL_PRESSURE | self.channel, coarse, 0],
            number => [midi::CONTROLLER | self.channel, number, coarse],
        }
    }

    pub fn info(self) -> ParameterInfo {
        // Ardour and pedalboard pass over parameters that are named like this, which keeps loading quick.
        let name = format!("MIDI CC {}|{}", self.channel + 1, self.number);
        let mut title = [0; 128];
        title.iter_mut().zip(name.encode_utf16()).for_each(|(slot, unit)| *slot = unit as _);
        ParameterInfo {
            id: self.id(),
            title,
            shortTitle: title,
            units: [0; 128],
            stepCount: 0,
            defaultNormalizedValue: self.rest(),
            unitId: 0,
            flags: ParameterFlags_::kIsReadOnly | ParameterFlags_::kIsHidden,
        }
    }
}
