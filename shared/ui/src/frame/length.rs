//! How long fresh and exported takes of a sustained sound are, and whether they loop.

use crate::widgets::Button;
use egui::{Rect, Ui};
use rustle_core::offline::MAX_SECONDS;
use rustle_core::{Instrument, Param, Take};

pub const LENGTH: Param =
    Param::number("Length", [0.05, MAX_SECONDS as f32], 2.0, "s").decimals(2).id("Length");

pub struct Length {
    pub seconds: f32,
    /// `None` if the instrument makes no loops.
    pub looped: Option<bool>,
}

impl Length {
    pub fn usual<I: Instrument>() -> Self {
        Self { seconds: I::HOLD_S as f32, looped: I::LOOPS.then_some(false) }
    }

    pub fn of(&self, take: Take) -> Take {
        Take {
            hold_s: Some((f64::from(self.seconds) * 100.0).round() / 100.0),
            looped: self.looped == Some(true),
            ..take
        }
    }

    pub fn loop_switch(&mut self, ui: &Ui, area: Rect, name: &str) {
        let Some(looped) = &mut self.looped else { return };
        let button = if *looped { Button::text(name).primary() } else { Button::text(name) };
        let help = "New and exported takes lead seamlessly into their own start, and are marked as loops.";
        *looped ^= button.show(ui, area).on_hover_text(help).clicked();
    }
}
