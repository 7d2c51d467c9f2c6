//! The control for one parameter under its name, and the knob.

use super::{choice, mark_control, number_field, text};
use crate::Desk;
use crate::layout::Cut;
use crate::theme::{self, CONTROL_HEIGHT};
use egui::{
    Align, CursorIcon, Event, MouseWheelUnit, PointerButton, Rect, Response, Sense, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
};
use rustle_core::{Instrument, Param, param};
use std::f32::consts::PI;

/// The drag, in points, that crosses the whole range.
const TRAVEL: f32 = 220.0;
/// How much finer a drag or the wheel is with Shift or Ctrl.
const FINE: f32 = 0.1;
const WHEEL_STEP: f32 = 0.02;

/// Fills `area` with the parameter's name, control and value.
pub fn control<I: Instrument>(ui: &mut Ui, area: Rect, desk: &mut Desk<I>, index: usize) {
    let Some(param) = param::all::<I>().nth(index) else { return };
    unmarked(ui, area, desk, index, param);
    mark_control(ui, area, desk, &[index]);
}

fn unmarked<I: Instrument>(ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>, index: usize, param: &Param) {
    text(ui, area.cut_top(16.0, 4.0), Align::Center, param.name, theme::label(), theme::DIM);
    let readout = area.cut_bottom(18.0, 0.0);
    if !param.choices.is_empty() {
        return choice::unmarked(
            ui,
            area.band(CONTROL_HEIGHT).shrink2(vec2((area.width() / 2.0 - 50.0).max(2.0), 0.0)),
            desk,
            index,
            param,
        );
    }
    knob(
        ui,
        Rect::from_center_size(area.center(), Vec2::splat(area.height().min(area.width() - 8.0))),
        desk,
        index,
        param,
    );
    let typed = number_field(
        ui,
        readout.shrink2(vec2((readout.width() / 2.0 - 38.0).max(0.0), 0.0)),
        param,
        desk.values.0[index],
    );
    if let Some(value) = typed.and_then(|typed| desk.report(typed)) {
        desk.set(index, value);
    }
}

/// Three figures are enough unless the user asks for more.
fn tidy(param: &Param, value: f32) -> f32 {
    let size = if param.logarithmic { value } else { param.max - param.min };
    let step = 10f32.powf((size / 40.0).log10().floor()).min(1.0);
    param.snap(((value / step).round() * step).into())
}

fn knob<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, index: usize, param: &Param) {
    let response = ui.interact(area, ui.scope_id().with(param.id), Sense::CLICK | Sense::DRAG);
    let fine = ui.input(|input| input.modifiers.shift || input.modifiers.command);
    let scale = if fine { FINE } else { 1.0 };
    let value_at =
        |place: f32| if fine { param.denormalise(place) } else { tidy(param, param.denormalise(place)) };
    let place = param.normalise(desk.values.0[index]);
    if response.double_clicked() {
        desk.set(index, param.default);
    } else if response.dragged_by(PointerButton::Primary) {
        // The place is kept unrounded, or a slow drag would never leave its value.
        let from =
            ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started()).unwrap_or(place);
        let to =
            (from + scale * (response.drag_delta().x - response.drag_delta().y) / TRAVEL).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id, to));
        desk.drag(index, if to == from { desk.values.0[index] } else { value_at(to) });
    } else if response.drag_stopped() {
        desk.end_gesture();
    } else if let Some(turns) = wheel(&response) {
        let (current, moved) = (desk.values.0[index], value_at(place + turns * scale * WHEEL_STEP));
        let least =
            param.snap(f64::from(current) + f64::from(turns.signum()) * 0.1f64.powi(param.decimals.into()));
        desk.nudge(index, if moved == current { least } else { moved });
    }
    let value = desk.values.0[index];
    response.widget_info(|| WidgetInfo::slider(true, value.into(), param.name));
    paint(ui, area, param, value, response.hovered() || response.dragged());
    response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical).on_hover_text(desk.help(index, param));
}

/// The notches that the wheel turned over a widget.
pub(super) fn wheel(response: &Response) -> Option<f32> {
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit, delta, .. } => {
            (delta.x + delta.y) / if *unit == MouseWheelUnit::Point { 40.0 } else { 1.0 }
        }
        _ => 0.0,
    };
    Some(response.ctx.input(|input| input.events.iter().map(notches).sum()))
        .filter(|&turns| turns != 0.0 && response.hovered())
}

fn paint(ui: &Ui, area: Rect, param: &Param, value: f32, is_hot: bool) {
    let (painter, centre, radius) = (ui.painter(), area.center() + vec2(0.0, 2.0), area.width() / 2.0 - 2.5);
    let at = |place: f32, radius: f32| centre + radius * Vec2::angled(PI * (0.75 + 1.5 * place));
    let arc = |from: f32, to: f32, colour| {
        let steps = ((to - from).abs() * 40.0).ceil().max(1.0);
        painter.line(
            (0..=steps as usize).map(|step| at(from + (to - from) * step as f32 / steps, radius)).collect(),
            Stroke::new(3.5, colour),
        );
        painter.extend([from, to].map(|end| egui::Shape::circle_filled(at(end, radius), 1.75, colour)));
    };
    // A control that goes both ways from neutral shows how far it is from there.
    let is_two_way = (param.min < 0.0 || param.logarithmic) && param.default < param.max;
    let place = param.normalise(value);
    arc(0.0, 1.0, theme::WELL);
    arc(if is_two_way { param.normalise(param.default) } else { 0.0 }, place, theme::accent(ui));
    painter.circle(
        centre,
        radius - 7.0,
        if is_hot { theme::HOVERED } else { theme::RAISED },
        Stroke::new(1.0, theme::HOVERED),
    );
    painter.line_segment(
        [at(place, 0.3 * (radius - 7.0)), at(place, radius - 9.5)],
        Stroke::new(2.0, theme::TEXT),
    );
}
