//! The window's size and zoom.

use super::MIN_SIZE;
use crate::preferences::Preferences;
use crate::widgets::{self, Button, list_row};
use crate::{Desk, theme};
use egui::{CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, ViewportCommand, vec2};
use rustle_core::Instrument;

const ZOOMS_PERCENT: [u8; 8] = [75, 90, 100, 110, 125, 150, 175, 200];
/// A window that is too small is left alone until it has been still for this long.
const STILL_S: f64 = 0.4;

/// The window grows and shrinks with the zoom, so the layout stays as it is.
pub fn zoom_menu<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>) {
    let current = (100.0 * ui.ctx().zoom_factor()).round() as u8;
    let caption = format!("{current}%");
    let button = Button::text("Zoom").caption(&caption).flat().show(ui, area);
    widgets::menu(&button.on_hover_text("Draws the window larger or smaller."), 80.0, |ui| {
        for percent in ZOOMS_PERCENT {
            if list_row(ui, None, &format!("{percent}%"), percent == current).clicked() {
                let zoom = f32::from(percent) / 100.0;
                ui.ctx().set_zoom_factor(zoom);
                desk.report(Preferences::update(|preferences| preferences.set_zoom(zoom)));
                ui.close();
            }
        }
    });
}

/// For hosts that give a plugin's window no edge to drag.
pub fn resize_corner(ui: &Ui) {
    let window = ui.ctx().content_rect();
    let area = Rect::from_min_max(window.max - Vec2::splat(16.0), window.max);
    let corner = widgets::sense(ui, area, Role::Splitter, "Resize", Sense::DRAG);
    if let Some(pointer) = corner.interact_pointer_pos().filter(|_| corner.drag_delta() != Vec2::ZERO) {
        let size = (pointer.to_vec2() + Vec2::splat(8.0)).max(MIN_SIZE.into());
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size.round()));
    }
    for reach in [7.0, 11.0] {
        let colour = if corner.hovered() { theme::DIM } else { theme::HOVERED };
        ui.painter().line_segment(
            [window.max - vec2(reach, 3.0), window.max - vec2(3.0, reach)],
            Stroke::new(1.2, colour),
        );
    }
    corner.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
}

/// The desktop knows only the least size at the least zoom, so it lets a window of its own get too small for the others.
#[derive(Default)]
pub struct Guard {
    /// The size that is too small, and since when it has been so unless it has been answered.
    seen: Option<(Vec2, Option<f64>)>,
}

impl Guard {
    pub fn update(&mut self, ui: &Ui, now_s: f64) {
        let size = ui.ctx().content_rect().size();
        let wanted = size.max(MIN_SIZE.into());
        self.seen.take_if(|(seen, _)| *seen != size);
        if (wanted - size).max_elem() < 1.0 {
            return;
        }
        let (_, since_s) = self.seen.get_or_insert((size, Some(now_s)));
        if since_s.take_if(|since_s| now_s - *since_s > STILL_S).is_some() {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(wanted));
        } else if since_s.is_some() {
            ui.ctx().request_repaint_after_secs(STILL_S as f32);
        }
    }
}
