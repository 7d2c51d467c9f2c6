//! Widgets. Each is given its rectangle, and names itself for screen readers and tests.
//!
//! Only text fields take the keyboard's focus, so that every other key reaches the host.

mod button;
mod choice;
pub mod curve_editor;
mod field;
mod knob;
mod marks;
pub mod meter;
pub mod preview;
pub mod scroller;
pub mod spectrogram;
mod time_axis;
pub mod waveform;
mod xy_pad;

pub use button::{Button, segments};
pub use choice::{capitalised, choice, choice_segments};
pub use field::{number, number_field};
pub(crate) use field::{set_clock, typed_field};
pub use knob::control;
pub use marks::mark_control;
pub use time_axis::{AXIS_HEIGHT, time_axis};
pub use xy_pad::xy_pad;

use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use egui::text::{CCursor, CCursorRange, LayoutJob, TextWrapping};
use egui::{
    Align, Align2, Color32, FontId, Frame, Id, Key, Modal, Popup, PopupCloseBehavior, Pos2, Rect, Response,
    Role, Sense, Stroke, StrokeKind, TextEdit, Ui, UiBuilder, WidgetInfo, vec2,
};

pub const ROW_HEIGHT: f32 = 26.0;

/// Senses the pointer over `area`, as the widget called `name`.
pub fn sense(ui: &Ui, area: Rect, role: Role, name: &str, sense: Sense) -> Response {
    let response = ui.interact(area, ui.scope_id().with((name, role as u8)), sense);
    response.widget_info(|| WidgetInfo::labeled(role, true, name));
    response
}

/// Where the primary button is pressing a widget. The other button is for menus.
pub fn primary_pointer(response: &Response) -> Option<Pos2> {
    let is_primary =
        response.ctx.input(|input| input.pointer.primary_down() || input.pointer.primary_released());
    response.interact_pointer_pos().filter(|_| is_primary)
}

/// One line, centred from top to bottom, that ends in an ellipsis if it does not fit. Returns where it is.
pub fn text(ui: &Ui, area: Rect, align: Align, text: &str, font: FontId, colour: Color32) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(area.width().max(0.0));
    let galley = ui.painter().layout_job(job);
    let place = Align2([align, Align::Center]).align_size_within_rect(galley.size(), area);
    ui.painter().galley(place.min, galley, colour);
    place
}

/// The same, for text that says something a screen reader should know.
pub fn message(ui: &Ui, area: Rect, align: Align, message: &str, font: FontId, colour: Color32) {
    sense(ui, text(ui, area, align, message, font, colour), Role::Status, message, Sense::hover());
}

/// A text field. `name` is its hint while it is empty.
pub fn field(ui: &mut Ui, area: Rect, name: &str, typed: &mut String) -> Response {
    hinted_field(ui, area, name, name, typed)
}

pub fn hinted_field(ui: &mut Ui, area: Rect, name: &str, hint: &str, typed: &mut String) -> Response {
    ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
    let edit = TextEdit::singleline(typed)
        .id(ui.scope_id().with(name))
        .frame(Frame::NONE)
        .hint_text(hint.to_owned())
        .align(Align2::LEFT_CENTER);
    let response = ui.place(area.shrink2(vec2(GAP, 0.0)), edit.desired_width(area.width() - 2.0 * GAP));
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
    let edge = if response.has_focus() { theme::accent(ui) } else { theme::RAISED };
    ui.painter().rect_stroke(area, theme::RADIUS, Stroke::new(1.0, edge), StrokeKind::Inside);
    response
}

/// Selects a field's `text`, so that typing replaces it.
pub fn select_all(field: &Response, text: &str) {
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(&field.ctx, field.id);
}

/// Whether Enter was pressed in a field.
pub fn entered(field: &Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter))
}

/// Says, for one frame, whether Enter was pressed with no field to take it. In a host, that key is the DAW's.
pub(crate) fn set_confirmed(ui: &Ui, is_confirmed: bool) {
    ui.data_mut(|data| data.insert_temp(Id::unique("confirmed"), is_confirmed));
}

/// Whether a dialog should act as if its main button was clicked. Only the first to ask is told so.
pub(crate) fn is_confirmed(ui: &Ui) -> bool {
    ui.data_mut(|data| data.remove_temp(Id::unique("confirmed"))).unwrap_or(false)
}

/// Cuts a dialog's next row off `area`, names it, and returns the rest of it.
pub(crate) fn named_row(ui: &Ui, area: &mut Rect, name: &str) -> Rect {
    let mut row = area.cut_top(theme::CONTROL_HEIGHT, GAP);
    text(ui, row.cut_left(84.0, 0.0), Align::Min, name, theme::label(), theme::DIM);
    row
}

/// The next full-width strip of a menu.
pub fn strip(ui: &mut Ui, height: f32) -> Rect {
    ui.allocate_space(vec2(ui.available_width(), height)).1
}

/// The next row of a menu or a list.
pub fn list_row(ui: &mut Ui, icon: Option<Icon>, name: &str, selected: bool) -> Response {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, true, selected, name));
    if ui.is_rect_visible(whole) {
        if response.hovered() || selected {
            ui.painter().rect_filled(
                whole,
                4,
                if response.hovered() { theme::HOVERED } else { theme::RAISED },
            );
        }
        let mut area = whole.shrink2(vec2(GAP, 0.0));
        icon.inspect(|icon| icon.paint(ui.painter(), area.cut_left(14.0, GAP).center(), theme::DIM));
        text(
            ui,
            area,
            Align::Min,
            name,
            theme::body(),
            if selected { theme::accent(ui) } else { theme::TEXT },
        );
    }
    response
}

/// A heading, or a remark, between the rows of a menu.
pub fn list_caption(ui: &mut Ui, caption: &str) {
    let area = strip(ui, ROW_HEIGHT).shrink2(vec2(GAP, 0.0));
    message(ui, area, Align::Min, caption, theme::caption(), theme::FAINT);
}

/// The menu that clicking `button` opens. It stays until `ui.close()` or a click outside.
pub fn menu(button: &Response, width: f32, contents: impl FnOnce(&mut Ui)) {
    Popup::from_toggle_button_response(button)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .gap(4.0)
        .show(|ui| {
            ui.set_width(width);
            ui.spacing_mut().item_spacing.y = 0.0;
            contents(ui);
        });
}

/// A dialog in the middle of the window. Returns whether it was dismissed.
pub fn dialog(ui: &Ui, title: &str, size: [f32; 2], contents: impl FnOnce(&mut Ui, Rect)) -> bool {
    let frame = Frame::popup(ui.style()).inner_margin(20).corner_radius(10);
    let modal = Modal::new(Id::unique(title))
        .frame(frame)
        .backdrop_color(Color32::from_black_alpha(170))
        .show(ui.ctx(), |ui| {
            let mut area = ui.allocate_space(size.into()).1;
            let ui = &mut ui.new_child(UiBuilder::new().max_rect(area));
            message(ui, area.cut_top(20.0, 2.0 * GAP), Align::Min, title, theme::title(), theme::TEXT);
            contents(ui, area);
        });
    modal.should_close()
}
