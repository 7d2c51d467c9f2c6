//! The output meter.

use super::{sense, text};
use crate::layout::Cut;
use crate::theme;
use egui::{Align, Rect, Role, Sense, Ui};
use rustle_dsp::gain_to_db;

const FLOOR_DB: f32 = -60.0;
/// A tail that wavers about the floor does not clear the held peak.
const NEW_SOUND_DB: f32 = FLOOR_DB + 10.0;
const FALL_DB_PER_S: f32 = 70.0;
/// The limiter is at work above this.
const LIMITING_DB: f32 = -1.9;

pub struct Meter {
    levels_db: [f32; 2],
    /// The highest peak since the output was last silent.
    peak_db: f32,
}

impl Default for Meter {
    fn default() -> Self {
        Self { levels_db: [FLOOR_DB; 2], peak_db: FLOOR_DB }
    }
}

impl Meter {
    /// `peaks` are those since the last frame.
    pub fn show(&mut self, ui: &Ui, mut area: Rect, peaks: [f32; 2]) {
        let (fall, peaks_db) = (FALL_DB_PER_S * ui.input(|input| input.stable_dt), peaks.map(gain_to_db));
        if self.levels_db == [FLOOR_DB; 2] && peaks_db.iter().any(|&db| db > NEW_SOUND_DB) {
            self.peak_db = FLOOR_DB;
        }
        self.peak_db = self.peak_db.max(peaks_db[0]).max(peaks_db[1]);
        self.levels_db = [0, 1].map(|side| (self.levels_db[side] - fall).max(peaks_db[side]).max(FLOOR_DB));
        if self.levels_db != [FLOOR_DB; 2] {
            ui.ctx().request_repaint();
        }
        sense(ui, area, Role::Meter, "Output", Sense::hover())
            .on_hover_text("The output's peak. It turns red while the limiter works.");
        let colour = |db: f32, usual| if db > LIMITING_DB { theme::ALARM } else { usual };
        let readout =
            if self.peak_db > FLOOR_DB { format!("{:.1} dB", self.peak_db) } else { "-∞ dB".to_owned() };
        text(
            ui,
            area.cut_right(50.0, 4.0),
            Align::Max,
            &readout,
            theme::caption(),
            colour(self.peak_db, theme::DIM),
        );
        let mut bars = area.band(10.0);
        for db in self.levels_db {
            let bar = bars.cut_top(4.0, 2.0);
            ui.painter().rect_filled(bar, 2, theme::RAISED);
            if db > FLOOR_DB {
                ui.painter().rect_filled(
                    bar.with_max_x(bar.left() + bar.width() * (1.0 - db / FLOOR_DB)),
                    2,
                    colour(db, theme::accent(ui)),
                );
            }
        }
    }
}
