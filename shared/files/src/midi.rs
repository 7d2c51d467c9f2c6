//! Standard MIDI files.

use crate::{kinds, text};
use anyhow::{Context, Result, ensure};
use midly::{Format, MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
#[cfg(feature = "disk")]
use {crate::disk, std::path::Path};

pub const LIMIT_MB: u64 = 16;

// The upper half of a status byte. The lower half is the channel.
pub const NOTE_OFF: u8 = 0x80;
pub const NOTE_ON: u8 = 0x90;
pub const KEY_PRESSURE: u8 = 0xa0;
pub const CONTROLLER: u8 = 0xb0;
pub const CHANNEL_PRESSURE: u8 = 0xd0;
pub const PITCH_BEND: u8 = 0xe0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    NoteOn { key: u8, velocity: u8 },
    NoteOff { key: u8 },
    Controller { number: u8, value: u8 },
    Tempo { beat_us: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timed {
    pub time_s: f64,
    pub channel: u8,
    pub message: Message,
}

/// One thing that a file says, as a MIDI cable would carry it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Raw {
    /// A status byte and two data bytes, of which the second may be unused.
    Channel([u8; 3]),
    Tempo {
        beat_us: u32,
    },
}

impl Timed {
    fn from_raw((time_s, raw): (f64, Raw)) -> Option<Self> {
        let [status, number, value] = match raw {
            Raw::Channel(bytes) => bytes,
            Raw::Tempo { beat_us } => {
                return Some(Self { time_s, channel: 0, message: Message::Tempo { beat_us } });
            }
        };
        let message = match status & 0xf0 {
            NOTE_ON if value > 0 => Message::NoteOn { key: number, velocity: value },
            NOTE_ON | NOTE_OFF => Message::NoteOff { key: number },
            CONTROLLER => Message::Controller { number, value },
            _ => return None,
        };
        Some(Self { time_s, channel: status & 0x0f, message })
    }

    pub fn to_raw(&self) -> (f64, Raw) {
        let channel = self.channel & 0x0f;
        let raw = match self.message {
            Message::NoteOn { key, velocity } => Raw::Channel([NOTE_ON | channel, key, velocity]),
            Message::NoteOff { key } => Raw::Channel([NOTE_OFF | channel, key, 0]),
            Message::Controller { number, value } => Raw::Channel([CONTROLLER | channel, number, value]),
            Message::Tempo { beat_us } => Raw::Tempo { beat_us },
        };
        (self.time_s, raw)
    }
}

/// The notes, controllers and tempos of all tracks, in order of time.
#[cfg(feature = "disk")]
pub fn read(path: &Path) -> Result<Vec<Timed>> {
    Ok(read_raw(path)?.into_iter().filter_map(Timed::from_raw).collect())
}

pub fn parse(bytes: &[u8]) -> Result<Vec<Timed>> {
    Ok(parse_raw(bytes)?.into_iter().filter_map(Timed::from_raw).collect())
}

/// The same with pitch bend and pressure too, each at its time in seconds.
#[cfg(feature = "disk")]
pub fn read_raw(path: &Path) -> Result<Vec<(f64, Raw)>> {
    disk::about(path, || parse_raw(&disk::read(path, LIMIT_MB, "a MIDI file")?))
}

pub fn parse_raw(bytes: &[u8]) -> Result<Vec<(f64, Raw)>> {
    let (timed, _) = parse_all(bytes)?;
    let mut events = timed.iter().copied().filter_map(Timed::from_raw);
    ensure!(
        events.any(|event| matches!(event.message, Message::NoteOn { .. })),
        "the MIDI file has no notes"
    );
    Ok(timed)
}

/// A marker, a cue point or other text.
pub(crate) struct Said {
    pub time_s: f64,
    pub text: String,
    pub is_marker: bool,
}

type Events = Vec<(f64, Raw)>;

pub(crate) fn parse_all(bytes: &[u8]) -> Result<(Events, Vec<Said>)> {
    let known =
        known_chunks(bytes).with_context(|| format!("this is {}, not a MIDI file", kinds::of(bytes)))?;
    let file = std::panic::catch_unwind(|| Smf::parse(&known).ok())
        .ok()
        .flatten()
        .context("the MIDI file is damaged")?;
    let mut events = Vec::new();
    let mut tick = 0u64;
    for track in &file.tracks {
        if file.header.format != Format::Sequential {
            tick = 0;
        }
        for event in track {
            tick += u64::from(event.delta.as_int());
            events.push((tick, event.kind));
        }
    }
    events.sort_by_key(|event| event.0);

    let tick_s = |beat_us: u32| match file.header.timing {
        Timing::Metrical(ticks) => f64::from(beat_us) / 1e6 / f64::from(ticks.as_int()),
        Timing::Timecode(fps, ticks) => 1.0 / f64::from(fps.as_f32()) / f64::from(ticks),
    };
    let (mut since_tick, mut since_s, mut step_s) = (0, 0.0, tick_s(500_000));
    ensure!(step_s.is_finite(), "the MIDI file is damaged: its time division is zero");
    let (mut timed, mut texts) = (Vec::new(), Vec::new());
    for (tick, kind) in events {
        let time_s = since_s + (tick - since_tick) as f64 * step_s;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) => {
                (since_tick, since_s, step_s) = (tick, time_s, tick_s(beat_us.as_int()));
                timed.push((time_s, Raw::Tempo { beat_us: beat_us.as_int().max(1) }));
            }
            TrackEventKind::Meta(
                meta @ (MetaMessage::Marker(bytes) | MetaMessage::CuePoint(bytes) | MetaMessage::Text(bytes)),
            ) => {
                texts.push(Said {
                    time_s,
                    text: text::decode(bytes),
                    is_marker: !matches!(meta, MetaMessage::Text(_)),
                });
            }
            TrackEventKind::Midi { channel, message } => {
                timed.extend(bytes_of(channel.as_int(), message).map(|bytes| (time_s, Raw::Channel(bytes))));
            }
            _ => {}
        }
    }
    Ok((timed, texts))
}

/// The header and the tracks alone: without a RIFF wrapper, other programs' chunks, or padding at the end.
fn known_chunks(bytes: &[u8]) -> Option<Vec<u8>> {
    const HEADER_BYTES: usize = 6;
    let is_wrapped = bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"RMID");
    let start = bytes.windows(4).position(|id| id == b"MThd").filter(|&start| start == 0 || is_wrapped)?;
    let (mut rest, mut known) = (&bytes[start..], Vec::new());
    while let Some(([id @ .., a, b, c, d], after)) = rest.split_first_chunk::<8>() {
        let size = u32::from_be_bytes([*a, *b, *c, *d]) as usize;
        let (body, next) = after.split_at(size.min(after.len()));
        // A later version's header may be longer.
        let size = if id == b"MThd" { HEADER_BYTES } else { size };
        if id == b"MTrk" || known.is_empty() {
            known.extend([id, &(size as u32).to_be_bytes(), &body[..size.min(body.len())]].concat());
        }
        rest = next;
    }
    Some(known)
}

fn bytes_of(channel: u8, message: MidiMessage) -> Option<[u8; 3]> {
    let [kind, first, second] = match message {
        MidiMessage::NoteOn { key, vel } => [NOTE_ON, key.as_int(), vel.as_int()],
        MidiMessage::NoteOff { key, vel } => [NOTE_OFF, key.as_int(), vel.as_int()],
        MidiMessage::Aftertouch { key, vel } => [KEY_PRESSURE, key.as_int(), vel.as_int()],
        MidiMessage::Controller { controller, value } => [CONTROLLER, controller.as_int(), value.as_int()],
        MidiMessage::ChannelAftertouch { vel } => [CHANNEL_PRESSURE, vel.as_int(), 0],
        MidiMessage::PitchBend { bend } => {
            let place = bend.0.as_int();
            [PITCH_BEND, (place & 0x7f) as u8, (place >> 7) as u8]
        }
        MidiMessage::ProgramChange { .. } => return None,
    };
    Some([kind | channel, first, second])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
        let mut bytes = [b"MThd\0\0\0\x06\0\x01\0", &[tracks.len() as u8][..], &division].concat();
        for track in tracks {
            bytes
                .extend([b"MTrk", &(track.len() as u32 + 4).to_be_bytes(), *track, b"\0\xff\x2f\0"].concat());
        }
        bytes
    }

    fn times(bytes: &[u8]) -> Vec<f64> {
        parse(bytes).unwrap().iter().map(|event| (event.time_s * 1e6).round() / 1e6).collect()
    }

    /// Two notes and a running-status release, 100 ticks apart.
    const NOTES: &[u8] = &[0, 0x90, 60, 100, 100, 62, 100, 100, 62, 0];

    #[test]
    fn follows_tempo_changes_on_another_track_and_smpte_time() {
        let one_second_beats = [100, 0xff, 0x51, 3, 0x0f, 0x42, 0x40];
        assert_eq!(times(&file([0, 100], &[&one_second_beats, NOTES])), [0.0, 0.5, 0.5, 1.5]);
        assert_eq!(times(&[file([-25i8 as u8, 40], &[NOTES]), vec![0x1a; 11]].concat()), [0.0, 0.1, 0.2]);
        assert_eq!(parse(&file([0, 100], &[NOTES])).unwrap()[2].message, Message::NoteOff { key: 62 });
    }

    #[test]
    fn unknown_chunks_are_passed_over_wherever_they_stand() {
        let plain = file([0, 100], &[NOTES, NOTES]);
        let track_bytes = (plain.len() - 14) / 2;
        for at in [14, 14 + track_bytes, plain.len()] {
            let with_chunk = [&plain[..at], b"YAMA\0\0\0\x05MTrk!", &plain[at..]].concat();
            let wrapped = [b"RIFF\0\0\0\0RMIDdata\0\0\0\0", &with_chunk[..], b"LIST\x04\0\0\0INFO"].concat();
            assert_eq!([with_chunk, wrapped].map(|bytes| times(&bytes)), [times(&plain), times(&plain)]);
        }
        let long_header = [b"MThd\0\0\0\x08", &plain[8..14], b"\0\0", &plain[14..]].concat();
        assert_eq!(times(&long_header), times(&plain));
    }

    #[test]
    fn bend_and_pressure_keep_their_bytes() {
        let track = [NOTES, &[0, 0xe3, 0x12, 0x74, 0, 0xd3, 99, 0, 0xa3, 60, 5]].concat();
        let read: Vec<Raw> = parse_raw(&file([0, 100], &[&track])).unwrap().iter().map(|at| at.1).collect();
        assert_eq!(read[3..], [[0xe3, 0x12, 0x74], [0xd3, 99, 0], [0xa3, 60, 5]].map(Raw::Channel));
    }

    #[test]
    fn damage_is_refused() {
        let whole = file([0, 100], &[NOTES]);
        assert!((0..whole.len()).all(|cut| parse(&whole[..cut]).is_err()));
        assert!(parse(&file([0, 0], &[NOTES])).is_err());
        assert!(parse(&file([0x80, 1], &[NOTES])).is_err());
    }
}
