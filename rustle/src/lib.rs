//! Rustle's instruments, and a player for any of them.
//!
//! ```
//! let impact = rustle::Kind::find("impact").expect("it is one of the suite");
//! let mut player = impact.factory("Steel Pan")?.player(48_000);
//! player.set("size", 150.0)?;
//! player.note_on(60, 0.8);
//!
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! player.render(&[], [&mut left, &mut right]);
//! assert!(left.iter().any(|&x| x != 0.0));
//! # anyhow::Ok(())
//! ```
//!
//! A [`Kind`] is one of the instruments. A [`Sound`] is a preset that has been opened, and a [`Player`] plays one. Code
//! that needs an instrument's own type is a [`Visitor`].

#![forbid(unsafe_code)]

mod list;
mod player;
mod sound;

pub use list::{Kind, Listed, Visitor};
pub use player::Player;
pub use sound::Sound;
