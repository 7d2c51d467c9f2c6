//! What Transfer must sound like, measured on known sources.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod detail;
mod files;
mod learning;
mod playing;
mod singing;
mod support;
