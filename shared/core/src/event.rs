//! What a host or a MIDI file can ask of the voices.

use crate::midi::cc;

/// The notes that an event is about. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keys {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<i32>,
}

impl Keys {
    pub(crate) fn matches(&self, other: &Self) -> bool {
        fn agree<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
            a.is_none() || b.is_none() || a == b
        }
        agree(self.channel, other.channel) && agree(self.key, other.key) && agree(self.id, other.id)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// With Seed and the key, `moment` chooses the take. It comes from [`Event::moment`], and is
    /// `None` while the transport is stopped: the engine then counts notes instead.
    NoteOn {
        keys: Keys,
        velocity: f32,
        moment: Option<u64>,
    },
    NoteOff(Keys),
    /// Fades notes out within a few milliseconds.
    Choke(Keys),
    /// While the sustain pedal is down, note-offs wait.
    Pedal {
        channel: Option<u8>,
        down: bool,
    },
}

impl Event {
    /// The MIDI controllers that start or stop something: sustain, all sound off, reset and all notes off.
    /// [`crate::midi`] has those that shape a note.
    pub const CONTROLLERS: [u8; 4] = [cc::SUSTAIN, cc::ALL_SOUND_OFF, cc::RESET, cc::ALL_NOTES_OFF];

    /// A timeline position in whole milliseconds, so that a note is the same take at every sample
    /// rate. The odd rounding point keeps notes on a tempo grid away from the boundaries.
    pub fn moment(frame: i64, rate: f32) -> u64 {
        (frame as f64 * 1000.0 / f64::from(rate) + 0.57).floor() as i64 as u64
    }

    /// The event that a MIDI controller stands for, if any. `value` is from 0 to 1.
    pub fn controller(channel: u8, number: u8, value: f32) -> Option<Self> {
        let channel = Some(channel);
        let all_keys = Keys { channel, ..Keys::default() };
        match number {
            cc::SUSTAIN => Some(Self::Pedal { channel, down: value >= 0.5 }),
            cc::RESET => Some(Self::Pedal { channel, down: false }),
            cc::ALL_SOUND_OFF => Some(Self::Choke(all_keys)),
            cc::ALL_NOTES_OFF..=cc::LAST_MODE => Some(Self::NoteOff(all_keys)),
            _ => None,
        }
    }
}
