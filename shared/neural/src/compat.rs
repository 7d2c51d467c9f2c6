//! The paths of 0.1.0, for programs that were written against it.
//!
//! These now live in crates that depend on this one, and so cannot be re-exported from it. Their files are compiled here
//! a second time instead, and left out of any program that does not call them.

#[path = "../../stock/src/fire.rs"]
mod fire;
#[path = "../../stock/src/impacts.rs"]
mod impacts;
#[path = "../../learn/src/optimiser.rs"]
pub mod optimiser;

pub mod stock {
    pub use super::fire::{MODEL as FIRE, sound as fire};
    pub use super::impacts::{AUTOENCODER, latent, sound};
}
