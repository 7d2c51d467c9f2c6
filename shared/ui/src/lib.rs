//! The editor that every instrument shares. An instrument brings only its [`Picture`].
//!
//! [`Editor`] draws into any egui context, and changes the plugin only through a [`Desk`]. Windows,
//! drag-out and drops are in [`desktop`].

mod chooser;
mod compat;
mod cues;
mod desk;
pub mod desktop;
mod frame;
mod guide;
mod history;
pub mod icons;
pub mod layout;
mod paths;
pub mod settings;
mod shelf;
mod takes;
pub mod task;
pub mod theme;
mod tile;
pub mod widgets;

pub use chooser::Purpose;
#[doc(hidden)]
#[expect(deprecated)]
pub use compat::Hit;
pub use desk::{Desk, Host, PlayedNote};
pub use egui;
pub use frame::{DEFAULT_SIZE, Editor, MIN_SIZE};
pub use guide::guide_bar;
pub use shelf::Shelf;

use rustle_core::Instrument;

/// An instrument that has an editor.
pub trait Editable: Instrument {
    const ACCENT: egui::Color32;
    /// Tells a new user what to load.
    const INVITATION: &'static str;
    /// The settings under which a [guide](guide_bar) is heard.
    const WITH_GUIDE: &'static [(&'static str, &'static str)] = &[];
    type Picture: Picture<Self>;
}

/// The middle of the window.
pub trait Picture<I: Instrument>: Default + Send {
    /// Draws into `area`. It may put controls at the right end of `toolbar`, and cut them off it.
    fn show(&mut self, ui: &mut egui::Ui, area: egui::Rect, toolbar: &mut egui::Rect, desk: &mut Desk<I>);
}
