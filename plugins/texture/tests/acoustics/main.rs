//! What Texture does to sounds whose properties are known.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod channels;
mod glide;
mod scenes;
mod sources;
mod support;
mod walk;
