//! Everything that Rustle reads from or writes to a disk. Errors name the file and the cause, and
//! fit on one line when shown with `{:#}`.

#![forbid(unsafe_code)]

pub mod animation;
pub mod audio;
pub mod broadcast;
pub mod curve;
pub mod disk;
pub mod folders;
pub mod force_plate;
pub mod hit;
pub mod layout;
pub mod midi;
pub mod source;
pub mod text;
pub mod ucs;
pub mod wav_writer;

pub use audio::Audio;
pub use source::Source;
