//! The control for one parameter: a knob, a switch or a menu.

use super::{Button, list_row, menu, sense, strip, text};
use crate::Desk;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, CONTROL_HEIGHT};
use egui::{
    Align, CursorIcon, Event, Frame, Key, MouseWheelUnit, Rect, Response, Role, Sense, Stroke, TextEdit, Ui,
    Vec2, WidgetInfo, vec2,
};
use rustle_core::{Instrument, Param, param};
use std::f32::consts::PI;

/// The drag, in points, that crosses the whole range.
const TRAVEL: f32 = 220.0;
/// How much finer a drag or the wheel is with Shift or Ctrl.
const FINE: f32 = 0.1;
const WHEEL_STEP: f32 = 0.02;

/// Fills `area` with the parameter's name, control and value.
pub fn control<I: Instrument>(ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>, index: usize) {
    let Some(param) = param::all::<I>().nth(index) else { return };
    text(ui, area.cut_top(16.0, 4.0), Align::Center, param.name, theme::label(), theme::DIM);
    let readout = area.cut_bottom(18.0, 0.0);
    if !param.choices.is_empty() {
        return choice(
            ui,
            area.band(CONTROL_HEIGHT).shrink2(vec2((area.width() / 2.0 - 44.0).max(2.0), 0.0)),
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
    } else if response.dragged() {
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
    response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical).on_hover_text(param.help);
}

/// The notches that the wheel turned over a widget.
fn wheel(response: &Response) -> Option<f32> {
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

/// A value that turns into a text field when clicked. Returns what was typed, once it is entered.
pub fn number_field(ui: &mut Ui, area: Rect, param: &Param, value: f32) -> Option<anyhow::Result<f32>> {
    let typed = typed_field(ui, area, param.name, &param.display(value), &param.digits(value))?;
    let clock = ui.data(|data| data.get_temp(egui::Id::NULL)).unwrap_or_default();
    Some(param.parse_with(&typed, clock))
}

/// Tells every [`number_field`] what timecode means.
pub(crate) fn set_clock(ui: &Ui, clock: rustle_files::timecode::Clock) {
    ui.data_mut(|data| data.insert_temp(egui::Id::NULL, clock));
}

/// The same for any text. `first` is what the field begins with.
pub(crate) fn typed_field(ui: &mut Ui, area: Rect, name: &str, shown: &str, first: &str) -> Option<String> {
    let (name, id) = (format!("{name} value"), ui.scope_id().with((name, "typed")));
    let typing = ui.data_mut(|data| data.remove_temp::<String>(id));
    let is_new = typing.is_none();
    let mut typed = typing.or_else(|| {
        let response = sense(ui, area, Role::Button, &name, Sense::CLICK).on_hover_cursor(CursorIcon::Text);
        if response.hovered() {
            ui.painter().rect_filled(area, 4, theme::RAISED);
        }
        if !response.clicked() {
            text(ui, area, Align::Center, shown, theme::body(), theme::TEXT);
        }
        response.clicked().then(|| first.to_owned())
    })?;
    ui.painter().rect(area, 4, theme::WELL, Stroke::new(1.0, theme::accent(ui)), egui::StrokeKind::Outside);
    let edit = TextEdit::singleline(&mut typed)
        .id(id.with("field"))
        .frame(Frame::NONE)
        .align(egui::Align2::CENTER_CENTER);
    let field = ui.place(area, edit.desired_width(area.width()));
    if is_new {
        super::select_all(&field, &typed);
        field.request_focus();
    } else if !field.has_focus() {
        return (!ui.input(|input| input.key_pressed(Key::Escape))).then_some(typed);
    }
    ui.data_mut(|data| data.insert_temp(id, typed));
    None
}

/// A parameter's value alone, by its id. Returns whether a value was entered.
pub fn number<I: Instrument>(ui: &mut Ui, area: Rect, desk: &mut Desk<I>, id: &str) -> bool {
    let (index, param) = desk.param(id);
    let typed = number_field(ui, area.band(20.0), param, desk.values.0[index]);
    typed.and_then(|typed| desk.report(typed)).map(|value| desk.set(index, value)).is_some()
}

/// A parameter's few choices side by side, by its id.
pub fn choice_segments<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, id: &str) {
    let (index, param) = desk.param(id);
    let names: Vec<String> = param.choices.iter().map(|choice| capitalised(choice)).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    if let Some(chosen) = super::segments(ui, area, param.name, &names, Some(desk.values.0[index] as usize)) {
        desk.set(index, chosen as f32);
    }
}

/// A switch or a menu, without its name.
pub fn choice<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, index: usize, param: &Param) {
    let value = desk.values.0[index];
    let shown = capitalised(&param.digits(value));
    let button = Button::text(param.name).caption(&shown);
    if param.choices == param::SWITCH {
        if if value > 0.0 { button.primary() } else { button }
            .show(ui, area)
            .on_hover_text(param.help)
            .clicked()
        {
            desk.set(index, 1.0 - value);
        }
        return;
    }
    let response = button.show(ui, area).on_hover_text(param.help);
    let arrow = if area.width() > 100.0 {
        area.right_center() - vec2(12.0, 0.0)
    } else {
        area.center_bottom() + vec2(0.0, 8.0)
    };
    Icon::Down.paint(ui.painter(), arrow, theme::FAINT);
    if let Some(turns) = wheel(&response) {
        desk.nudge(index, param.snap((value - turns.signum()).into()));
    }
    let numbered = param.choices.iter().position(|&choice| choice == "1").unwrap_or(param.choices.len());
    menu(&response, if numbered < param.choices.len() { 240.0 } else { 130.0 }, |ui| {
        let mut chosen = (0..numbered)
            .filter(|&at| list_row(ui, None, &capitalised(param.choices[at]), at == value as usize).clicked())
            .last();
        for first in (numbered..param.choices.len()).step_by(8) {
            let row = strip(ui, 22.0);
            for at in first..param.choices.len().min(first + 8) {
                let button = Button::text(param.choices[at]);
                let button = if at == value as usize { button.primary() } else { button.flat() };
                chosen = chosen.or(button.show(ui, row.column(at - first, 8, 0.0)).clicked().then_some(at));
            }
        }
        if let Some(chosen) = chosen {
            desk.set(index, chosen as f32);
            ui.close();
        }
    });
}

pub fn capitalised(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}
