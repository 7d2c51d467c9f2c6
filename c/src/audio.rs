//! The calls of the audio thread. None allocates, waits, or touches a thread's own storage.

use crate::player::RustlePlayer;
use crate::status::RustleStatus;
use rustle::Renderer;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::TryLockError;

/// What is in the buffer when a call begins.
#[derive(PartialEq)]
enum Contents {
    Anything,
    Mix,
    Input,
}

unsafe fn with_audio(
    player: *mut RustlePlayer,
    buffer: *mut f32,
    frames: usize,
    channels: u32,
    contents: Contents,
) -> RustleStatus {
    let channels = channels as usize;
    let length =
        frames.checked_mul(channels).filter(|&length| length <= isize::MAX as usize / size_of::<f32>());
    let Some(length) = length.filter(|_| channels > 0 && !buffer.is_null() && buffer.is_aligned()) else {
        return RustleStatus::BadArgument;
    };
    if contents == Contents::Anything {
        // SAFETY: the caller gives room for that many samples.
        unsafe { buffer.write_bytes(0, length) };
    }
    // SAFETY: the same, and they now all have values.
    let audio = unsafe { std::slice::from_raw_parts_mut(buffer, length) };
    // SAFETY: the caller gives a live player or null.
    let Some(player) = (unsafe { player.as_ref() }) else { return RustleStatus::BadArgument };
    let work = if contents == Contents::Input { Renderer::process } else { Renderer::mix_into };
    // A panic poisons the mutex, which is how a player stays broken.
    let done = catch_unwind(AssertUnwindSafe(|| match player.renderer.try_lock() {
        Ok(mut renderer) => {
            work(&mut renderer, audio, channels);
            RustleStatus::Ok
        }
        Err(TryLockError::WouldBlock) => RustleStatus::Busy,
        Err(TryLockError::Poisoned(_)) => RustleStatus::Broken,
    }));
    done.unwrap_or(RustleStatus::Broken)
}

/// Overwrites `out` with interleaved samples. One channel gets the mean of left and right. Of more than two, the rest are
/// silent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_render(
    player: *mut RustlePlayer,
    out: *mut f32,
    frames: usize,
    channels: u32,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { with_audio(player, out, frames, channels, Contents::Anything) }
}

/// The same, but it adds to `out`. An idle player does not touch it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_mix(
    player: *mut RustlePlayer,
    out: *mut f32,
    frames: usize,
    channels: u32,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { with_audio(player, out, frames, channels, Contents::Mix) }
}

/// Replaces interleaved `audio` by what the player makes of it. This is for Transfer, and whatever else follows its input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_process(
    player: *mut RustlePlayer,
    audio: *mut f32,
    frames: usize,
    channels: u32,
) -> RustleStatus {
    // SAFETY: the caller keeps to the header's preface.
    unsafe { with_audio(player, audio, frames, channels, Contents::Input) }
}

/// Whether it is silent and has been sent nothing new. Ask on the audio thread. A null player is idle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_is_idle(player: *const RustlePlayer) -> bool {
    // SAFETY: the caller gives a live player or null.
    let player = unsafe { player.as_ref() };
    player.is_none_or(|player| player.renderer.try_lock().is_ok_and(|renderer| renderer.is_idle()))
}

/// The frames by which the output lags behind notes and input. Only Transfer has any. Any thread may ask.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_latency(player: *const RustlePlayer) -> usize {
    // SAFETY: the caller gives a live player or null.
    unsafe { player.as_ref() }.map_or(0, |player| player.latency)
}
