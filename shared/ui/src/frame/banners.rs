//! What must not be missed: a project that was not opened, any error, and what was assumed about a file.
//! The picture makes room for them, so they cover nothing.

use crate::Desk;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button};
use egui::{Color32, Rect, Role, Sense, Stroke, StrokeKind, Ui, vec2};
use rustle_core::Instrument;

const PADDING: f32 = 7.0;
const BUTTON_WIDTH: f32 = 124.0;
/// More would hide the picture.
const SHOWN_NOTES: usize = 3;

/// Cuts them off the bottom of `room`.
pub fn show<I: Instrument>(ui: &Ui, room: &mut Rect, desk: &mut Desk<I>) {
    let (project, mut error) = (desk.session.unopened(), desk.status.error.clone());
    if let Some(project) = project {
        error.take_if(|error| *error == project.message());
        let can_retry = project.preset.is_some();
        let width = (BUTTON_WIDTH + GAP) * if can_retry { 2.0 } else { 1.0 };
        let mut buttons = banner(ui, room, &project.message(), width, theme::ALARM).band(24.0);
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
    let mut is_dismissed = |message: &str, colour: Color32, name: &str| {
        let corner = banner(ui, room, message, 36.0, colour).band(30.0).shrink2(vec2(6.0, 3.0));
        Button::icon(Icon::Close, name).flat().show(ui, corner).clicked()
    };
    if error.is_some_and(|error| is_dismissed(&error, theme::ALARM, "Dismiss")) {
        desk.session.dismiss_error();
    }
    let mut notes = desk.session.notes();
    if notes.len() > SHOWN_NOTES {
        let more = notes.split_off(SHOWN_NOTES - 1).len();
        notes.push(format!("There are {more} more notes like these."));
    }
    if !notes.is_empty() && is_dismissed(&notes.join("\n"), theme::DIM, "Dismiss the note") {
        desk.session.set_notes(Vec::new());
    }
}

/// Shows a message in full at the bottom of `room`. Returns the space of `width` that it leaves at its right end.
fn banner(ui: &Ui, room: &mut Rect, message: &str, width: f32, colour: Color32) -> Rect {
    // A file's name keeps its case.
    let names_file = message.split(' ').next().is_some_and(|word| word.contains(['.', '/', '\\', ':']));
    let message = if names_file { message.to_owned() } else { widgets::capitalised(message) };
    let galley =
        ui.painter().layout(message.clone(), theme::body(), theme::TEXT, room.width() - width - 24.0);
    let mut banner = room.cut_bottom(galley.size().y + 2.0 * PADDING, GAP);
    widgets::sense(ui, banner, Role::Alert, &message, Sense::hover());
    ui.painter().rect(
        banner,
        theme::RADIUS,
        theme::PANEL.lerp_to_gamma(colour, 0.16),
        Stroke::new(1.0, colour),
        StrokeKind::Inside,
    );
    ui.painter().galley(banner.min + vec2(12.0, PADDING), galley, theme::TEXT);
    banner.cut_right(width, 0.0)
}
