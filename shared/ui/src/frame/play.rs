//! The Play button. A note lasts while it is held, and after a short click a sustained sound plays until the next.

use crate::fingers::{Finger, is_pressed};
use crate::icons::Icon;
use crate::widgets::Button;
use crate::{Desk, theme};
use egui::{Rect, Stroke, Ui, lerp};
use rustle_core::{Instrument, Take};

/// A press that is shorter than this is a click.
const CLICK_S: f64 = 0.35;
const SOFTEST: f32 = 0.1;
const HELP: &str = "Hold it to play, or click to leave a sustained sound playing. Higher up is harder.";

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Up,
    Held {
        since_s: f64,
    },
    Latched,
}

#[derive(Default)]
pub struct Play {
    state: State,
    /// It is the pointer that holds it, and not a key.
    has_pointer: bool,
}

/// `height` is from 0 to 1, and its middle is the usual velocity.
fn velocity(height: f32) -> f32 {
    let usual = Take::default().velocity;
    match height.clamp(0.0, 1.0) {
        height @ ..0.5 => lerp(SOFTEST..=usual, 2.0 * height),
        height => lerp(usual..=1.0, 2.0 * height - 1.0),
    }
}

impl Play {
    pub fn press<I: Instrument>(&mut self, desk: &mut Desk<I>, velocity: f32) {
        if self.state == State::Latched {
            self.stop(desk);
        } else if desk.press(Finger::Play, velocity) {
            self.state = State::Held { since_s: desk.now_s };
        }
    }

    pub fn release<I: Instrument>(&mut self, desk: &mut Desk<I>) {
        let State::Held { since_s } = self.state else { return };
        if I::sustains(&desk.values) && desk.now_s - since_s < CLICK_S {
            self.state = State::Latched;
        } else {
            self.stop(desk);
        }
    }

    pub fn stop<I: Instrument>(&mut self, desk: &mut Desk<I>) {
        desk.lift(Finger::Play);
        self.state = State::Up;
    }

    pub fn show<I: Instrument>(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<I>) {
        let (icon, name) =
            if self.state == State::Latched { (Icon::Stop, "Stop") } else { (Icon::Play, "Play") };
        let button = Button::icon(icon, name).primary().show(ui, area);
        let origin = ui.input(|input| input.pointer.press_origin().or(input.pointer.interact_pos()));
        let height = |y: f32| (area.bottom() - y) / area.height();
        if is_pressed(&button) {
            self.press(desk, velocity(origin.map_or(0.5, |origin| height(origin.y))));
            self.has_pointer = true;
        } else if button.clicked() && !ui.input(|input| input.pointer.any_released()) {
            // A screen reader's click has no pointer.
            self.press(desk, velocity(0.5));
            self.has_pointer = true;
        }
        if self.has_pointer && !ui.input(|input| input.pointer.primary_down()) {
            self.has_pointer = false;
            self.release(desk);
            ui.ctx().request_repaint();
        }
        if let Some(pointer) = button.hover_pos().filter(|_| self.state != State::Latched) {
            let inside = area.shrink(6.0);
            let top = pointer.y.clamp(inside.top(), inside.bottom());
            ui.painter().vline(inside.right(), top..=inside.bottom(), Stroke::new(3.0, theme::WELL));
        }
        button.on_hover_text(HELP);
    }
}
