//! The paths of 0.1.0, for programs that were written against it.
//!
//! The losses live in rustle-learn, which depends on this crate and so cannot be re-exported from it. Their files are
//! compiled here a second time instead.

#[path = "../../learn/src/loss/spectral.rs"]
pub mod spectral;
#[path = "../../learn/src/loss/synthesis.rs"]
pub mod synthesis;

pub use spectral as spectral_loss;

pub mod rehearsal {
    pub use super::synthesis::{FRAMES, Report, Stretch, SynthesisLoss as Rehearsal};
}

#[deprecated = "it is called `one_pole_coefficient`"]
pub fn approach(corner_hz: f32, rate: f32) -> f32 {
    crate::filter::one_pole_coefficient(corner_hz, rate)
}
