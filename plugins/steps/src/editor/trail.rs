//! The latest steps as footprints, left and right, that walk up the picture and fade.

use crate::Steps;
use crate::voice::Print;
use rustle_ui::egui::{Rect, Role, Sense, Shape, Ui, pos2, vec2};
use rustle_ui::{Desk, Editable, theme, widgets};

/// How long a print takes to cross the picture.
const TRAIL_S: f64 = 3.5;

pub fn show(ui: &Ui, area: Rect, desk: &Desk<Steps>) {
    let (painter, field) = (ui.painter().with_clip_rect(area), area.shrink(20.0));
    painter.rect_filled(area, theme::RADIUS, theme::WELL);
    let mut sides = String::new();
    for &(at_s, mark) in desk.marks.iter().filter(|(at_s, _)| desk.now_s - at_s < TRAIL_S) {
        let (Print { is_right, strength }, gone) =
            (Print::from_mark(mark), ((desk.now_s - at_s) / TRAIL_S) as f32);
        let (outwards, size) = (if is_right { 1.0 } else { -1.0 }, 0.6 + 0.4 * strength.min(1.5));
        let (centre, colour) = (
            pos2(field.center().x + 20.0 * outwards, field.top() + gone * field.height()),
            Steps::ACCENT.gamma_multiply(1.0 - gone),
        );
        painter.add(Shape::ellipse_filled(
            centre + size * vec2(outwards, -5.0),
            size * vec2(6.0, 10.0),
            colour,
        ));
        painter.add(Shape::ellipse_filled(
            centre + size * vec2(-outwards, 11.5),
            size * vec2(4.5, 5.0),
            colour,
        ));
        sides.push(if is_right { 'R' } else { 'L' });
        ui.ctx().request_repaint_after_secs(0.03);
    }
    widgets::sense(ui, area, Role::Canvas, format!("Trail {sides}").trim_end(), Sense::hover());
    if sides.is_empty() {
        widgets::text(
            ui,
            area,
            rustle_ui::egui::Align::Center,
            "Steps show here.",
            theme::caption(),
            theme::FAINT,
        );
    }
}
