//! What every parameter's control has besides its own look: a veil while it does nothing, and MIDI learn.

use crate::Desk;
use crate::theme;
use egui::{Align2, FontId, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use rustle_core::{Instrument, param};

/// How much of an idle control the panel's colour covers.
const VEIL: f32 = 0.66;

/// Call it after drawing, in `area`, a control for the parameters at these indices.
pub fn mark_control<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, indices: &[usize]) {
    if indices.iter().all(|&index| desk.why_idle(index).is_some()) {
        ui.painter().rect_filled(area, 0, theme::PANEL.gamma_multiply(VEIL));
        for param in indices.iter().filter_map(|&index| param::all::<I>().nth(index)) {
            let id = ui.scope_id().with((param.id, "idle", area.left().to_bits(), area.top().to_bits()));
            ui.interact(Rect::from_pos(area.min), id, Sense::hover())
                .widget_info(|| WidgetInfo::labeled(Role::Note, true, format!("Dimmed: {}", param.id)));
        }
    }

    let map = desk.session.link.midi_map();
    if map.learning().is_some_and(|index| indices.contains(&index)) {
        ui.painter().rect_stroke(
            area,
            theme::RADIUS,
            Stroke::new(1.5, theme::accent(ui)),
            StrokeKind::Outside,
        );
    } else if let Some(number) = indices.iter().find_map(|&index| map.controller_of(index)) {
        // A knob has its name along the top, and room beside its dial.
        let is_tall = area.height() > 2.0 * theme::CONTROL_HEIGHT;
        let corner = area.right_top() + if is_tall { vec2(-2.0, 16.0) } else { vec2(-2.0, -4.0) };
        let font = FontId::proportional(9.0);
        ui.painter().text(corner, Align2::RIGHT_TOP, format!("CC {number}"), font, theme::accent(ui));
    }

    let clicked_at =
        ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.secondary_clicked()));
    if let Some(position) = clicked_at.filter(|_| ui.rect_contains_pointer(area)) {
        desk.midi_learn.menu = Some((position, indices.to_vec()));
    }
}
