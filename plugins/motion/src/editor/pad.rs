//! Turns the mouse's gestures into movement, as parameters that a host can record.

use crate::Motion;
use crate::params::{FULL_SWING, Mode, Params};
use rustle_core::{Event, Keys};
use rustle_shell::Session;
use rustle_ui::Desk;
use rustle_ui::egui::{Align, CursorIcon, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2};
use rustle_ui::layout::Cut;
use rustle_ui::theme;
use rustle_ui::widgets;
use std::collections::VecDeque;
use std::sync::Arc;

const KEYS: Keys = Keys { channel: Some(15), key: Some(60), id: Some(i32::MAX - 1) };
/// In points a second.
const FULL_SPEED: f32 = 1400.0;
const SMOOTHING_S: f32 = 0.05;
/// A touch is a short rub, so that it sounds before the pointer has moved: at this share of the full speed, for this long.
const TOUCH_PACE: f32 = 0.35;
const TOUCH_S: f64 = 0.25;
/// Or it is a short pull, by this share of the full stretch.
const TOUCH_PULL: f32 = 0.08;
const MOVED: [&str; 4] = ["speed", "crumple", "stretch", "swing"];

/// Its note ends when it is dropped, as when the window closes.
struct Held(Arc<Session<Motion>>);

impl Drop for Held {
    fn drop(&mut self) {
        self.0.link.event(Event::NoteOff(KEYS));
    }
}

/// What a drag does. Many desktops keep Alt for moving windows, so there are buttons as well as keys.
#[derive(Clone, Copy, Default)]
enum Gesture {
    #[default]
    Rub,
    Stretch,
    Swing,
}

impl Gesture {
    const ALL: [Self; 3] = [Self::Rub, Self::Stretch, Self::Swing];
    const NAMES: [&str; 3] = ["Rub", "Stretch", "Swing"];

    fn advice(self) -> &'static str {
        match self {
            Self::Rub => "Press and drag to rub it. Jerks crumple it, Shift swings it, and Alt stretches it.",
            Self::Stretch => "Press, and pull away to make it creak.",
            Self::Swing => "Press, and swing it quickly.",
        }
    }
}

#[derive(Default)]
pub struct Pad {
    gesture: Gesture,
    held: Option<Held>,
    pressed_s: f64,
    velocity: Vec2,
    trail: VecDeque<Pos2>,
}

impl Pad {
    pub fn show(&mut self, ui: &Ui, mut area: Rect, desk: &mut Desk<Motion>) {
        let buttons = area.cut_top(24.0, theme::GAP / 2.0).cut_left(210.0, 0.0);
        let chosen = widgets::segments(ui, buttons, "Gesture", &Gesture::NAMES, Some(self.gesture as usize));
        self.gesture = chosen.map_or(self.gesture, |chosen| Gesture::ALL[chosen]);

        let response = widgets::sense(ui, area, Role::Canvas, "Gesture pad", Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Grab);
        if self.held.is_none() {
            self.pressed_s = desk.now_s;
        }
        let is_touch = desk.now_s - self.pressed_s < TOUCH_S;
        if let Some(pointer) =
            widgets::primary_pointer(&response).or(self.trail.back().copied().filter(|_| is_touch))
        {
            let moved = self.trail.back().map_or(Vec2::ZERO, |last| pointer - *last);
            let (passed_s, origin, modifiers) =
                ui.input(|input| (input.stable_dt.max(1e-3), input.pointer.press_origin(), input.modifiers));
            let change = (moved / passed_s - self.velocity) * (passed_s / (passed_s + SMOOTHING_S));
            self.velocity += change;
            let (pace, pulled) = (
                (self.velocity.length() / FULL_SPEED).clamp(if is_touch { TOUCH_PACE } else { 0.0 }, 1.0),
                origin.map_or(0.0, |origin| origin.distance(pointer)),
            );
            let gesture = match (modifiers.shift, modifiers.alt) {
                (true, _) => Gesture::Swing,
                (_, true) => Gesture::Stretch,
                _ => self.gesture,
            };
            let touched = ((desk.now_s - self.pressed_s) / TOUCH_S).min(1.0) as f32;
            let values = match gesture {
                Gesture::Swing => [0.0, 0.0, 0.0, 0.6 * FULL_SWING * pace],
                Gesture::Stretch => [0.0, 0.0, 100.0 * (TOUCH_PULL * touched + pulled / area.width()), 0.0],
                Gesture::Rub => [
                    100.0 * pace.sqrt(),
                    (3.0 * change.length() / passed_s / FULL_SPEED).floor() * 0.5,
                    0.0,
                    0.0,
                ],
            };
            for (id, value) in MOVED.into_iter().zip(values) {
                let (index, param) = desk.param(id);
                desk.drag(index, param.snap(value.into()));
            }
            if self.held.is_none() {
                let velocity = if Params::from(&desk.values).mode == Mode::Contact {
                    ((area.bottom() - pointer.y) / area.height()).clamp(0.1, 1.0)
                } else {
                    0.8
                };
                desk.session.link.event(Event::NoteOn { keys: KEYS, velocity, moment: None });
                self.held = Some(Held(desk.session.clone()));
            }
            self.trail.push_back(pointer);
            self.trail.drain(..self.trail.len().saturating_sub(24));
            ui.ctx().request_repaint();
        } else if self.held.is_some() {
            *self = Self { gesture: self.gesture, ..Self::default() };
            MOVED.into_iter().for_each(|id| desk.drag(desk.param(id).0, 0.0));
            desk.end_gesture();
        }
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        widgets::text(ui, area, Align::Center, self.gesture.advice(), theme::body(), theme::FAINT);
        ui.painter().line(
            self.trail.iter().map(|&point| area.clamp(point)).collect(),
            Stroke::new(3.0, theme::accent(ui)),
        );
    }
}
