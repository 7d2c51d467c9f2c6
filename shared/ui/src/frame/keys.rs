//! The computer's keyboard in the standalone. In a host, keys are the DAW's.

use super::Editor;
use crate::fingers::Finger;
use crate::takes::MAX_KEPT;
use crate::{Editable, tile, widgets};
use egui::{Event, Key, Modifiers, Popup, Ui};
use rustle_core::Take;

/// As on a piano, upwards from C.
const NOTES: [Key; 16] = [
    Key::A,
    Key::W,
    Key::S,
    Key::E,
    Key::D,
    Key::F,
    Key::T,
    Key::G,
    Key::Y,
    Key::H,
    Key::U,
    Key::J,
    Key::K,
    Key::O,
    Key::L,
    Key::P,
];
const MIDDLE_C: i32 = 60;
const MOST_OCTAVES: i32 = 4;
/// X11 repeats a held key as a release and a press. So a release counts only if no press follows this soon.
const REPEAT_GAP_S: f64 = 0.03;

struct Down {
    key: Key,
    /// The note that it plays, if it plays one.
    note: Option<u8>,
    released_s: Option<f64>,
}

#[derive(Default)]
pub struct Keyboard {
    down: Vec<Down>,
    octave: i32,
    /// A field, a menu or a dialog had the keyboard when the last frame ended.
    was_typing: bool,
    had_menu: bool,
}

impl Keyboard {
    /// Comes last in a frame.
    pub fn end_frame(&mut self, ui: &Ui) {
        self.was_typing = ui.ctx().text_edit_focused();
        self.had_menu = Popup::is_any_open(ui.ctx());
    }
}

impl<I: Editable> Editor<I> {
    pub(super) fn keys(&mut self, ui: &Ui) {
        let has_dialog = ui.memory(|memory| memory.top_modal_layer().is_some());
        let is_free = !self.keyboard.was_typing && !self.keyboard.had_menu;
        widgets::set_confirmed(ui, false);
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::Key { key, pressed: true, modifiers, .. }
                    if self.is_new_press(key, modifiers) && is_free =>
                {
                    match has_dialog {
                        true => widgets::set_confirmed(ui, key == Key::Enter),
                        false => self.press_key(key, modifiers),
                    }
                }
                Event::Key { key, pressed: false, .. } => {
                    let released = self.keyboard.down.iter_mut().filter(|down| down.key == key);
                    released.for_each(|down| down.released_s = Some(self.desk.now_s));
                }
                // No release would be seen: the window has lost the keyboard, or Shift makes other keys of the letters.
                Event::WindowFocused(false) | Event::ModifiersChanged(Modifiers { shift: true, .. }) => {
                    self.keyboard.down.iter_mut().for_each(|down| down.released_s = Some(f64::MIN));
                }
                _ => {}
            }
        }
        self.release_keys(ui);
    }

    /// Notes that the key is down. With Ctrl, a key that is held repeats.
    fn is_new_press(&mut self, key: Key, modifiers: Modifiers) -> bool {
        let known = self.keyboard.down.iter_mut().find(|down| down.key == key);
        match known {
            _ if modifiers.command => true,
            Some(down) => {
                down.released_s = None;
                false
            }
            None => {
                self.keyboard.down.push(Down { key, note: None, released_s: None });
                true
            }
        }
    }

    fn press_key(&mut self, key: Key, modifiers: Modifiers) {
        let desk = &mut self.desk;
        match (key, modifiers.command) {
            (Key::Z, true) if !modifiers.shift && desk.can_undo() => desk.undo(),
            (Key::Z, true) if modifiers.shift && desk.can_redo() => desk.redo(),
            (Key::Y, true) if desk.can_redo() => desk.redo(),
            (_, true) => {}
            (Key::Space, _) => self.play.press(desk, Take::default().velocity),
            (Key::Enter, _) => {
                let has_room = self.takes.kept().count() < MAX_KEPT;
                if let Some(latest) = self.takes.slots.first_mut().filter(|slot| !slot.is_kept) {
                    tile::toggle_kept(desk, latest, has_room);
                }
            }
            (Key::Z | Key::X, _) => {
                let step = if key == Key::X { 1 } else { -1 };
                self.keyboard.octave = (self.keyboard.octave + step).clamp(-MOST_OCTAVES, MOST_OCTAVES);
                desk.announce(format!("The A key plays note {}.", MIDDLE_C + 12 * self.keyboard.octave));
            }
            _ => self.play_key(key),
        }
    }

    fn play_key(&mut self, key: Key) {
        let Some(semitones) = NOTES.iter().position(|&other| other == key) else { return };
        let note = (MIDDLE_C + 12 * self.keyboard.octave + semitones as i32) as u8;
        self.desk.press(Finger::Key(note), Take::default().velocity);
        self.keyboard.down.iter_mut().filter(|down| down.key == key).for_each(|down| down.note = Some(note));
    }

    fn release_keys(&mut self, ui: &Ui) {
        let now_s = self.desk.now_s;
        let is_up =
            |down: &mut Down| down.released_s.is_some_and(|released_s| now_s - released_s >= REPEAT_GAP_S);
        for Down { key, note, .. } in self.keyboard.down.extract_if(.., is_up) {
            match note {
                Some(note) => self.desk.lift(Finger::Key(note)),
                None if key == Key::Space => self.play.release(&mut self.desk),
                None => {}
            }
        }
        if self.keyboard.down.iter().any(|down| down.released_s.is_some()) {
            ui.ctx().request_repaint();
        }
    }
}
