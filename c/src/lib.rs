//! Rustle's players as a C library. `cargo xtask header` writes include/rustle.h from this crate, comments and all.

#![expect(unsafe_code, reason = "C gives pointers")]
#![allow(clippy::missing_safety_doc, reason = "the header's preface says what every pointer must be")]

mod audio;
mod control;
#[cfg(target_arch = "wasm32")]
mod memory;
mod player;
mod sound;
mod status;
