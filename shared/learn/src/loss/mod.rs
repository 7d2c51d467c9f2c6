//! How far a network's sound is from a recording.

mod spectral;
mod synthesis;

pub use spectral::{Errors, SpectralLoss, Weighting};
pub use synthesis::{FRAMES, Report, Stretch, SynthesisLoss};
