//! CLAP's events as messages. What Rustle has no use for is passed over.

use crate::block::{Message, Timeline};
use crate::params::Parameter;
use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use rustle_core::expression::{Change, Control};
use rustle_core::{Event, Keys};

/// In CLAP a velocity of zero is still a note, and its note-off must find it.
const LEAST_VELOCITY: f32 = 1e-4;

/// Each with its frame. `list` is null or valid for as long as they are read.
pub unsafe fn messages(
    list: *const clap_input_events,
    parameters: &[Parameter],
    rate: f64,
) -> impl Iterator<Item = (i64, Message)> {
    // SAFETY: the caller's promise.
    let functions = unsafe { list.as_ref() }.and_then(|list| list.size.zip(list.get));
    // SAFETY: the list's functions are called on the list, and give events of the size that they state.
    functions.into_iter().flat_map(move |(size, get)| unsafe {
        (0..size(list)).filter_map(move |index| {
            let header = get(list, index);
            Some((header.as_ref()?.time.into(), message(header, parameters, rate)?))
        })
    })
}

/// The event that `header` starts, unless it is too short to be a `T`.
unsafe fn body<T>(header: *const clap_event_header) -> Option<T> {
    // SAFETY: the event has as many bytes as its header says.
    unsafe { ((*header).size as usize >= size_of::<T>()).then(|| header.cast::<T>().read_unaligned()) }
}

unsafe fn message(header: *const clap_event_header, parameters: &[Parameter], rate: f64) -> Option<Message> {
    let keys = |note: clap_event_note| crate::keys(note.channel, note.key, note.note_id);
    // SAFETY: the caller has a valid header, and each body is read as the type that it names.
    unsafe {
        Some(match ((*header).space_id == CLAP_CORE_EVENT_SPACE_ID).then_some((*header).type_)? {
            CLAP_EVENT_NOTE_ON => {
                let note: clap_event_note = body(header)?;
                let velocity = (note.velocity as f32).max(LEAST_VELOCITY);
                Message::Event(Event::NoteOn { keys: keys(note), velocity, moment: None })
            }
            CLAP_EVENT_NOTE_OFF => Message::Event(Event::NoteOff(keys(body(header)?))),
            CLAP_EVENT_NOTE_CHOKE => Message::Event(Event::Choke(keys(body(header)?))),
            CLAP_EVENT_NOTE_EXPRESSION => pressure(body(header)?)?,
            CLAP_EVENT_MIDI => Message::Midi(body::<clap_event_midi>(header)?.data),
            CLAP_EVENT_TRANSPORT => Message::Timeline(timeline(&body(header)?, rate)),
            CLAP_EVENT_PARAM_VALUE => {
                let event: clap_event_param_value = body(header)?;
                let index = Parameter::find(parameters, event.param_id)?;
                Message::Set(index, event.value as f32 / parameters[index].steps())
            }
            CLAP_EVENT_PARAM_MOD => {
                let event: clap_event_param_mod = body(header)?;
                let index = Parameter::find(parameters, event.param_id)?;
                Message::Modulate(index, event.amount as f32 / parameters[index].steps())
            }
            _ => return None,
        })
    }
}

/// Tells the host where learned controllers have left parameters. It records the controllers, so it need not record these.
///
/// # Safety
/// `list` is null or valid.
pub unsafe fn tell_midi_moves(list: *const clap_output_events, parameters: &[Parameter], frames: usize) {
    // SAFETY: the caller's promise.
    let Some(push) = unsafe { list.as_ref() }.and_then(|list| list.try_push) else { return };
    for parameter in parameters {
        let Some((param_id, place)) = parameter.take_midi_move() else { continue };
        let event = clap_event_param_value {
            header: clap_event_header {
                size: size_of::<clap_event_param_value>() as u32,
                time: frames.saturating_sub(1) as u32,
                space_id: CLAP_CORE_EVENT_SPACE_ID,
                type_: CLAP_EVENT_PARAM_VALUE,
                flags: CLAP_EVENT_DONT_RECORD,
            },
            param_id,
            cookie: std::ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: (place * parameter.steps()).into(),
        };
        // SAFETY: the list's function is called on the list, with an event of the size that it states.
        unsafe { push(list, std::ptr::from_ref(&event).cast()) };
    }
}

fn pressure(event: clap_event_note_expression) -> Option<Message> {
    let Keys { channel, key, .. } = crate::keys(event.channel, event.key, event.note_id);
    let change = Change { channel, control: Control::KeyPressure(key?), value: event.value as f32 };
    (event.expression_id == CLAP_NOTE_EXPRESSION_PRESSURE).then_some(Message::Change(change))
}

pub fn timeline(transport: &clap_event_transport, rate: f64) -> Timeline {
    let has = |flag: clap_transport_flags| transport.flags & flag != 0;
    let tempo = has(CLAP_TRANSPORT_HAS_TEMPO).then_some(transport.tempo);
    let seconds = if has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE) {
        Some(transport.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64)
    } else {
        let beats = transport.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64;
        tempo.filter(|_| has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE)).map(|tempo| beats / tempo * 60.0)
    };
    let position =
        seconds.filter(|_| has(CLAP_TRANSPORT_IS_PLAYING)).map(|seconds| (seconds * rate).round() as i64);
    Timeline { position, tempo }
}
