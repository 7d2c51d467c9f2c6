//! What Steps must sound like.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod events;
mod gaits;
mod support;
mod surfaces;
