//! Play, the strip of takes, and the ways out to files.

use super::Editor;
use super::length::LENGTH;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::takes::{Driver, KEPT, Slot};
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::tile::Tiles;
use crate::widgets::{self, Button, list_row, meter::Meter};
use crate::{Desk, Editable, desktop};
use egui::{Align, Popup, Rect, Response, Stroke, StrokeKind, Ui};
use rustle_core::{Event, Instrument, Keys, Take};
use rustle_files::folders;

const FRESH_TAKES: u64 = 4;
/// The Play button's note. Its own channel and id keep it apart from the host's notes.
const KEYS: Keys = Keys { channel: Some(15), key: Some(60), id: Some(i32::MAX) };

#[derive(Default)]
pub struct Footer {
    pub meter: Meter,
    is_holding: bool,
    tiles: Tiles,
}

impl Footer {
    pub fn stop<I: Instrument>(&mut self, desk: &Desk<I>) {
        if std::mem::take(&mut self.is_holding) {
            desk.session.link.event(Event::NoteOff(KEYS));
        }
        self.tiles.stop(desk);
    }
}

fn pin_menu<I: Instrument>(tile: Option<Response>, desk: &mut Desk<I>, slot: &mut Slot<I>) {
    let Some(response) = tile.map(|tile| tile.on_hover_text("Right-click to pin it or find its file."))
    else {
        return;
    };
    Popup::context_menu(&response).show(|ui| {
        ui.set_width(150.0);
        slot.pinned ^=
            list_row(ui, Some(Icon::Record), if slot.pinned { "Unpin" } else { "Pin" }, false).clicked();
        if let Some(performance) = slot.driver.performance().cloned()
            && list_row(ui, Some(Icon::Play), "Use as the guide", false).clicked()
        {
            desk.set_guide(ui.ctx(), move |_| Ok(performance));
        }
        if list_row(ui, Some(Icon::Folder), "Show in folder", false).clicked() {
            desk.report(
                slot.file(&desk.label_for(&slot.patch.name))
                    .and_then(|file| desktop::show_folder(file.parent().unwrap_or(&file))),
            );
        }
    });
}

impl<I: Editable> Editor<I> {
    pub(super) fn footer(&mut self, ui: &mut Ui, mut area: Rect) {
        self.play_button(ui, area.cut_left(area.height(), GAP));
        let (desk, footer) = (&mut self.desk, &mut self.footer);
        let mut right = area.cut_right(132.0, GAP);
        let mut bottom = right.cut_bottom(CONTROL_HEIGHT + 2.0, 4.0);
        if Button::icon(Icon::Folder, "Show the Renders folder")
            .show(ui, bottom.cut_right(bottom.height(), 4.0))
            .clicked()
        {
            desk.report(folders::renders().and_then(|folder| desktop::show_folder(&folder)));
        }
        if Button::text("Export…").with(Icon::Export).show(ui, bottom).clicked() {
            self.export.open(desk);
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
                let slot = self.takes.add(first.after(index), desk.values, loaded.clone());
                slot.driver = driver.clone();
            }
            ui.ctx().request_repaint();
        }
        if sustains {
            let mut column = area.cut_right(64.0, GAP);
            if self.length.looped.is_some() {
                self.length.loop_switch(ui, column.cut_bottom(22.0, 2.0), "Loop");
            }
            let mut length = column.band(40.0);
            widgets::text(
                ui,
                length.cut_top(16.0, 2.0),
                Align::Center,
                LENGTH.name,
                theme::label(),
                theme::DIM,
            );
            let typed = widgets::number_field(ui, length, &LENGTH, self.length.seconds);
            self.length.seconds = typed.and_then(|typed| desk.report(typed)).unwrap_or(self.length.seconds);
        }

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
        for column in 0..KEPT {
            match self.takes.slots.iter_mut().find(|slot| shown.get(column) == Some(&slot.number)) {
                Some(slot) => pin_menu(
                    footer.tiles.show(ui, area.column(column, KEPT, 4.0), desk, slot, "Take"),
                    desk,
                    slot,
                ),
                None => {
                    _ = ui.painter().rect_stroke(
                        area.column(column, KEPT, 4.0),
                        theme::RADIUS,
                        Stroke::new(1.0, theme::PANEL),
                        StrokeKind::Inside,
                    )
                }
            }
        }
    }

    /// A sustained sound plays until the button is pressed again.
    fn play_button(&mut self, ui: &Ui, area: Rect) {
        let (icon, name) = if self.footer.is_holding { (Icon::Stop, "Stop") } else { (Icon::Play, "Play") };
        if !Button::icon(icon, name).primary().show(ui, area).clicked() {
            return;
        }
        let was_holding = self.footer.is_holding;
        self.footer.stop(&self.desk);
        if !was_holding {
            let (Take { velocity, moment, .. }, link) = (self.takes.fresh(1), &self.desk.session.link);
            let sustains = I::sustains(&self.desk.values);
            let was_sent = link.event(Event::NoteOn { keys: KEYS, velocity, moment: Some(moment) })
                && (sustains || link.event(Event::NoteOff(KEYS)));
            self.footer.is_holding = self.desk.ensure_heard(was_sent) && sustains;
        }
    }
}
