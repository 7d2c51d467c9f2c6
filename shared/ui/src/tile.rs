//! One take's tile: click to hear it, drag it out as a file, keep it or save it.

use crate::icons::{self, Icon};
use crate::layout::Cut;
use crate::takes::{Driver, MAX_KEPT, Slot};
use crate::widgets::list_row;
use crate::{Desk, PlayedNote, desktop, theme, widgets};
use egui::{
    Align, CursorIcon, PointerButton, Popup, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, vec2,
};
use rustle_core::Instrument;
use std::sync::Arc;

/// Where a tile is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    /// With whether another take can be kept.
    Strip {
        has_room: bool,
    },
    Shelf,
    Cues,
}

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
        home: Home,
    ) {
        let kind = match home {
            Home::Strip { .. } => "Take",
            Home::Shelf => "Number",
            Home::Cues => "Phrase",
        };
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
            if slot.is_kept { accent } else { theme::DIM },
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
        if is_hot || slot.is_kept {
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
            if let Some(file) = desk.report(file) {
                desk.announce(format!("{} is in the Renders folder.", crate::paths::file_name(&file)));
                desk.dragged = Some(file);
            }
        }
        let cursor = if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Grab };
        let response = response
            .on_hover_and_drag_cursor(cursor)
            .on_hover_text("Click to hear it, drag it onto the timeline, or right-click to save it.");
        if let Home::Strip { has_room } = home {
            keep_button(ui, area, desk, slot, has_room);
        }
        menu(&response, desk, slot, home);
    }
}

pub fn toggle_kept<I: Instrument>(desk: &mut Desk<I>, slot: &mut Slot<I>, has_room: bool) {
    if slot.is_kept || has_room {
        slot.is_kept ^= true;
        desk.succeed();
    } else {
        desk.session.fail(&format!("at most {MAX_KEPT} takes can be kept; export them, and let some go"));
    }
}

fn keep_button<I: Instrument>(ui: &Ui, tile: Rect, desk: &mut Desk<I>, slot: &mut Slot<I>, has_room: bool) {
    let area = Rect::from_min_max(tile.max - vec2(22.0, 22.0), tile.max);
    let button =
        widgets::sense(ui, area, Role::CheckBox, &format!("Keep take {}", slot.number), Sense::CLICK);
    let (fill, ink) = match (slot.is_kept, button.hovered()) {
        (true, _) => (theme::accent(ui), theme::WELL),
        (false, true) => (theme::HOVERED, theme::TEXT),
        (false, false) => (theme::PANEL, theme::FAINT),
    };
    ui.painter().circle_filled(area.center(), 8.0, fill);
    icons::paint_tick(ui.painter(), area.center(), ink);
    if button.on_hover_text("Keeps this take. Export writes kept takes under their numbers.").clicked() {
        toggle_kept(desk, slot, has_room);
    }
}

fn menu<I: Instrument>(tile: &Response, desk: &mut Desk<I>, slot: &mut Slot<I>, home: Home) {
    Popup::context_menu(tile).show(|ui| {
        ui.set_width(160.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        if let Home::Strip { has_room } = home
            && list_row(ui, Some(Icon::Record), if slot.is_kept { "Let go" } else { "Keep" }, false).clicked()
        {
            toggle_kept(desk, slot, has_room);
        }
        if list_row(ui, Some(Icon::Save), "Save as…", false).clicked() {
            desk.wants_saved = Some(slot.recipe());
        }
        if let Some(performance) = slot.driver.performance().cloned()
            && list_row(ui, Some(Icon::Play), "Use as the guide", false).clicked()
        {
            desk.set_guide(ui.ctx(), move |_| Ok(performance));
        }
        if list_row(ui, Some(Icon::Folder), "Show in folder", false).clicked() {
            let file = slot.file(&desk.label_for(&slot.patch.name));
            desk.report(file.and_then(|file| desktop::show_folder(file.parent().unwrap_or(&file))));
        }
    });
}
