//! What a desktop adds to [`rustle_core`].
//!
//! ```text
//! Patch --(worker: Instrument::build)--> Sound --(hand-over)--> Engine's voices --> audio
//! ```
//!
//! A [`Session`] owns the worker and the hand-over for one plugin instance, and [`Live`] is the audio thread's end of it.
//! [`link`] joins them to an editor, and [`export`] writes renders as files. Nothing here knows the plugin framework.

#![forbid(unsafe_code)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod compat;
pub mod cues;
pub mod export;
mod input_tap;
pub mod link;
mod live;
mod midi_map;
pub mod performance;
pub mod phrases;
mod playback;
mod session;

#[doc(hidden)]
pub use compat::*;
pub use live::Live;
pub use midi_map::MidiMap;
pub use playback::Playback;
pub use session::{Attempt, Inbox, Intent, Session, Status, Unopened};
