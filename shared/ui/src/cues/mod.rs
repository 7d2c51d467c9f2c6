//! The cues' view, which takes the picture's place: a lane of cues under the character that they came from.

mod dialogs;
mod edit;
mod import;
mod lane;
mod phrase;
mod skeleton;
mod tap;

use crate::desk::View;
use crate::layout::Cut;
use crate::takes::Driver;
use crate::theme::{CONTROL_HEIGHT, GAP};
use crate::widgets::Button;
use crate::{Desk, widgets};
use egui::{Context, Rect, Ui};
use rustle_core::Instrument;
use rustle_core::cues::{Cue, Sheet};
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

/// Of the column with the phrase's take.
const SIDE_WIDTH: f32 = 136.0;

/// The takes of the cues that are selected.
type Selection = HashSet<u64>;

pub struct CueView<I: Instrument> {
    selection: Selection,
    lane: lane::Lane,
    tapper: tap::Tapper,
    importer: import::Importer,
    phrase: phrase::Phrase<I>,
    dialog: Option<dialogs::Dialog>,
    /// The times that are being typed.
    typed: String,
    /// Import was pressed, so a file is to be chosen.
    pub wants_file: bool,
}

impl<I: Instrument> Default for CueView<I> {
    fn default() -> Self {
        Self {
            selection: Selection::new(),
            lane: Default::default(),
            tapper: Default::default(),
            importer: Default::default(),
            phrase: Default::default(),
            dialog: None,
            typed: String::new(),
            wants_file: false,
        }
    }
}

impl<I: Instrument> Desk<I> {
    /// Makes one change that can be undone.
    fn change_cues(&mut self, change: impl FnOnce(&mut Sheet)) {
        let mut sheet = (*self.cues).clone();
        change(&mut sheet);
        self.set_cues(sheet);
    }

    /// The same, or else shows why not.
    fn edit_cues<T>(&mut self, change: impl FnOnce(&mut Sheet) -> anyhow::Result<T>) -> Option<T> {
        let mut sheet = (*self.cues).clone();
        let result = self.report(change(&mut sheet))?;
        self.set_cues(sheet);
        Some(result)
    }

    /// What new and exported takes at this rate are of.
    pub(crate) fn driver_for_takes(&self, rate: u32) -> Driver {
        let guide = || self.guide_for_takes().map(|guide| Driver::Guide(guide.for_rate(rate).clone()));
        self.cues_for_takes().map(Driver::Cues).or_else(guide).unwrap_or(Driver::Note)
    }

    /// While they are shown, takes are of them.
    pub(crate) fn cues_for_takes(&self) -> Option<Arc<Sheet>> {
        (self.view == View::Cues && !self.cues.is_empty()).then(|| Arc::new(self.cues.phrase()))
    }
}

impl<I: Instrument> CueView<I> {
    /// Cuts the button that opens and closes the view off the left of `toolbar`.
    pub fn switch(ui: &Ui, toolbar: &mut Rect, desk: &mut Desk<I>) {
        let caption = if desk.cues.is_empty() {
            "Cues".to_owned()
        } else {
            format!("Cues {}", desk.cues.entries().len())
        };
        let button = Button::text("Cues").caption(&caption).lit(desk.view == View::Cues);
        let area = toolbar.cut_left(if desk.cues.is_empty() { 50.0 } else { 82.0 }, GAP / 2.0);
        if button
            .show(ui, area)
            .on_hover_text("Places sounds on the timeline, in sync with picture.")
            .clicked()
        {
            desk.view.toggle(View::Cues);
        }
    }

    /// Opens the view, and imports a file of cues.
    pub fn import(&mut self, context: &Context, desk: &mut Desk<I>, paths: &[PathBuf]) {
        let [path] = paths else {
            return desk.session.fail("cues are imported from one file; drop only one");
        };
        desk.view = View::Cues;
        self.importer.open(context, desk, path);
    }

    pub fn is_busy(&self) -> bool {
        self.importer.is_reading() || self.phrase.is_rendering()
    }

    /// Comes on every frame, whether or not the view is shown.
    pub fn update(&mut self, desk: &mut Desk<I>) {
        let is_shown = desk.view == View::Cues;
        desk.session.link.watch_timeline(is_shown);
        let played = std::mem::take(&mut desk.timeline_notes);
        if is_shown && self.tapper.is_recording {
            self.add(desk, played);
        }
        if self.importer.update(desk) {
            self.lane.fit();
            self.selection.clear();
        }
        if !is_shown {
            self.phrase.put_away(desk);
        }
    }

    pub fn close(&mut self, desk: &Desk<I>) {
        self.phrase.put_away(desk);
        *self = Self::default();
    }

    /// The new cues become the selection.
    fn add(&mut self, desk: &mut Desk<I>, cues: Vec<Cue>) {
        if let Some(takes) = Some(cues)
            .filter(|cues| !cues.is_empty())
            .and_then(|cues| desk.edit_cues(|sheet| sheet.add(cues)))
        {
            self.selection = takes.into_iter().collect();
        }
    }

    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<I>) {
        let playhead_s =
            desk.session.link.position_s().or(self.phrase.playhead_s(desk)).or(self.tapper.clock_s(desk));
        if playhead_s.is_some() {
            ui.ctx().request_repaint();
        }
        edit::clock(ui, toolbar, desk);
        self.file_buttons(ui, toolbar, desk);

        let mut row = area.cut_bottom(CONTROL_HEIGHT, GAP);
        self.adding(ui, &mut row, desk, playhead_s);
        edit::selected(ui, row, desk, &self.selection);
        self.phrase.show(ui, area.cut_right(SIDE_WIDTH, GAP), desk);

        self.importer.find_character(ui.ctx(), desk);
        let stage = self.importer.walk().map(|walk| (walk, area.cut_top(0.55 * area.height(), GAP / 2.0)));
        let new = self.lane.show(ui, area, desk, &mut self.selection, playhead_s);
        if let Some((walk, stage)) = stage {
            let time_s = playhead_s.or(self.lane.pointed_s).unwrap_or(self.lane.cursor_s);
            skeleton::show(ui, stage, walk, time_s - self.importer.offset_s());
        }
        self.add(desk, new.into_iter().collect());
        self.dialog(ui, desk);
    }

    /// Cuts them off the right of `toolbar`.
    fn file_buttons(&mut self, ui: &Ui, toolbar: &mut Rect, desk: &mut Desk<I>) {
        let mut button = |name: &str, width: f32, help: &str| {
            Button::text(name).show(ui, toolbar.cut_right(width, GAP / 2.0)).on_hover_text(help).clicked()
        };
        if let Some(origin) = desk.cues.origin.clone() {
            if import::is_character(&origin)
                && button("Character…", 88.0, &format!("Chooses the clip and the feet of {}.", origin.path))
            {
                self.dialog = Some(dialogs::Dialog::character(ui.ctx(), &origin));
            }
            if button("Update", 60.0, &format!("Imports {} again, and keeps your edits.", origin.path)) {
                self.importer.read(ui.ctx(), desk, origin);
            }
        }
        let help = "From a character's animation, a guide recording, MIDI, markers or a table. After a recut, it keeps your edits.";
        self.wants_file |= button("Import…", 68.0, help);
    }

    /// Cuts the ways to add cues off the left of `row`.
    fn adding(&mut self, ui: &mut Ui, row: &mut Rect, desk: &mut Desk<I>, playhead_s: Option<f64>) {
        let tapped = self.tapper.show(ui, row, desk, playhead_s, self.lane.cursor_s);
        self.add(desk, tapped.into_iter().collect());
        let field = widgets::hinted_field(
            ui,
            row.cut_left(118.0, GAP / 2.0),
            "New cues",
            "Type times",
            &mut self.typed,
        );
        if widgets::entered(&field) {
            let times = self
                .typed
                .split_whitespace()
                .map(|time| time.trim_end_matches(','))
                .filter(|time| !["", "s"].contains(time));
            let cues = times.map(|time| desk.cues.clock.position_s(time).map(Cue::at)).collect();
            if let Some(cues) = desk.report(cues) {
                self.add(desk, cues);
                self.lane.fit();
                self.typed.clear();
            }
        }
        if Button::text("Fill…")
            .show(ui, row.cut_left(46.0, 1.5 * GAP))
            .on_hover_text("Fills a stretch at a pace.")
            .clicked()
        {
            self.dialog = Some(dialogs::Dialog::fill(&desk.cues, self.lane.cursor_s));
        }
    }

    fn dialog(&mut self, ui: &Ui, desk: &mut Desk<I>) {
        let Some(answer) =
            self.dialog.as_mut().and_then(|dialog| dialog.show(ui, desk, self.importer.walk()))
        else {
            return;
        };
        match answer {
            dialogs::Answer::Cues(cues) => {
                self.add(desk, cues);
                self.lane.fit();
            }
            dialogs::Answer::Import(origin) => self.importer.read(ui.ctx(), desk, origin),
            dialogs::Answer::Nothing => {}
        }
        self.dialog = None;
    }
}
