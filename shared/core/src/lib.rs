//! The [`Instrument`] trait, and all that it takes to play one.
//!
//! ```text
//! bytes --> Preset --(Patch::build)--> Sound --> Engine's voices --> audio
//! ```
//!
//! A host drives an [`Engine`] a block at a time, and [`offline`] drives one through a score. Without its features, this
//! crate uses no disk, threads or clock.

#![forbid(unsafe_code)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod abilities;
pub mod baked;
mod cache;
mod compat;
pub mod cues;
#[cfg(feature = "disk")]
pub mod disk;
mod engine;
mod event;
pub mod expression;
mod factory;
mod input;
mod instrument;
pub mod intake;
mod job;
mod lesson;
pub mod midi;
pub mod offline;
mod output;
pub mod param;
mod patch;
pub mod preset;
pub mod room;
pub mod script;
mod space;
mod take;
pub mod trace;

pub use cache::Cache;
pub use engine::{Engine, MAX_BLOCK};
pub use event::{Event, Keys};
pub use factory::{Factory, built_in};
pub use input::{Input, MonoFold};
pub use instrument::{Instrument, Note, Voice};
pub use job::{Cancelled, Job};
pub use lesson::Lesson;
pub use param::{Param, Values};
pub use patch::{Loaded, Patch};
pub use preset::Preset;
pub use space::Convolvers;
pub use take::Take;
