//! Two parameters under one finger.

use super::{mark_control, sense, text};
use crate::Desk;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use egui::{Align, CursorIcon, Rect, Role, Sense, Stroke, Ui, vec2};
use rustle_core::Instrument;

/// A pad for the parameters with these ids: across, then up. It sounds while it is pressed, and a double click resets both.
pub fn xy_pad<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, ids: [&str; 2]) {
    let [(x, across), (y, up)] = ids.map(|id| desk.param(id));
    let response = sense(
        ui,
        area,
        Role::Slider,
        &format!("{} and {}", across.name, up.name),
        Sense::CLICK | Sense::DRAG,
    );
    let field = area.shrink(10.0);
    if response.double_clicked() {
        desk.drag(x, across.default);
        desk.drag(y, up.default);
    } else if let Some(pointer) = super::primary_pointer(&response) {
        let place = (field.clamp(pointer) - field.left_bottom()) / field.size();
        desk.drag(x, across.denormalise(place.x));
        desk.drag(y, up.denormalise(-place.y));
    }
    if response.drag_stopped() || response.clicked() {
        desk.end_gesture();
    }
    desk.sound_while_touched(&response);

    let (painter, accent, values) =
        (ui.painter(), theme::accent(ui), [x, y].map(|index| desk.values.0[index]));
    let handle = field.lerp_inside(vec2(across.normalise(values[0]), 1.0 - up.normalise(values[1])));
    painter.rect_filled(area, theme::RADIUS, theme::WELL);
    for share in [0.25, 0.5, 0.75] {
        let point = field.lerp_inside(vec2(share, share));
        painter.hline(area.x_range(), point.y, Stroke::new(1.0, theme::PANEL));
        painter.vline(point.x, area.y_range(), Stroke::new(1.0, theme::PANEL));
    }
    painter.hline(area.x_range(), handle.y, Stroke::new(1.0, accent.gamma_multiply(0.3)));
    painter.vline(handle.x, area.y_range(), Stroke::new(1.0, accent.gamma_multiply(0.3)));
    let mut margins = area.shrink(GAP);
    text(
        ui,
        margins.cut_top(12.0, 0.0),
        Align::Min,
        &format!("↑ {} {}", up.name, up.display(values[1])),
        theme::caption(),
        theme::DIM,
    );
    text(
        ui,
        margins.cut_bottom(12.0, 0.0),
        Align::Max,
        &format!("{} {} →", across.name, across.display(values[0])),
        theme::caption(),
        theme::DIM,
    );
    painter.circle_filled(handle, 11.0, accent.gamma_multiply(if response.hovered() { 0.3 } else { 0.15 }));
    painter.circle_filled(handle, 5.5, accent);
    response.on_hover_cursor(CursorIcon::Crosshair).on_hover_text(format!("{}\n{}", across.help, up.help));
    mark_control(ui, area, desk, &[x, y]);
}
