//! The [`Instrument`] trait, and everything that instruments share around it.
//!
//! ```text
//! Patch --(worker: Instrument::build)--> Sound --(hand-over)--> Engine's voices --> audio
//! ```
//!
//! A [`Session`] owns the worker and the hand-over for one plugin instance. [`offline`] drives the
//! same [`Engine`] without a host. Nothing here knows the plugin framework.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod cache;
mod engine;
mod event;
pub mod export;
pub mod expression;
mod input;
mod instrument;
mod job;
pub mod lesson;
pub mod link;
mod live;
pub mod midi;
pub mod model;
pub mod offline;
mod output;
pub mod param;
mod patch;
pub mod preset;
pub mod prove;
pub mod room;
mod session;
mod space;
mod take;

pub use cache::Cache;
pub use engine::{Engine, MAX_BLOCK};
pub use event::{Event, Keys};
pub use input::Input;
pub use instrument::{Factory, Instrument, Note, Voice};
pub use job::{Cancelled, Job};
pub use lesson::Lesson;
pub use live::Live;
pub use param::{Param, Values};
pub use patch::{Loaded, Patch};
pub use preset::Preset;
pub use session::{Attempt, Inbox, Intent, Session, Status, Unopened};
pub use take::Take;
