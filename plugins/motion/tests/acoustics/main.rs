//! What Motion must sound like, and what it must find in an animation.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod animations;
mod synthesis;
