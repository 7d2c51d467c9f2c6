//! What Impact finds in known sounds, and what its controls do to them.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod actions;
mod analysis;
mod controls;
mod noise;
mod support;
