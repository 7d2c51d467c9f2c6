//! Making players.

use crate::sound::RustleSound;
use crate::status::{free, handle};
use anyhow::{Context, Result, ensure};
use rustle::{Player, Remote, Renderer, Sound};
use std::sync::Mutex;

/// Plays one sound, with any number of notes at once. Make one for each thing that makes the sound.
pub struct RustlePlayer {
    /// Only threads that control it wait for this, and only for each other.
    pub(crate) remote: Mutex<Remote>,
    /// The audio thread only ever tries this, so it never waits.
    pub(crate) renderer: Mutex<Renderer>,
    pub(crate) latency: usize,
}

unsafe fn make(
    sound: *const RustleSound,
    rate: u32,
    player: impl FnOnce(&Sound) -> Player,
) -> Result<RustlePlayer> {
    // SAFETY: the caller gives a live sound or null.
    let sound = unsafe { sound.as_ref() }.context("the sound is null")?;
    ensure!((8_000..=384_000).contains(&rate), "the sample rate is {rate} Hz, and can be 8000 to 384000");
    let (remote, renderer) = player(&sound.sound).split();
    let made = RustlePlayer { latency: renderer.latency(), remote: remote.into(), renderer: renderer.into() };
    // On some systems a mutex allocates when it is first used.
    drop(made.renderer.try_lock());
    Ok(made)
}

/// A player with takes of its own. A sound's first plays the takes of `rustle render`. Returns null if it cannot be made.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_new(sound: *const RustleSound, sample_rate: u32) -> *mut RustlePlayer {
    // SAFETY: the caller gives a live sound or null.
    handle(|| unsafe { make(sound, sample_rate, |sound| sound.player(sample_rate)) })
}

/// The same, for a replay or a test: players with one number play the same takes. Number 0 is the first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_new_numbered(
    sound: *const RustleSound,
    sample_rate: u32,
    number: u32,
) -> *mut RustlePlayer {
    // SAFETY: the caller gives a live sound or null.
    handle(|| unsafe { make(sound, sample_rate, |sound| sound.player_numbered(sample_rate, number)) })
}

/// No other thread may be using it, or use it again. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_player_free(player: *mut RustlePlayer) {
    // SAFETY: the caller gives a live player or null.
    unsafe { free(player) }
}
