//! The dialog that says how to train a SpecSinGAN, which the plugin cannot do itself.

use rustle_ui::egui::{Align, Rect, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, Button};

const COMMAND: &str = "cargo xtask train takes my-layers -o my-sound.onnx";
const BEFORE: [&str; 4] = [
    "Takes needs no training. A SpecSinGAN is a second engine, whose takes stray further from the recording.",
    "1.  Put one to four layers of a sound in a folder. Each is a file of up to 2 s, in time with the others.",
    "2.  Open a terminal in Rustle's source folder. You need Rust and Python 3.11 or later.",
    "3.  Run this with your own names. It installs the rest, and trains for about ten minutes on a footstep.",
];
const AFTER: &str = "4.  Drop my-sound.onnx on this window.";

/// Returns whether it is still open.
pub fn show(ui: &Ui) -> bool {
    let mut is_closed = false;
    let is_dismissed =
        widgets::dialog(ui, "Train a SpecSinGAN on your own layers", [700.0, 250.0], |ui, mut area| {
            for line in BEFORE {
                say(ui, &mut area, line);
            }
            let well = area.cut_top(32.0, GAP).shrink2([20.0, 0.0].into());
            ui.painter().rect_filled(well, theme::RADIUS, theme::WELL);
            widgets::message(ui, well.shrink(GAP), Align::Min, COMMAND, theme::body(), theme::accent(ui));
            say(ui, &mut area, AFTER);
            let button = area.cut_bottom(theme::CONTROL_HEIGHT, 0.0).cut_right(80.0, 0.0);
            is_closed = Button::text("Close").show(ui, button).clicked();
        });
    !is_dismissed && !is_closed
}

fn say(ui: &Ui, area: &mut Rect, line: &str) {
    widgets::message(ui, area.cut_top(18.0, GAP), Align::Min, line, theme::body(), theme::DIM);
}
