//! Values that are typed.

use super::{mark_control, sense, text};
use crate::Desk;
use crate::layout::Cut;
use crate::theme;
use egui::{Align, CursorIcon, Frame, Key, Rect, Role, Sense, Stroke, TextEdit, Ui};
use rustle_core::{Instrument, Param};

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
    mark_control(ui, area.band(20.0), desk, &[index]);
    typed.and_then(|typed| desk.report(typed)).map(|value| desk.set(index, value)).is_some()
}
