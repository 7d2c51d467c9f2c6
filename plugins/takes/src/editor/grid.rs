//! Numbered takes: those that were kept, and then new ones.

use crate::params::MAX_TAKE;
use crate::{MAX_KEPT, Takes};
use rustle_ui::egui::{Rect, Ui};
use rustle_ui::icons::Icon;
use rustle_ui::layout::Cut;
use rustle_ui::widgets::Button;
use rustle_ui::{Desk, Shelf};

const COLUMNS: usize = 8;
const PLACES: usize = 2 * COLUMNS;

#[derive(Default)]
pub struct Grid {
    shelf: Shelf<Takes>,
    /// The number in each place, and the highest that has been offered.
    numbers: Vec<u32>,
    highest: u32,
    /// The first of the kept takes that is shown, when there are more than places.
    first_kept: usize,
}

impl Grid {
    fn fresh(&mut self, kept: &[u32]) -> u32 {
        self.highest = kept.iter().copied().filter(|&number| number < MAX_TAKE).fold(self.highest, u32::max)
            % MAX_TAKE
            + 1;
        self.highest
    }

    /// Keeps what was kept, a page of it at a time, and replaces the rest.
    fn deal(&mut self, kept: &[u32]) {
        self.first_kept = if self.first_kept < kept.len() { self.first_kept } else { 0 };
        self.numbers = kept.iter().copied().skip(self.first_kept).take(PLACES).collect();
        self.first_kept += PLACES;
        while self.numbers.len() < PLACES {
            let number = self.fresh(kept);
            self.numbers.push(number);
        }
    }

    pub fn show(&mut self, ui: &Ui, mut area: Rect, desk: &mut Desk<Takes>) {
        let kept = desk.status.patch.data.kept.clone();
        let more = Button::text("More takes").caption("Others").show(ui, area.cut_right(56.0, 4.0));
        if more
            .on_hover_text(format!("Replaces the takes that are not kept. {} are kept.", kept.len()))
            .clicked()
            || self.numbers.is_empty()
        {
            self.deal(&kept);
        }
        let (take, height) = (desk.param("take").0, area.height() / 2.0 - 2.0);
        self.shelf.update(ui, desk, &self.numbers, |number, values| values.0[take] = number as f32);
        let rows = [area.cut_top(height, 4.0), area];
        for (place, number) in self.numbers.clone().into_iter().enumerate() {
            let (mut cell, is_kept) =
                (rows[place / COLUMNS].column(place % COLUMNS, COLUMNS, 4.0), kept.contains(&number));
            let mut buttons = cell.cut_bottom(20.0, 1.0);
            self.shelf.tile(ui, cell, desk, number, is_kept);
            let discard = Button::icon(Icon::Close, &format!("Discard {number}"))
                .flat()
                .show(ui, buttons.cut_right(24.0, 1.0))
                .clicked();
            let name = format!("Keep {number}");
            let keep = if is_kept {
                Button::text(&name).caption("Kept").primary()
            } else {
                Button::text(&name).caption("Keep").flat().enabled(kept.len() < MAX_KEPT)
            };
            let toggles = keep.show(ui, buttons).clicked();
            if is_kept && (toggles || discard) {
                desk.edit_patch(|patch| patch.data.kept.retain(|other| *other != number));
            } else if toggles {
                desk.edit_patch(|patch| patch.data.kept.push(number));
            }
            if discard {
                self.numbers[place] = self.fresh(&kept);
            }
        }
    }
}
