//! Play, the strip of takes, and the ways out to files.

use super::Editor;
use super::length::LENGTH;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::takes::{Driver, MAX_KEPT, PLACES};
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::tile::Home;
use crate::widgets::{self, Button};
use crate::{Desk, Editable, desktop};
use egui::{Align, Rect, Stroke, StrokeKind, Ui};
use rustle_core::Values;
use rustle_files::folders;

const FRESH_TAKES: u64 = 4;

impl<I: Editable> Editor<I> {
    pub(super) fn footer(&mut self, ui: &mut Ui, mut area: Rect) {
        let desk = &mut self.desk;
        self.play.show(ui, area.cut_left(area.height(), GAP), desk);
        self.length.follow::<I>(I::drawn_s(&desk.status.patch, &desk.values));
        let mut right = area.cut_right(132.0, GAP);
        let mut bottom = right.cut_bottom(CONTROL_HEIGHT + 2.0, 4.0);
        if Button::icon(Icon::Folder, "Show the Renders folder")
            .show(ui, bottom.cut_right(bottom.height(), 4.0))
            .clicked()
        {
            desk.report(folders::renders().and_then(|folder| desktop::show_folder(&folder)));
        }
        if Button::text("Export…").with(Icon::Export).show(ui, bottom).clicked() {
            self.export.open(desk, &self.takes);
        }
        let driver = desk.driver_for_takes(desk.session.link.rate());
        let sustains = I::sustains(&desk.values) && matches!(driver, Driver::Note);
        let fresh = Button::text("New takes")
            .with(Icon::Plus)
            .enabled(desk.ready().is_some())
            .show(ui, right)
            .on_hover_text(match driver {
                Driver::Note => "Makes takes that have not been played.",
                Driver::Cues(_) => "Makes other takes of all the cues.",
                _ => "Makes other takes of the guide.",
            });
        if let Some(loaded) = desk.ready().filter(|_| fresh.clicked()) {
            let mut first = self.length.of(self.takes.fresh(FRESH_TAKES));
            if let Some(guide) = driver.performance() {
                first.hold_s = Some(guide.main.seconds());
                first.looped = false;
            }
            let count = if driver.long_s::<I>(&first, &desk.values).is_some() { 1 } else { FRESH_TAKES };
            for index in 0..count {
                let slot = self.takes.add(first.after(index), desk.values_for_new(&driver), loaded.clone());
                slot.driver = driver.clone();
            }
            self.takes.kept_page = None;
            desk.succeed();
            ui.ctx().request_repaint();
        }
        if sustains {
            let mut column = area.cut_right(72.0, GAP);
            if self.length.looped.is_some() {
                self.length.loop_switch(ui, column.cut_bottom(22.0, 2.0), "Loop");
            }
            let mut length = column.band(40.0);
            widgets::text(
                ui,
                length.cut_top(16.0, 2.0),
                Align::Center,
                "Take length",
                theme::label(),
                theme::DIM,
            );
            let typed = widgets::number_field(ui, length, &LENGTH, self.length.seconds);
            self.length.seconds = typed.and_then(|typed| desk.report(typed)).unwrap_or(self.length.seconds);
        }

        self.strip(ui, area);
    }

    fn strip(&mut self, ui: &Ui, area: Rect) {
        let shown = self.takes.shown(ui.rect_contains_pointer(area));
        if shown.is_empty() {
            ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
            let advice = match I::EFFECT {
                true => {
                    "Perform at the input, load a guide or play a note. Then drag the take onto the timeline."
                }
                false => "Play a note, or press New takes. Then drag one onto the timeline.",
            };
            return widgets::message(ui, area, Align::Center, advice, theme::body(), theme::FAINT);
        }
        let home = Home::Strip { has_room: self.takes.kept().count() < MAX_KEPT };
        for column in 0..PLACES {
            let place = area.column(column, PLACES, 4.0);
            match self.takes.slots.iter_mut().find(|slot| shown.get(column) == Some(&slot.number)) {
                Some(slot) => self.tiles.show(ui, place, &mut self.desk, slot, home),
                None => {
                    let line = Stroke::new(1.0, theme::PANEL);
                    ui.painter().rect_stroke(place, theme::RADIUS, line, StrokeKind::Inside);
                }
            }
        }
    }

    /// Cuts the switch to the kept takes, and their pages, off the right of `row`.
    pub(super) fn kept_switch(&mut self, ui: &Ui, row: &mut Rect) {
        let (count, pages) = (self.takes.kept().count(), self.takes.kept_pages());
        if count == 0 {
            return;
        }
        let caption = format!("Kept {count}");
        let switch = Button::text("Kept takes").caption(&caption).lit(self.takes.kept_page.is_some());
        let switch = switch.show(ui, row.cut_right(72.0, GAP / 2.0).band(22.0));
        if switch.on_hover_text("Shows only the takes that you kept.").clicked() {
            self.takes.kept_page = self.takes.kept_page.xor(Some(0));
        }
        let Some(page) = self.takes.kept_page.as_mut().filter(|_| pages > 1) else { return };
        for (icon, name, step) in
            [(Icon::Next, "Later kept takes", 1), (Icon::Previous, "Earlier kept takes", pages - 1)]
        {
            if Button::icon(icon, name).flat().show(ui, row.cut_right(22.0, 0.0).band(22.0)).clicked() {
                *page = (*page + step) % pages;
            }
        }
    }
}

impl<I: Editable> Desk<I> {
    /// The controls as they are, but for those that would make a note repeat an earlier take.
    pub(super) fn values_for_new(&self, driver: &Driver) -> Values {
        let settings = if matches!(driver, Driver::Note) { I::FOR_NEW_TAKES } else { &[] };
        self.values.with::<I>(settings).unwrap_or(self.values)
    }
}
