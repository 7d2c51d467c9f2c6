//! Wind, rain and fans, a [block](crate::stream) at a time. Nothing here allocates.

use crate::pinned::Pinned;

mod bank;
pub mod fan;
pub mod rain;
pub mod wind;

pub use bank::{Band, Bank};

/// The amplitude at an intensity from 0 to 1. It is 1 at a half.
pub fn loudness(intensity: f32) -> f32 {
    (2.0 * intensity).pinned_powf(1.25)
}
