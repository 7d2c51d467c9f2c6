//! The editor that every instrument shares. An instrument brings only its [`Picture`].
//!
//! [`Editor`] draws into any egui context, and changes the plugin only through a [`Desk`]. Windows,
//! drag-out and drops are in [`desktop`].

mod audition;
mod chooser;
mod compat;
mod cues;
mod desk;
pub mod desktop;
mod editable;
mod fingers;
mod frame;
mod guide;
mod history;
pub mod icons;
pub mod layout;
mod midi_learn;
mod paths;
pub mod preferences;
pub mod settings;
mod shelf;
mod source;
mod takes;
pub mod task;
pub mod theme;
mod tile;
pub mod widgets;
mod wording;

pub use chooser::Purpose;
#[doc(hidden)]
#[expect(deprecated)]
pub use compat::Hit;
pub use desk::{Desk, Host, PlayedNote};
pub use editable::{Editable, Picture};
pub use egui;
pub use frame::{DEFAULT_SIZE, Editor, MIN_SIZE};
pub use guide::guide_bar;
pub use shelf::Shelf;
#[doc(hidden)]
pub use takes::TAKES_SEED;
