//! What `compare.mjs` calls. Natively it is empty, so that the workspace's builds do not link it.

#![cfg(target_arch = "wasm32")]
#![expect(unsafe_code, reason = "exported names are not mangled")]

use anyhow::{Context, Result};
use rustle::Kind;
use std::cell::RefCell;

const RATE: u32 = 48_000;

thread_local! {
    /// What the last call answered.
    static ANSWER: RefCell<Vec<u8>> = RefCell::default();
}

fn answer(bytes: Vec<u8>) {
    ANSWER.set(bytes);
}

#[unsafe(no_mangle)]
pub extern "C" fn answer_address() -> *const u8 {
    ANSWER.with_borrow(|bytes| bytes.as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn answer_length() -> usize {
    ANSWER.with_borrow(Vec::len)
}

/// Answers with the instruments' ids, between spaces.
#[unsafe(no_mangle)]
pub extern "C" fn list() {
    answer(Kind::all().map(Kind::id).collect::<Vec<_>>().join(" ").into_bytes());
}

/// Answers with interleaved stereo floats, or returns false and answers with the error.
#[unsafe(no_mangle)]
pub extern "C" fn render(index: usize, frames: usize) -> bool {
    let rendered = first_preset(index, frames);
    let is_ok = rendered.is_ok();
    answer(rendered.unwrap_or_else(|error| format!("{error:#}").into_bytes()));
    is_ok
}

/// What `rustle render --seconds` plays.
fn first_preset(index: usize, frames: usize) -> Result<Vec<u8>> {
    let mut player = Kind::all().nth(index).context("there is no such instrument")?.initial()?.player(RATE);
    let latency = player.latency();
    let mut left = vec![0.0; latency + frames];
    let mut right = left.clone();
    player.note_on(60, 100.0 / 127.0);
    player.render(&[], [&mut left[..frames], &mut right[..frames]]);
    player.note_off(60);
    player.render(&[], [&mut left[frames..], &mut right[frames..]]);
    player.take_fault().map_or(Ok(()), Err)?;
    let samples = left.into_iter().zip(right).skip(latency).flat_map(<[f32; 2]>::from);
    Ok(samples.flat_map(f32::to_le_bytes).collect())
}
