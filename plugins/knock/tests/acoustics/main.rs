//! What Knock must sound like.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod engines;
mod performance;
mod space;
mod support;
