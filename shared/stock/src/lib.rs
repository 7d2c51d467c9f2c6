//! The factory sounds that more than one instrument plays. An instrument never imports another, so they are here.

#![forbid(unsafe_code)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod fire;
pub mod hits;
pub mod impacts;
