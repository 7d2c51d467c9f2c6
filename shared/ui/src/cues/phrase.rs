//! All the cues as one take, to hear and to drag out as audio or as MIDI.

use crate::layout::Cut;
use crate::takes::{Driver, Takes, renders};
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::tile::{Home, Tiles};
use crate::widgets::{self, Button};
use crate::{Desk, paths};
use anyhow::Result;
use egui::{Align, CursorIcon, Rect, Role, Sense, Ui};
use rustle_core::cues::Sheet;
use rustle_core::{Instrument, Loaded, Take, Values};
use rustle_files::disk::Draft;
use rustle_files::{cues, text};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Weak};

/// Nothing may change for this long, so that turning a knob does not start a render on every frame.
const STILL_S: f64 = 0.2;
const USUAL_TEMPO: f64 = 120.0;

/// What the take is of.
struct Subject<I: Instrument> {
    cues: Weak<Sheet>,
    loaded: Weak<Loaded<I>>,
    values: Values,
    /// Since when it has been so, until its render has begun.
    waiting_since_s: Option<f64>,
}

pub struct Phrase<I: Instrument> {
    takes: Takes<I>,
    tiles: Tiles,
    subject: Option<Subject<I>>,
    /// The pointer has taken the MIDI file out of its tile.
    is_carrying: bool,
}

impl<I: Instrument> Default for Phrase<I> {
    fn default() -> Self {
        Self { takes: Takes::default(), tiles: Tiles::default(), subject: None, is_carrying: false }
    }
}

/// Writes the cues into the Renders folder, from where their take begins and at the host's tempo.
fn write_midi<I: Instrument>(desk: &Desk<I>) -> Result<PathBuf> {
    let (phrase, folder) = (desk.cues.phrase(), renders()?);
    let bytes = cues::to_midi(&phrase.rendered(), desk.session.link.tempo().unwrap_or(USUAL_TEMPO));
    let name = text::file_name(
        &format!("Cues at {}", phrase.clock.timecode(phrase.from_s).replace([':', ';'], "-")),
        100,
    );
    let mut draft = Draft::new(&folder.join("cues.mid"))?;
    draft.with_file(|file| file.write_all(&bytes))?;
    draft.finish()?.commit_new((1..).map(|number| folder.join(format!("{name} {number:02}.mid"))))
}

impl<I: Instrument> Phrase<I> {
    pub fn is_rendering(&self) -> bool {
        self.takes.job().is_some()
    }

    /// Where on the timeline its take is, while that is being heard.
    pub fn playhead_s(&self, desk: &Desk<I>) -> Option<f64> {
        let slot = self.takes.slots.first()?;
        let Driver::Cues(cues) = &slot.driver else { return None };
        let heard_s = slot.rendered.as_ref()?.audio.seconds();
        self.tiles
            .playhead_s(slot.number, desk)
            .filter(|&played_s| played_s < heard_s)
            .map(|played_s| cues.from_s + played_s)
    }

    pub fn put_away(&mut self, desk: &Desk<I>) {
        if self.subject.take().is_some() {
            self.tiles.stop(desk);
            self.takes.clear();
        }
    }

    /// Keeps the take as the cues, the sound and the controls now are.
    fn update(&mut self, ui: &Ui, desk: &mut Desk<I>) {
        let Some((loaded, cues)) = desk.ready().zip(Some(desk.cues.clone()).filter(|cues| !cues.is_empty()))
        else {
            return self.put_away(desk);
        };
        let is_current = |subject: &Subject<I>| {
            subject.cues.as_ptr() == Arc::as_ptr(&cues)
                && subject.loaded.as_ptr() == Arc::as_ptr(&loaded)
                && subject.values == desk.values
        };
        if !self.subject.as_ref().is_some_and(is_current) {
            self.takes.clear();
            let (cues, loaded) = (Arc::downgrade(&cues), Arc::downgrade(&loaded));
            self.subject =
                Some(Subject { cues, loaded, values: desk.values, waiting_since_s: Some(desk.now_s) });
        }
        let Some(Subject { waiting_since_s, .. }) = &mut self.subject else { return };
        if waiting_since_s.take_if(|since_s| desk.now_s - *since_s >= STILL_S).is_some() {
            self.takes.put(1, Take::default(), desk.values, loaded);
            self.takes.slots[0].driver = Driver::Cues(Arc::new(cues.phrase()));
        } else if waiting_since_s.is_some() {
            ui.ctx().request_repaint_after_secs(STILL_S as f32);
        }
        self.takes.render(ui.ctx(), desk);
    }

    pub fn show(&mut self, ui: &Ui, mut area: Rect, desk: &mut Desk<I>) {
        self.update(ui, desk);
        let mut buttons = area.cut_bottom(CONTROL_HEIGHT, GAP / 2.0);
        let clear = Button::text("Clear the cues")
            .caption("Clear")
            .enabled(!desk.cues.is_empty() || desk.cues.origin.is_some());
        if clear.show(ui, buttons.cut_right(0.5 * buttons.width() - 2.0, GAP / 2.0)).clicked() {
            desk.change_cues(Sheet::clear);
        }
        let mute = Button::text("Mute the cues").caption("Mute").lit(desk.cues.is_muted);
        if mute
            .show(ui, buttons)
            .on_hover_text("Stops the timeline from playing them, once their take is on it.")
            .clicked()
        {
            desk.change_cues(|sheet| sheet.is_muted ^= true);
        }
        let midi = area.cut_bottom(CONTROL_HEIGHT, GAP / 2.0);
        self.midi_tile(ui, midi, desk);

        let caption = area.cut_bottom(16.0, 2.0);
        match self.takes.slots.first_mut() {
            Some(slot) => {
                if let Driver::Cues(cues) = &slot.driver {
                    let start = format!("from {}", cues.clock.timecode(cues.from_s));
                    widgets::message(ui, caption, Align::Center, &start, theme::caption(), theme::FAINT);
                }
                self.tiles.show(ui, area, desk, slot, Home::Cues);
            }
            None => _ = ui.painter().rect_filled(area, theme::RADIUS, theme::WELL),
        }
    }

    fn midi_tile(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<I>) {
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let ink = if desk.cues.is_empty() { theme::FAINT } else { theme::accent(ui) };
        widgets::text(ui, area, Align::Center, "Drag as MIDI", theme::label(), ink);
        if desk.cues.is_empty() {
            return;
        }
        let response = widgets::sense(ui, area, Role::Button, "Phrase as MIDI", Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Grab);
        self.is_carrying &= response.dragged();
        let is_outside = response.interact_pointer_pos().is_some_and(|pointer| !area.contains(pointer));
        let is_taken = response.dragged() && is_outside && !self.is_carrying;
        self.is_carrying |= is_taken;
        if (is_taken || response.clicked())
            && let Some(file) = desk.report(write_midi(desk))
        {
            desk.announce(format!("{} is in the Renders folder.", paths::file_name(&file)));
            desk.dragged = is_taken.then_some(file);
        }
    }
}
