//! What MIDI's channel messages mean, whether they come from a host or from a file.

use crate::expression::{Change, Control, MAX_BEND_ST};
use crate::{Event, Keys};
pub use rustle_files::midi::{CHANNEL_PRESSURE, CONTROLLER, KEY_PRESSURE, NOTE_OFF, NOTE_ON, PITCH_BEND};

/// The numbers of the controllers that are followed.
pub mod cc {
    pub const WHEEL: u8 = 1;
    pub const DATA_ENTRY: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const SUSTAIN: u8 = 64;
    pub const NRPN_LOW: u8 = 98;
    pub const NRPN_HIGH: u8 = 99;
    pub const RPN_LOW: u8 = 100;
    pub const RPN_HIGH: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET: u8 = 121;
    pub const ALL_NOTES_OFF: u8 = 123;
    /// The mode messages from All Notes Off up to this one all end the notes.
    pub const LAST_MODE: u8 = 127;
}

/// The registered parameters that data entry can be for: the bend range, and none.
const BEND_RANGE: [u8; 2] = [0, 0];
const NO_PARAMETER: [u8; 2] = [127, 127];

#[derive(Default)]
pub(crate) struct Meaning {
    pub change: Option<Change>,
    pub event: Option<Event>,
}

/// There is one bend range for all channels, since in VST3 each channel's would cost four more parameters.
pub(crate) struct Decoder {
    bend_range_st: f32,
    selected: [u8; 2],
}

impl Default for Decoder {
    fn default() -> Self {
        Self { bend_range_st: 2.0, selected: NO_PARAMETER }
    }
}

/// From -1 to 1, for a control of `steps` whose middle is the first step of its upper half.
fn from_middle(value: u16, steps: u16) -> f32 {
    let (value, middle) = (f32::from(value), f32::from(steps / 2));
    (value - middle) / if value > middle { middle - 1.0 } else { middle }
}

impl Decoder {
    /// `moment` is as in [`Event::NoteOn`].
    pub fn decode(&mut self, [status, first, second]: [u8; 3], moment: Option<u64>) -> Meaning {
        let (channel, first, second) = (status & 0x0f, first & 0x7f, second & 0x7f);
        let keys = Keys { channel: Some(channel), key: Some(first), id: None };
        let share = f32::from(second) / 127.0;
        let event = match status & 0xf0 {
            NOTE_ON if second > 0 => Some(Event::NoteOn { keys, velocity: share, moment }),
            NOTE_ON | NOTE_OFF => Some(Event::NoteOff(keys)),
            CONTROLLER => Event::controller(channel, first, share),
            _ => None,
        };
        let moved = match status & 0xf0 {
            KEY_PRESSURE => Some((Control::KeyPressure(first), share)),
            CHANNEL_PRESSURE => Some((Control::Pressure, f32::from(first) / 127.0)),
            PITCH_BEND => {
                let place = u16::from(second) << 7 | u16::from(first);
                Some((Control::Bend, self.bend_range_st * from_middle(place, 1 << 14)))
            }
            CONTROLLER => self.controller(first, second),
            _ => None,
        };
        Meaning {
            change: moved.map(|(control, value)| Change { channel: Some(channel), control, value }),
            event,
        }
    }

    fn controller(&mut self, number: u8, value: u8) -> Option<(Control, f32)> {
        match number {
            cc::RPN_HIGH => self.selected[0] = value,
            cc::RPN_LOW => self.selected[1] = value,
            cc::NRPN_LOW | cc::NRPN_HIGH | cc::RESET => self.selected = NO_PARAMETER,
            cc::DATA_ENTRY if self.selected == BEND_RANGE => {
                self.bend_range_st = MAX_BEND_ST.min(value.into())
            }
            _ => {}
        }
        let share = f32::from(value) / 127.0;
        match number {
            cc::WHEEL => Some((Control::Wheel, share)),
            // General MIDI's curve, 40 log10 of the share in decibels.
            cc::VOLUME => Some((Control::Volume, share * share)),
            cc::EXPRESSION => Some((Control::Expression, share * share)),
            cc::PAN => Some((Control::Pan, from_middle(value.into(), 1 << 7))),
            cc::RESET => Some((Control::Reset, 0.0)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bend_st(decoder: &mut Decoder, low: u8, high: u8) -> f32 {
        decoder.decode([PITCH_BEND | 5, low, high], None).change.unwrap().value
    }

    #[test]
    fn only_the_registered_parameter_sets_the_bend_range() {
        let decoder = &mut Decoder::default();
        assert_eq!(
            [(0, 0), (0, 64), (127, 127)].map(|(low, high)| bend_st(decoder, low, high)),
            [-2.0, 0.0, 2.0]
        );
        for (controllers, range_st) in [
            (&[[6, 9]][..], 2.0),
            (&[[101, 0], [100, 0], [6, 12]], 12.0),
            (&[[99, 0], [98, 0], [6, 3]], 12.0),
            (&[[101, 0], [100, 2], [6, 64]], 12.0),
            (&[[100, 0], [6, 127]], MAX_BEND_ST),
        ] {
            controllers
                .iter()
                .for_each(|&[number, value]| _ = decoder.decode([CONTROLLER, number, value], None));
            assert_eq!(bend_st(decoder, 127, 127), range_st);
        }
    }
}
