//! One take's tile: click to hear it, and drag it out as a file.

use crate::layout::Cut;
use crate::takes::{Driver, Slot};
use crate::{Desk, PlayedNote, theme, widgets};
use egui::{Align, CursorIcon, PointerButton, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, vec2};
use rustle_core::Instrument;
use std::sync::Arc;

#[derive(Default)]
pub struct Tiles {
    /// The pointer has taken a take out of its tile.
    is_carrying: bool,
    /// The number of the take that was clicked, and when.
    previewing: Option<(u64, f64)>,
}

impl Tiles {
    pub fn stop<I: Instrument>(&mut self, desk: &Desk<I>) {
        if self.previewing.take().is_some() {
            desk.session.link.preview(None);
        }
    }

    /// How much of a take has been heard, if it was the last to be clicked.
    pub fn playhead_s<I: Instrument>(&self, number: u64, desk: &Desk<I>) -> Option<f64> {
        self.previewing.filter(|(clicked, _)| *clicked == number).map(|(_, since_s)| desk.now_s - since_s)
    }

    fn preview<I: Instrument>(&mut self, desk: &mut Desk<I>, slot: &Slot<I>) {
        let Some(rendered) = &slot.rendered else { return };
        let rate = desk.session.link.rate();
        let audio = if rendered.audio.rate == rate {
            Some(rendered.audio.clone())
        } else {
            desk.report(rendered.audio.resampled(rate)).map(Arc::new)
        };
        if !audio.is_some_and(|audio| desk.preview(audio)) {
            return;
        }
        self.previewing = Some((slot.number, desk.now_s));
        if matches!(slot.driver, Driver::Note) {
            let held_s = slot.take.hold_s.filter(|_| I::sustains(&slot.values)).unwrap_or(0.0);
            desk.hit = Some(PlayedNote {
                take: slot.take.clone(),
                values: slot.values,
                started_s: desk.now_s,
                ended_s: Some(desk.now_s + held_s),
            });
        }
    }

    pub fn show<I: Instrument>(
        &mut self,
        ui: &Ui,
        area: Rect,
        desk: &mut Desk<I>,
        slot: &mut Slot<I>,
        kind: &str,
    ) -> Option<Response> {
        let (name, accent) = (format!("{kind} {}", slot.number), theme::accent(ui));
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let mut inside = area.shrink2(vec2(6.0, 4.0));
        let caption = inside.cut_top(13.0, 0.0);
        let origin = match slot.driver {
            Driver::Note => "",
            Driver::Guide(_) => " guide",
            Driver::Phrase(_) => " live",
            Driver::Cues(_) => " phrase",
        };
        let title = widgets::text(
            ui,
            caption,
            Align::Min,
            &format!("{}{origin}", slot.number),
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
            return None;
        };
        let response = widgets::sense(ui, area, Role::Button, &name, Sense::CLICK | Sense::DRAG);
        let playhead_s = self.playhead_s(slot.number, desk);
        let length = format!(
            "{}{:.*} s",
            if slot.take.looped { "↻ " } else { "" },
            usize::from(rendered.seconds < 100.0),
            rendered.seconds
        );
        // In a narrow window, it gives way to the title.
        let width = ui.painter().layout_no_wrap(length.clone(), theme::caption(), theme::FAINT).size().x;
        if title.right() + width < caption.right() {
            widgets::text(ui, caption, Align::Max, &length, theme::caption(), theme::FAINT);
        }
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
            // A phrase of cues may last minutes, so a second click stops it.
            let is_heard = playhead_s.is_some_and(|played_s| played_s < rendered.audio.seconds());
            if is_heard && matches!(slot.driver, Driver::Cues(_)) {
                self.stop(desk)
            } else {
                self.preview(desk, slot)
            }
        } else if response.dragged_by(PointerButton::Primary) && is_outside && !self.is_carrying {
            self.is_carrying = true;
            let file = slot.file(&desk.label_for(&slot.patch.name));
            desk.dragged = desk.report(file);
            if let Some(file) = &desk.dragged {
                desk.notice = format!("{} is in the Renders folder.", crate::paths::file_name(file));
            }
        }
        let cursor = if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Grab };
        Some(
            response
                .on_hover_and_drag_cursor(cursor)
                .on_hover_text("Click to hear it, or drag it onto the timeline."),
        )
    }
}
