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
    /// How long what was drawn took, when that was last looked at.
    drawn_s: Option<f32>,
}

impl Length {
    pub fn usual<I: Instrument>() -> Self {
        Self { seconds: I::HOLD_S as f32, looped: I::LOOPS.then_some(false), drawn_s: None }
    }

    /// Takes become as long as what is drawn whenever that changes. A length that is typed holds until then.
    pub fn follow<I: Instrument>(&mut self, drawn_s: Option<f64>) {
        let drawn_s = drawn_s.map(|drawn_s| LENGTH.snap(drawn_s));
        let before_s = std::mem::replace(&mut self.drawn_s, drawn_s);
        match drawn_s {
            Some(drawn_s) if before_s != Some(drawn_s) => self.seconds = drawn_s,
            None if before_s == Some(self.seconds) => self.seconds = I::HOLD_S as f32,
            _ => {}
        }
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
        let button = Button::text(name).lit(*looped);
        let help = "New and exported takes lead seamlessly into their own start, and are marked as loops.";
        *looped ^= button.show(ui, area).on_hover_text(help).clicked();
    }
}
