//! The status line.

use super::Editor;
use crate::Editable;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button};
use egui::{Align, CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, ViewportCommand, vec2};

/// Work that is quicker than this, like rebuilding after an edit, is not worth a progress bar.
const PATIENCE_S: f64 = 0.15;

impl<I: Editable> Editor<I> {
    pub(super) fn status(&mut self, ui: &Ui, mut area: Rect) {
        resize_corner(ui);
        area.cut_right(GAP, 0.0);
        self.footer.meter.show(ui, area.cut_right(190.0, 2.0 * GAP), self.desk.session.link.peaks());

        let exporting = self.export.job().map(|job| ("Exporting", job.progress()));
        let doing = match (self.desk.session.is_restoring(), self.desk.is_learning()) {
            (true, _) => "Opening",
            (false, true) => "Learning",
            (false, false) => "Analysing",
        };
        let analysing = self.desk.status.progress.map(|done| (doing, done));
        let work = exporting.or(analysing).or(self.takes.job().map(|job| ("Rendering", job.progress())));
        let since_s = ui.data_mut(|data| {
            let since_s = data.get_temp_mut_or(ui.scope_id().with("working since"), None);
            *since_s = work.map(|_| since_s.unwrap_or(self.desk.now_s));
            *since_s
        });
        if let Some((what, done)) =
            work.filter(|_| since_s.is_some_and(|since_s| self.desk.now_s - since_s > PATIENCE_S))
        {
            widgets::message(ui, area.cut_left(64.0, GAP), Align::Min, what, theme::label(), theme::TEXT);
            let bar = area.cut_left(220.0, GAP).band(4.0);
            ui.painter().rect_filled(bar, 2, theme::RAISED);
            ui.painter().rect_filled(bar.with_max_x(bar.left() + done * bar.width()), 2, I::ACCENT);
            if Button::text("Cancel")
                .caption(if what == "Learning" { "Stop" } else { "Cancel" })
                .flat()
                .show(ui, area.cut_left(60.0, 0.0).band(22.0))
                .clicked()
            {
                self.export
                    .job()
                    .or(self.takes.job().filter(|_| analysing.is_none()))
                    .map_or_else(|| self.desk.session.cancel(), |job| job.cancel());
            }
        } else if let Some(lack) = self.desk.ready().and_then(|loaded| loaded.lacks(&self.desk.values)) {
            widgets::message(
                ui,
                area,
                Align::Min,
                &widgets::capitalised(lack),
                theme::caption(),
                theme::ALARM,
            );
        } else if !self.desk.notice.is_empty() {
            widgets::message(ui, area, Align::Min, &self.desk.notice, theme::caption(), theme::DIM);
        } else if !self.desk.status.patch.credits.is_empty() {
            widgets::text(
                ui,
                area,
                Align::Min,
                &format!("Fitted to recordings by {}", self.desk.status.patch.credits),
                theme::caption(),
                theme::FAINT,
            );
        }
    }
}

/// For hosts that give a plugin's window no edge to drag.
fn resize_corner(ui: &Ui) {
    let window = ui.ctx().content_rect();
    let corner = widgets::sense(
        ui,
        Rect::from_min_max(window.max - Vec2::splat(16.0), window.max),
        Role::Splitter,
        "Resize",
        Sense::DRAG,
    );
    if let Some(pointer) = corner.interact_pointer_pos().filter(|_| corner.drag_delta() != Vec2::ZERO) {
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(
            (pointer.to_vec2() + Vec2::splat(8.0)).max(super::MIN_SIZE.into()).round(),
        ));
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
