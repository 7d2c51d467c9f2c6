//! Neural networks: their ONNX files, the runtimes that run them, and what is needed to stream and
//! to train small ones natively.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod autoencoder;
pub mod band_net;
pub mod card;
mod file;
mod known;
pub mod layers;
pub mod mlp;
pub mod onnx;
pub mod optimiser;
pub mod prove;
pub mod runtime;
pub mod shapes;
pub mod stock;

pub use card::Card;
pub use file::{LIMIT_MB, ModelFile};
