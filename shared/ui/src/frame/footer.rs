//! Play, the strip of takes, and the ways out to files.

use super::Editor;
use super::export::Export;
use super::length::LENGTH;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::takes::{KEPT, MAX_HOLD_S, Slot};
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, list_row, meter::Meter};
use crate::{Desk, Editable, Hit, desktop};
use egui::{Align, CursorIcon, PointerButton, Popup, Rect, Role, Sense, Stroke, StrokeKind, Ui, vec2};
use rustle_files::folders;
use rustle_shell::{Event, Instrument, Keys, Take};
use std::path::PathBuf;
use std::sync::Arc;

const FRESH_TAKES: u64 = 4;
/// The Play button's note. Its own channel and id keep it apart from the host's notes.
const KEYS: Keys = Keys { channel: Some(15), key: Some(60), id: Some(i32::MAX) };

#[derive(Default)]
pub struct Footer {
    pub dragged: Option<PathBuf>,
    pub meter: Meter,
    is_holding: bool,
    /// The pointer has taken a take out of its tile.
    is_carrying: bool,
    /// The number of the take that was clicked, and when.
    previewing: Option<(u64, f64)>,
}

impl Footer {
    pub fn stop<I: Instrument>(&mut self, desk: &Desk<I>) {
        if std::mem::take(&mut self.is_holding) {
            desk.session.link.event(Event::NoteOff(KEYS));
        }
        if self.previewing.take().is_some() {
            desk.session.link.preview(None);
        }
    }

    fn preview<I: Instrument>(&mut self, desk: &mut Desk<I>, slot: &Slot<I>) {
        let Some(rendered) = &slot.rendered else { return };
        let rate = desk.session.link.rate();
        let audio = if rendered.audio.rate == rate {
            Some(rendered.audio.clone())
        } else {
            desk.report(rendered.audio.resampled(rate)).map(Arc::new)
        };
        if audio.is_some_and(|audio| desk.preview(audio)) {
            let held_s = slot.take.hold_s.filter(|_| I::sustains(&slot.values)).unwrap_or(0.0);
            desk.hit = Some(Hit {
                take: slot.take.clone(),
                values: slot.values,
                started_s: desk.now_s,
                ended_s: Some(desk.now_s + held_s),
            });
            self.previewing = Some((slot.number, desk.now_s));
        }
    }

    fn take<I: Instrument>(
        &mut self,
        ui: &Ui,
        area: Rect,
        desk: &mut Desk<I>,
        slot: &mut Slot<I>,
        export: &Export,
    ) {
        let (name, accent) = (format!("Take {}", slot.number), theme::accent(ui));
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let mut inside = area.shrink2(vec2(6.0, 4.0));
        let caption = inside.cut_top(13.0, 0.0);
        widgets::text(
            ui,
            caption,
            Align::Min,
            &slot.number.to_string(),
            theme::caption(),
            if slot.pinned { accent } else { theme::DIM },
        );
        let Some(rendered) = &slot.rendered else {
            widgets::text(
                ui,
                inside,
                Align::Center,
                if slot.is_held() { "playing" } else { "…" },
                theme::caption(),
                theme::FAINT,
            );
            return;
        };
        let response = widgets::sense(ui, area, Role::Button, &name, Sense::CLICK | Sense::DRAG);
        let playhead_s = self
            .previewing
            .filter(|(number, _)| *number == slot.number)
            .map(|(_, since_s)| desk.now_s - since_s);
        widgets::text(
            ui,
            caption,
            Align::Max,
            &format!(
                "{}{:.*} s",
                if slot.take.looped { "↻ " } else { "" },
                usize::from(rendered.seconds < 100.0),
                rendered.seconds
            ),
            theme::caption(),
            theme::FAINT,
        );
        let is_hot = response.hovered() || response.dragged();
        rendered.outline.paint(
            ui,
            inside,
            accent.gamma_multiply(if is_hot || playhead_s.is_some() { 1.0 } else { 0.7 }),
            playhead_s,
        );
        if is_hot || slot.pinned {
            ui.painter().rect_stroke(area, theme::RADIUS, Stroke::new(1.0, accent), StrokeKind::Inside);
        }

        let is_outside = response.interact_pointer_pos().is_some_and(|pointer| !area.contains(pointer));
        self.is_carrying &= !response.drag_started();
        if response.clicked() || (response.drag_stopped_by(PointerButton::Primary) && !self.is_carrying) {
            self.preview(desk, slot);
        } else if response.dragged_by(PointerButton::Primary) && is_outside && !self.is_carrying {
            self.is_carrying = true;
            self.dragged = desk.report(slot.file(&export.label_for(&slot.patch.name)));
            if let Some(file) = &self.dragged {
                desk.notice = format!("{} is in the Renders folder.", crate::paths::file_name(file));
            }
        }
        Popup::context_menu(&response).show(|ui| {
            ui.set_width(150.0);
            slot.pinned ^=
                list_row(ui, Some(Icon::Record), if slot.pinned { "Unpin" } else { "Pin" }, false).clicked();
            if list_row(ui, Some(Icon::Folder), "Show in folder", false).clicked() {
                desk.report(
                    slot.file(&export.label_for(&slot.patch.name))
                        .and_then(|file| desktop::show_folder(file.parent().unwrap_or(&file))),
                );
            }
        });
        let cursor = if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Grab };
        response.on_hover_and_drag_cursor(cursor).on_hover_text(
            "Click to hear it. Drag it onto the timeline, or right-click to pin it or find its file.",
        );
    }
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
        let sustains = I::sustains(&desk.values);
        let fresh = Button::text("New takes")
            .with(Icon::Plus)
            .enabled(desk.ready().is_some())
            .show(ui, right)
            .on_hover_text("Makes takes that have not been played.");
        if let Some(loaded) = desk.ready().filter(|_| fresh.clicked()) {
            let first = self.length.of(self.takes.fresh(FRESH_TAKES));
            let count = if sustains && first.hold_s > Some(MAX_HOLD_S) { 1 } else { FRESH_TAKES };
            (0..count).for_each(|index| _ = self.takes.add(first.after(index), desk.values, loaded.clone()));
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
            let advice = "Play a note, or press New takes. Then drag one onto the timeline.";
            return widgets::message(ui, area, Align::Center, advice, theme::body(), theme::FAINT);
        }
        for column in 0..KEPT {
            match self.takes.slots.iter_mut().find(|slot| shown.get(column) == Some(&slot.number)) {
                Some(slot) => footer.take(ui, area.column(column, KEPT, 4.0), desk, slot, &self.export),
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
