//! Neural networks: their ONNX files, the runtimes that run them, and the layers of the small ones that stream natively.

// Without a runtime, what only its trial runs use is left over.
#![cfg_attr(not(feature = "rten"), allow(unused_imports))]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

#[cfg(feature = "rten")]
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
#[cfg(feature = "rten")]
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
