//! The guide's bar: its button, its waveform and its transport, and a word on the live input.

use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button};
use crate::{Desk, Editable};
use egui::{Align, Rect, Stroke, Ui, vec2};
use rustle_shell::performance::MAX_GUIDE_S;
use rustle_shell::phrases::{Hearing, MAX_PHRASE_S};

/// On macOS, dropped files do not reach a window.
const INVITATION: &str = if cfg!(not(target_os = "macos")) {
    "Choose a file to drive the sound, or drop one on this bar."
} else {
    "Choose a file to drive the sound."
};

/// Lets the user load and play a guide. An effect's picture draws it in a row of [`theme::CONTROL_HEIGHT`].
pub fn guide_bar<I: Editable>(ui: &Ui, mut area: Rect, desk: &mut Desk<I>) {
    desk.guiding.bar = Some(area);
    let help =
        format!("Plays a recording of up to {MAX_GUIDE_S} s in place of the input. It is not learned.");
    let choose = Button::text("Guide").with(Icon::Folder).show(ui, area.cut_left(78.0, GAP / 2.0));
    desk.guiding.wants_file |= choose.on_hover_text(help).clicked();
    if desk.guiding.guide.is_some() {
        transport(ui, &mut area, desk);
    }

    ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
    let mut inside = area.shrink2(vec2(GAP, 2.0));
    live_input(ui, &mut inside, desk.hearing);
    let guiding = &desk.guiding;
    let Some(guide) = guiding.guide.as_ref().filter(|_| guiding.reading.is_none()) else {
        let said = if guiding.reading.is_some() { "Reading the guide…" } else { INVITATION };
        return widgets::message(ui, inside, Align::Min, said, theme::label(), theme::FAINT);
    };
    let seconds = guide.playable.main.seconds();
    let name = inside.cut_left(0.3 * inside.width(), GAP);
    widgets::message(ui, name, Align::Min, &guide.playable.name, theme::label(), theme::DIM);
    let length = inside.cut_right(40.0, GAP);
    widgets::text(ui, length, Align::Max, &format!("{seconds:.1} s"), theme::caption(), theme::FAINT);

    // The outline leaves out a silent end.
    let x_of = |time_s: f64| inside.left() + inside.width() * (time_s / seconds) as f32;
    guide.outline.paint(ui, inside.with_max_x(x_of(guide.outline.seconds)), theme::FAINT, None);
    if let Some(playback) = &guiding.playback {
        ui.painter().vline(x_of(playback.position_s()), inside.y_range(), Stroke::new(1.0, theme::TEXT));
        ui.ctx().request_repaint();
    }
}

/// Says what becomes of a performance at the input, while there is one, at the right end of `area`.
fn live_input(ui: &Ui, area: &mut Rect, hearing: Hearing) {
    let (said, colour) = match hearing {
        Hearing::Waiting => return,
        Hearing::Recording => ("Recording a take".to_owned(), theme::ALARM),
        Hearing::Overrun => (format!("Take cut at {MAX_PHRASE_S} s"), theme::DIM),
    };
    widgets::message(ui, area.cut_right(112.0, GAP), Align::Max, &said, theme::label(), colour);
}

/// Cuts its buttons off both ends of `area`.
fn transport<I: Editable>(ui: &Ui, area: &mut Rect, desk: &mut Desk<I>) {
    let is_playing = desk.guiding.playback.is_some();
    let play = match is_playing {
        true => Button::icon(Icon::Stop, "Stop the guide").primary(),
        false => Button::icon(Icon::Play, "Play the guide"),
    };
    if play.show(ui, area.cut_left(area.height(), GAP / 2.0)).clicked() {
        if is_playing { desk.stop_guide() } else { desk.play_guide(ui.ctx()) }
    }

    let remove = Button::icon(Icon::Close, "Remove the guide");
    if remove.show(ui, area.cut_right(area.height(), GAP / 2.0)).clicked() {
        desk.put_guide_aside();
        desk.guiding.guide = None;
    }

    let guiding = &mut desk.guiding;
    let looping = Button::text("Loop the guide").caption("Loop").lit(guiding.is_looping);
    let help = "Plays the guide over and over, while you turn the controls.";
    guiding.is_looping ^= looping.show(ui, area.cut_right(52.0, GAP / 2.0)).on_hover_text(help).clicked();
    if let Some(playback) = &guiding.playback {
        playback.set_looping(guiding.is_looping);
    }
}
