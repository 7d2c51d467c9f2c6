//! Cues as a MIDI file's notes and markers.

use super::{Cue, List};
use crate::midi::{self, NOTE_OFF, NOTE_ON, Raw, Said};
use crate::notes;
use anyhow::Result;
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};
use std::collections::HashMap;

/// Text this near a note describes it.
const TOGETHER_S: f64 = 0.002;
const TICKS_PER_BEAT: u16 = 960;
const KEY: u8 = 60;
const USUAL_LENGTH_S: f64 = 0.1;

/// Each note is a cue, and so is each marker that is not on a note.
pub fn from_midi(bytes: &[u8]) -> Result<List> {
    let (events, texts) = midi::parse_all(bytes)?;
    let (mut cues, mut held) = (Vec::<Cue>::new(), HashMap::new());
    for (time_s, raw) in events {
        let Raw::Channel([status, key, velocity]) = raw else { continue };
        if !matches!(status & 0xf0, NOTE_ON | NOTE_OFF) {
            continue;
        }
        if let Some(cue) = held.remove(&(status & 0x0f, key)).and_then(|place: usize| cues.get_mut(place)) {
            cue.length_s = Some((time_s - cue.seconds) as f32);
        }
        if status & 0xf0 == NOTE_ON && velocity > 0 {
            held.insert((status & 0x0f, key), cues.len());
            cues.push(Cue {
                force: (f32::from(velocity) / 127.0).max(super::LEAST_FORCE),
                ..Cue::at(time_s)
            });
        }
    }
    let note_count = cues.len();
    for Said { time_s, text, is_marker } in texts {
        let first = cues[..note_count].partition_point(|cue| cue.seconds < time_s - TOGETHER_S);
        let mut near =
            (first..note_count).take_while(|&place| cues[place].seconds < time_s + TOGETHER_S).take(8);
        match near.clone().find(|&place| cues[place].label().is_empty()).or(near.next()) {
            Some(place) => cues[place].describe(&text),
            None if is_marker => {
                let mut cue = Cue::at(time_s);
                cue.describe(&text);
                cues.push(cue);
            }
            None => {}
        }
    }
    if note_count > 0 && cues.len() > note_count {
        notes::say(format!("{} of its cues are markers, and the others notes", cues.len() - note_count));
    }
    anyhow::ensure!(!cues.is_empty(), "the MIDI file has no notes or markers");
    List::new(cues)
}

/// A note for each cue, after text with its foot and kind. They are in order, and none is before zero. A DAW that
/// ignores the file's tempo keeps their times if its own is `beats_per_minute`.
pub fn to_midi(cues: &[Cue], beats_per_minute: f64) -> Vec<u8> {
    let beat_us = (60e6 / beats_per_minute.clamp(10.0, 1000.0)).round();
    let tick = |time_s: f64| (time_s.max(0.0) * 1e6 / beat_us * f64::from(TICKS_PER_BEAT)).round() as u64;
    let note = |message| TrackEventKind::Midi { channel: 0.into(), message };
    let labels: Vec<String> = cues.iter().map(Cue::label).collect();
    let mut events = vec![(0, TrackEventKind::Meta(MetaMessage::Tempo((beat_us as u32).into())))];
    for (place, (cue, label)) in cues.iter().zip(&labels).enumerate() {
        let next_s = cues.get(place + 1).map_or(f64::INFINITY, |next| next.seconds);
        let end_s = next_s.min(cue.seconds + cue.length_s.map_or(USUAL_LENGTH_S, f64::from));
        let velocity = (127.0 * cue.force).round().clamp(1.0, 127.0) as u8;
        events.extend(
            (!label.is_empty())
                .then(|| (tick(cue.seconds), TrackEventKind::Meta(MetaMessage::Text(label.as_bytes())))),
        );
        events.push((tick(cue.seconds), note(MidiMessage::NoteOn { key: KEY.into(), vel: velocity.into() })));
        events.push((tick(end_s), note(MidiMessage::NoteOff { key: KEY.into(), vel: 0.into() })));
    }
    events.push((events[events.len() - 1].0, TrackEventKind::Meta(MetaMessage::EndOfTrack)));
    let mut last = 0;
    let event = |(tick, kind): (u64, _)| TrackEvent {
        delta: ((tick - std::mem::replace(&mut last, tick)) as u32).into(),
        kind,
    };
    let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_BEAT.into()));
    let mut bytes = Vec::new();
    let _ = Smf { header, tracks: vec![events.into_iter().map(event).collect()] }.write_std(&mut bytes);
    bytes
}
