//! Trains Rustle's networks on the user's computer, within a budget of time.
//!
//! An [`Objective`] says what a network's gradients are on one batch, usually through [`loss`]. [`train`] is the one
//! loop: it sets the pace and the learning rate, and runs the optimiser. [`prove`] has the two objectives that Steps and
//! Elements share.

#![forbid(unsafe_code)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod basis;
pub mod loss;
mod optimiser;
mod pace;
pub mod prove;
mod soap;
mod train;

pub use pace::pace;
pub use train::{Budget, Gradients, Objective, Progress, Schedule, train};
