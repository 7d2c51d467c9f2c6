//! What becomes of files that are dropped, named or chosen, and the dialogs that choose them.

use super::{Editor, sources};
use crate::chooser::{self, Chooser, Errand, Purpose};
use crate::settings::Settings;
use crate::theme::GAP;
use crate::{Editable, widgets};
use egui::{Pos2, Ui};
use rustle_core::Voice;
use rustle_core::disk::is_preset_or_model;
use rustle_files::disk;
use rustle_shell::Intent;
use rustle_shell::cues::character;
use std::path::{Path, PathBuf};

pub fn recent_folder() -> Option<PathBuf> {
    Settings::read().recent.first().and_then(|file| file.parent()).map(PathBuf::from)
}

impl<I: Editable> Editor<I> {
    /// Opens files that were dropped or named: a preset, or else recordings.
    pub fn open_files(&mut self, context: &egui::Context, paths: Vec<PathBuf>) {
        self.chosen(context, Purpose::Load, paths);
    }

    /// Takes files that were dropped at `point`: on the guide's bar as a guide, on the cues as cues, and elsewhere as [`Self::open_files`] does.
    pub fn drop_files(&mut self, context: &egui::Context, paths: Vec<PathBuf>, point: Option<Pos2>) {
        let is_on_bar =
            self.desk.guiding.bar.zip(point).is_some_and(|(bar, point)| bar.expand(GAP).contains(point));
        let is_on_cues = self.cue_area.zip(point).is_some_and(|(area, point)| area.contains(point));
        if is_on_bar && !paths.is_empty() {
            self.desk.load_guide(context, &paths);
        } else if is_on_cues && !paths.is_empty() && !paths.iter().any(|path| is_preset_or_model(path)) {
            self.cues.import(context, &mut self.desk, &paths);
        } else {
            self.open_files(context, paths);
        }
    }

    fn chosen(&mut self, context: &egui::Context, purpose: Purpose, paths: Vec<PathBuf>) {
        match (purpose, &paths[..]) {
            (_, []) => {}
            (Purpose::ExportFolder, [folder, ..]) => self.export.set_folder(folder),
            (Purpose::Room, [path, ..]) => {
                let (patch, path) = ((*self.desk.status.patch).clone(), path.clone());
                self.desk.load_with(Intent::Edit, &[("room", "own")], move |_| patch.with_room(&path));
            }
            (Purpose::Study, _) => {
                let patch = (*self.desk.status.patch).clone();
                self.desk.load(move |job| I::study(patch, &paths, job));
            }
            (Purpose::Load | Purpose::Add, [only]) if Self::can_only_be_cues(only) => {
                self.cues.import(context, &mut self.desk, &paths)
            }
            (_, [only]) if purpose == Purpose::Curve || disk::has_extension(only, chooser::CURVES) => {
                let (mut patch, path) = ((*self.desk.status.patch).clone(), only.clone());
                self.desk
                    .load_with(Intent::Edit, &[], move |_| I::set_curve(&mut patch, &path).map(|()| patch));
            }
            (_, [only]) if purpose == Purpose::Preset || is_preset_or_model(only) => {
                self.presets.read(context, only.clone())
            }
            _ => sources::load(&mut self.desk, paths.clone(), purpose == Purpose::Add),
        }
    }

    /// A MIDI file, or a character unless the instrument plays animations itself.
    fn can_only_be_cues(path: &Path) -> bool {
        let is_character = I::OTHER_SOURCES.is_empty() && character::is_character(path);
        I::Voice::PLAYS_CUES && (is_character || disk::has_extension(path, &["mid", "midi"]))
    }

    pub(super) fn choose(&mut self, ui: &Ui, errand: Errand) {
        let start = match errand {
            Errand::For(Purpose::ExportFolder) => self.export.folder().ok(),
            Errand::For(_) | Errand::Cues => recent_folder(),
            Errand::SaveTake => {
                self.to_save.as_ref().map(|recipe| self.export.suggest_file(recipe, &self.desk))
            }
            Errand::Guide => self.desk.guiding.folder.clone().or_else(recent_folder),
        };
        self.chooser = Some(Chooser::open(ui.ctx(), errand, I::OTHER_SOURCES, start));
    }

    /// Opens those that have been asked for, and takes their answers.
    pub(super) fn dialogs(&mut self, ui: &Ui) {
        if std::mem::take(&mut self.cues.wants_file) {
            self.choose(ui, Errand::Cues);
        }
        if let Some(purpose) = self.desk.wants.take() {
            self.choose(ui, Errand::For(purpose));
        }
        if std::mem::take(&mut self.desk.guiding.wants_file) {
            self.choose(ui, Errand::Guide);
        }
        if let Some(recipe) = self.desk.wants_saved.take() {
            self.to_save = Some(recipe);
            self.choose(ui, Errand::SaveTake);
        }
        // Enter is for the dialog on top.
        let is_chosen = self.chooser.is_some() && widgets::is_confirmed(ui);
        if let Some(purpose) = self.export.dialog(ui, &mut self.desk, &mut self.takes, &mut self.length) {
            self.choose(ui, Errand::For(purpose));
        }
        widgets::set_confirmed(ui, is_chosen);
        match Chooser::show(&mut self.chooser, ui, &mut self.desk) {
            Some((Errand::For(purpose), paths)) => self.chosen(ui.ctx(), purpose, paths),
            Some((Errand::Guide, paths)) => self.desk.load_guide(ui.ctx(), &paths),
            Some((Errand::Cues, paths)) => self.cues.import(ui.ctx(), &mut self.desk, &paths),
            Some((Errand::SaveTake, mut paths)) => {
                if let Some((recipe, path)) = self.to_save.take().zip(paths.pop()) {
                    self.export.save(ui.ctx(), &self.desk, recipe, path);
                }
            }
            None => {}
        }
    }
}
