//! The calls of the game's threads.

use crate::player::RustlePlayer;
use crate::status::{RustleStatus, attempt, text};
use anyhow::{Context, Result};
use rustle::Remote;
use std::ffi::c_char;
use std::sync::PoisonError;

unsafe fn control(player: *mut RustlePlayer, work: impl FnOnce(&mut Remote) -> Result<()>) -> RustleStatus {
    let done = attempt(|| {
        // SAFETY: the caller gives a live player or null.
        let player = unsafe { player.as_ref() }.context("the player is null")?;
        work(&mut player.remote.lock().unwrap_or_else(PoisonError::into_inner))
    });
    done.map_or(RustleStatus::Refused, |()| RustleStatus::Ok)
}

/// Note 60 is the sound's own pitch, and `velocity` goes from 0 to 1. Each note is a new take.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_note_on(
    player: *mut RustlePlayer,
    key: u8,
    velocity: f32,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, |remote| remote.note_on(key, velocity)) }
}

/// Ends a note that sustains. A one-shot rings on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_note_off(player: *mut RustlePlayer, key: u8) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, |remote| remote.note_off(key)) }
}

/// Plays a MIDI channel message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_midi(
    player: *mut RustlePlayer,
    status: u8,
    first: u8,
    second: u8,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, |remote| remote.midi([status, first, second])) }
}

/// Sets a parameter by its id, in its own units and held to its range. A choice is its place among the choices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_set(
    player: *mut RustlePlayer,
    id: *const c_char,
    value: f32,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, |remote| remote.set(text(id, "id")?, value)) }
}

/// Sets a parameter as it would be typed, such as "ground" to "snow".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_set_text(
    player: *mut RustlePlayer,
    id: *const c_char,
    value: *const c_char,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, |remote| remote.set_text(text(id, "id")?, text(value, "value")?)) }
}

/// Writes a parameter's value to `value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_get(
    player: *mut RustlePlayer,
    id: *const c_char,
    value: *mut f32,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe {
        control(player, |remote| {
            *value.as_mut().context("the place for the value is null")? = remote.get(text(id, "id")?)?;
            Ok(())
        })
    }
}

/// Whether a note goes on until it is released, with the parameters as they are now. False for a null player.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_sustains(player: *mut RustlePlayer) -> bool {
    let mut sustains = false;
    let ask = |remote: &mut Remote| {
        sustains = remote.sustains();
        Ok(())
    };
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, ask) };
    sustains
}

/// The tempo that Steps' Sync follows. It is 120 at first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_set_tempo(
    player: *mut RustlePlayer,
    beats_per_minute: f64,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, |remote| remote.set_tempo(beats_per_minute)) }
}

/// Fades everything out within a few milliseconds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_stop(player: *mut RustlePlayer) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, Remote::stop) }
}

/// Silences everything at once, and starts again from the first take.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_reset(player: *mut RustlePlayer) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, Remote::reset) }
}

/// Is refused, with the reason, if a note has been silenced since the last check. That is a bug in Rustle, and the
/// player plays on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_check(player: *mut RustlePlayer) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { control(player, |remote| remote.take_fault().map_or(Ok(()), Err)) }
}
