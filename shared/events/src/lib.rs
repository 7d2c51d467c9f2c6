//! Sounds as chains of coherent events.
//!
//! A contact is many partials that start together, and noise under any envelope is not. So a sound is cut where something
//! new begins, and each event keeps its own fine structure:
//!
//! - [`Take::recorded`] keeps the recording's own samples, each event with its natural decay.
//! - [`Take::fitted`] keeps no audio: an event is damped sinusoids ([`Atom`]s) and the levels of the noise that they leave.
//!
//! A [`Pool`] knows which events of different takes can stand in for each other. A [`Chain`] walks through it to make a take
//! that never was, and a [`Player`] sounds the events on the audio thread. Off it, a [`Sequence`] makes such takes
//! whole, and an [`Object`] adds the modes that ring for longer than any event.

#![forbid(unsafe_code)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod chain;
mod cuts;
mod event;
mod fit;
mod noise;
mod object;
mod play;
mod pool;
mod recorded;
mod sequence;
pub mod stored;
mod warp;

pub use chain::{Chain, Link};
pub use event::{Atom, Event, Role, Take};
pub use fit::FIT_RATE;
pub use object::Object;
pub use play::{Manner, Player};
pub use pool::Pool;
pub use sequence::Sequence;
