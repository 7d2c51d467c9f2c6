//! What must not be missed, along the bottom of the picture: a project that was not opened, and any error.

use crate::Desk;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button};
use egui::{Rect, Role, Sense, Stroke, StrokeKind, Ui, vec2};
use rustle_core::Instrument;

const PADDING: f32 = 10.0;
const BUTTON_WIDTH: f32 = 124.0;

pub fn show<I: Instrument>(ui: &Ui, picture: Rect, desk: &mut Desk<I>) {
    let mut room = picture.shrink(GAP);
    let (project, mut error) = (desk.session.unopened(), desk.session.status().error);
    if let Some(project) = project {
        error.take_if(|error| *error == project.message());
        let can_retry = project.preset.is_some();
        let width = (BUTTON_WIDTH + GAP) * if can_retry { 2.0 } else { 1.0 };
        let mut buttons = banner(ui, &mut room, &project.message(), width).band(CONTROL_HEIGHT);
        let mut button = |name: &str, help: &str| {
            Button::text(name).show(ui, buttons.cut_left(BUTTON_WIDTH, GAP)).on_hover_text(help).clicked()
        };
        if can_retry && button("Try again", "Opens the project's own sound.") {
            desk.reopen();
        }
        if button("Use this sound", "Saves what plays now in place of the project's own sound.") {
            desk.let_unopened_go();
        }
    }
    if let Some(error) = error {
        let corner = banner(ui, &mut room, &error, 36.0).band(36.0).shrink(5.0);
        if Button::icon(Icon::Close, "Dismiss").flat().show(ui, corner).clicked() {
            desk.session.dismiss_error();
        }
    }
}

/// Shows a message in full at the bottom of `room`. Returns the space of `width` that it leaves at its right end.
fn banner(ui: &Ui, room: &mut Rect, message: &str, width: f32) -> Rect {
    // A file's name keeps its case.
    let names_file = message.split(' ').next().is_some_and(|word| word.contains(['.', '/', '\\', ':']));
    let message = if names_file { message.to_owned() } else { widgets::capitalised(message) };
    let galley =
        ui.painter().layout(message.clone(), theme::body(), theme::TEXT, room.width() - width - 24.0);
    let mut banner = room.cut_bottom(galley.size().y + 2.0 * PADDING, GAP / 2.0);
    widgets::sense(ui, banner, Role::Alert, &message, Sense::CLICK | Sense::DRAG);
    ui.painter().rect(
        banner,
        theme::RADIUS,
        theme::PANEL.lerp_to_gamma(theme::ALARM, 0.16),
        Stroke::new(1.0, theme::ALARM),
        StrokeKind::Inside,
    );
    ui.painter().galley(banner.min + vec2(12.0, PADDING), galley, theme::TEXT);
    banner.cut_right(width, 0.0)
}
