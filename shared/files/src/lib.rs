//! Rustle's file formats, from bytes or, with the feature `disk`, from paths. Errors name the file and the cause, and
//! fit on one line when shown with `{:#}`.

#![forbid(unsafe_code)]

pub mod animation;
pub mod audio;
#[cfg(feature = "disk")]
pub mod broadcast;
#[cfg(feature = "disk")]
mod compat;
pub mod cues;
pub mod curve;
#[cfg(feature = "disk")]
pub mod disk;
mod error;
#[cfg(feature = "disk")]
pub mod folders;
#[cfg(feature = "disk")]
pub mod force_plate;
pub mod kinds;
pub mod layout;
pub mod midi;
pub mod notes;
pub mod source;
mod table;
pub mod text;
pub mod timecode;
#[cfg(feature = "disk")]
pub mod tracks;
pub mod ucs;
#[cfg(feature = "disk")]
pub mod wav_writer;

pub use audio::Audio;
#[cfg(feature = "disk")]
#[doc(hidden)]
#[expect(deprecated)]
pub use compat::hit;
pub use source::Source;
