//! Plays Rustle's presets live, in a game or any other program.
//!
//! A designer saves a preset in the plugin. You open it as a [`Sound`], and make a [`Player`] for each thing that
//! makes that sound. Every note is a new take.
//!
//! ```
//! # let preset = br#"{"rustle_format":1,"instrument":"steps","patch":{}}"#;
//! let sound = rustle::Sound::from_bytes(preset)?;
//! let mut player = sound.player(48_000);
//! player.set("pace", 140.0)?;
//! player.note_on(60, 0.8);
//!
//! let (mut left, mut right) = ([0.0; 4800], [0.0; 4800]);
//! player.render(&[], [&mut left, &mut right]);
//! assert!(left.iter().any(|&x| x != 0.0));
//! # anyhow::Ok(())
//! ```
//!
//! # Two threads
//!
//! [`Player::split`] gives a [`Remote`] for the game's thread and a [`Renderer`] for the audio thread. They share a
//! wait-free queue. The renderer never allocates, locks or waits.
//!
//! ```
//! let impact = rustle::Kind::find("impact").expect("it is one of the features");
//! let (mut remote, mut renderer) = impact.factory("Steel Pan")?.player(48_000).split();
//! remote.set("size", 150.0)?;
//! remote.note_on(60, 0.8)?;
//!
//! let audio_thread = std::thread::spawn(move || {
//!     let mut stereo = [0.0; 2 * 256];
//!     renderer.mix_into(&mut stereo, 2);
//!     stereo
//! });
//! assert!(audio_thread.join().unwrap().iter().any(|&x| x != 0.0));
//! # anyhow::Ok(())
//! ```
//!
//! # Features
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `impact`, `texture`, `transfer`, `steps`, `knock`, `morph`, `takes`, `motion`, `elements` | as `all` | That instrument |
//! | `codecs` | yes | MP3, FLAC and other compressed recordings, in a preset that is not baked |
//! | `factory` | yes | [`Kind::factory`]: the factory presets by name. Also the nine surfaces that Steps plays with `events` off. |
//! | `import` | yes | Recordings that a preset keeps in the library on disk |
//! | `learn` | yes | Fitting and training, for a preset that was saved before they ended |
//! | `kira` | no | An adapter for the kira audio library |
//!
//! A game needs only its instruments: `default-features = false, features = ["steps", "impact"]`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod command;
mod engine;
#[cfg(feature = "kira")]
pub mod kira;
mod list;
mod player;
mod remote;
mod renderer;
mod sound;

pub use list::{Kind, Listed, Visitor};
pub use player::Player;
pub use remote::Remote;
pub use renderer::Renderer;
pub use rustle_core::Param;
pub use sound::Sound;
