//! Neural networks: their ONNX files, the runtimes that run them, and the layers of the small ones that stream natively.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod autoencoder;
pub mod band_net;
pub mod card;
#[cfg(feature = "compat")]
mod compat;
mod file;
mod known;
pub mod layers;
pub mod mlp;
pub mod onnx;
pub mod prove;
pub mod runtime;
pub mod shapes;

// The files that `compat` borrows know this crate by its name.
#[cfg(feature = "compat")]
extern crate self as rustle_neural;

pub use card::Card;
#[cfg(feature = "compat")]
#[doc(hidden)]
pub use compat::{optimiser, stock};
pub use file::{LIMIT_MB, ModelFile};
