//! Cues that are performed: tapped on a button, or played as notes while the timeline runs.

use crate::Desk;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::takes::FIRST_FRESH;
use crate::theme::GAP;
use crate::widgets::Button;
use egui::{Rect, Ui};
use rustle_core::cues::Cue;
use rustle_core::{Event, Instrument, Keys};

/// The tapper's own clock stops this long after the last tap.
const PATIENCE_S: f64 = 3.0;
const KEYS: Keys = Keys { channel: Some(15), key: Some(60), id: Some(i32::MAX - 1) };

#[derive(Default)]
pub struct Tapper {
    pub is_recording: bool,
    /// Of the last tap: its time on the editor's clock, and on the timeline.
    last: Option<[f64; 2]>,
}

impl Tapper {
    /// While nothing else plays, the first tap starts a clock.
    pub fn clock_s<I: Instrument>(&self, desk: &Desk<I>) -> Option<f64> {
        let [at_s, position_s] = self.last?;
        (desk.now_s - at_s < PATIENCE_S).then_some(position_s + desk.now_s - at_s)
    }

    /// Cuts its buttons off the left of `row`. Returns a cue as soon as Tap goes down.
    pub fn show<I: Instrument>(
        &mut self,
        ui: &Ui,
        row: &mut Rect,
        desk: &Desk<I>,
        playhead_s: Option<f64>,
        cursor_s: f64,
    ) -> Option<Cue> {
        let help = "Adds a cue at the playhead. If nothing plays, the first tap is at the cursor and starts the clock.";
        let tap = Button::text("Tap").show(ui, row.cut_left(46.0, GAP / 2.0)).on_hover_text(help);
        let record = Button::icon(Icon::Record, "Record notes as cues");
        let record = if self.is_recording { record.alarming() } else { record };
        self.is_recording ^= record.show(ui, row.cut_left(row.height(), GAP / 2.0)).clicked();

        if !(tap.hovered() && ui.input(|input| input.pointer.primary_pressed())) {
            return None;
        }
        let cue = Cue::at((1e3 * playhead_s.unwrap_or(cursor_s)).round() / 1e3);
        self.last = desk.session.link.position_s().is_none().then_some([desk.now_s, cue.seconds]);
        let moment = Some(FIRST_FRESH + (1e3 * desk.now_s) as u64);
        desk.session.link.event(Event::NoteOn { keys: KEYS, velocity: cue.force, moment });
        desk.session.link.event(Event::NoteOff(KEYS));
        Some(cue)
    }
}
