//! The export dialog, and the batch that it starts.

mod batch;
mod rows;

use super::length::Length;
use crate::chooser::Purpose;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::settings::{ExportSettings, Settings};
use crate::takes::{Driver, Recipe, Takes};
use crate::task::Task;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, named_row};
use crate::{Desk, Editable, paths};
use anyhow::{Context, Result, ensure};
use batch::{Batch, Report, digits};
use egui::{Align, Ui};
use rustle_core::{Instrument, Job, Param, Take};
use rustle_files::disk::Draft;
use rustle_files::folders;
use rustle_files::ucs::Label;
use rustle_shell::export;
use std::path::{Path, PathBuf};

const COUNT: Param = Param::number("Takes", [1.0, 1000.0], 10.0, "").decimals(0).id("Takes");

/// Which takes are written.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Which {
    Kept,
    #[default]
    New,
    Both,
}

/// Those of the picture, and then those of the strip.
fn kept<I: Editable>(desk: &Desk<I>, takes: &Takes<I>) -> Vec<Recipe<I>> {
    let in_picture = desk.ready().into_iter().flat_map(|loaded| {
        let kept = I::kept_takes(&loaded.patch, &desk.values).into_iter();
        kept.map(move |(number, values)| Recipe::new(number.into(), loaded.clone(), values))
    });
    in_picture.chain(takes.kept().filter(|slot| !slot.is_held()).map(|slot| slot.recipe())).collect()
}

/// The file is the user's to edit, and these two could make a batch endless.
fn stored_settings() -> ExportSettings {
    let settings = Settings::read().export;
    let count = COUNT.snap(settings.count.into()) as u32;
    ExportSettings { count, rate: settings.rate.clamp(8000, 384_000), ..settings }
}

#[derive(Default)]
pub struct Export {
    pub is_open: bool,
    which: Which,
    settings: ExportSettings,
    /// The sound that the typed name and category are for.
    named_for: String,
    /// Why the last thing typed was refused.
    refusal: String,
    has_shown_refusal: bool,
    /// The next number for a label in a folder.
    numbered: Option<(Label, String, usize)>,
    batch: Option<Task<Report>>,
}

impl Export {
    pub fn open<I: Editable>(&mut self, desk: &Desk<I>, takes: &Takes<I>) {
        let typed = std::mem::replace(&mut self.settings, stored_settings()).format.label;
        if std::mem::replace(&mut self.named_for, desk.status.patch.name.clone()) == self.named_for {
            self.settings.format.label = typed.or(&self.settings.format.label);
        }
        self.which = if kept(desk, takes).is_empty() { Which::New } else { Which::Kept };
        (self.is_open, self.refusal, self.numbered) = (true, String::new(), None);
    }

    /// The label that was last typed, and the name of the sound that it was for.
    pub fn typed_label(&self) -> (String, Label) {
        (self.named_for.clone(), self.settings.format.label.clone())
    }

    fn first_name(&mut self, label: Label) -> String {
        let known =
            self.numbered.take().filter(|known| (&known.0, &known.1) == (&label, &self.settings.folder));
        let number = known
            .map_or_else(|| self.folder().map_or(1, |folder| label.next_number(&folder)), |known| known.2);
        let name = label.file_name(number, digits(self.settings.count as usize));
        self.numbered = Some((label, self.settings.folder.clone(), number));
        name
    }

    pub fn folder(&self) -> Result<PathBuf> {
        let folder = paths::parse(&self.settings.folder).pop().map_or_else(folders::renders, Ok)?;
        ensure!(folder.is_absolute(), "Give the folder's whole path.");
        Ok(folder)
    }

    pub fn set_folder(&mut self, folder: &Path) {
        self.settings.folder = folder.display().to_string();
    }

    pub fn job(&self) -> Option<&Job> {
        self.batch.as_ref().map(|batch| &batch.job)
    }

    pub fn update<I: Instrument>(&mut self, desk: &mut Desk<I>) {
        if let Some(Report { done, caveats }) =
            Task::poll(&mut self.batch).and_then(|result| desk.report(result))
        {
            desk.announce(done);
            if !caveats.is_empty() {
                desk.session.set_notes(caveats);
            }
        }
    }

    /// Where a take that is saved alone would go, if the user changed nothing.
    pub fn suggest_file<I: Instrument>(&self, recipe: &Recipe<I>, desk: &Desk<I>) -> PathBuf {
        let label = export::label(&desk.label_for(&recipe.patch.name), &recipe.patch, &recipe.values);
        let folder = paths::parse(&stored_settings().folder).pop().or(folders::renders().ok());
        folder.unwrap_or_default().join(label.file_name(recipe.number as usize, 2))
    }

    /// Writes one take in the format of the last export.
    pub fn save<I: Instrument>(
        &mut self,
        context: &egui::Context,
        desk: &Desk<I>,
        recipe: Recipe<I>,
        path: PathBuf,
    ) {
        if self.batch.is_some() {
            return desk
                .session
                .fail("the take was not saved, since an export is under way; try again when that ends");
        }
        let ExportSettings { rate, mut format, .. } = stored_settings();
        format.label = desk.label_for(&recipe.patch.name);
        self.batch = Some(Task::spawn(context, move |job| batch::save(&recipe, rate, &format, &path, job)));
    }

    /// Returns what the user wants to browse for.
    pub fn dialog<I: Editable>(
        &mut self,
        ui: &Ui,
        desk: &mut Desk<I>,
        takes: &mut Takes<I>,
        length: &mut Length,
    ) -> Option<Purpose> {
        if !self.is_open {
            return None;
        }
        let mut browse = None;
        let kept = kept(desk, takes);
        let height = if kept.is_empty() { 440.0 } else { 440.0 + CONTROL_HEIGHT + GAP };
        let dismissed = widgets::dialog(ui, "Export takes", [580.0, height], |ui, mut area| {
            let mut folder = named_row(ui, &mut area, "Folder");
            if Button::icon(Icon::Folder, "Choose the folder")
                .show(ui, folder.cut_right(CONTROL_HEIGHT, 4.0))
                .clicked()
            {
                browse = Some(Purpose::ExportFolder);
            }
            widgets::hinted_field(
                ui,
                folder,
                "Folder",
                &folders::renders().unwrap_or_default().display().to_string(),
                &mut self.settings.folder,
            );
            self.which_row(ui, &mut area, kept.len());
            if self.which == Which::Kept {
                let numbers: Vec<_> = kept.iter().map(|recipe| recipe.number.to_string()).collect();
                let row = named_row(ui, &mut area, "Numbers");
                widgets::message(ui, row, Align::Min, &numbers.join(", "), theme::body(), theme::DIM);
            } else {
                self.count_row(ui, &mut area, desk, length);
            }
            self.format_rows(
                ui,
                &mut area,
                desk.status.sound.as_ref().and_then(|loaded| I::surround(&loaded.sound)).is_some(),
            );
            area.cut_top(GAP, 0.0);
            let label = self.name_rows(
                ui,
                &mut area,
                &export::label(&Label::default(), &desk.status.patch, &desk.values),
            );
            let example = match kept.first().filter(|_| self.which != Which::New) {
                _ if desk.ready().is_none() => "Waiting for the analysis…".to_owned(),
                Some(first) => export::label(&self.settings.format.label, &first.patch, &first.values)
                    .file_name(first.number as usize, 2),
                None => self.first_name(label),
            };
            let (said, colour) = if self.refusal.is_empty() || desk.ready().is_none() {
                (&example, theme::DIM)
            } else {
                (&self.refusal, theme::ALARM)
            };
            widgets::message(ui, named_row(ui, &mut area, ""), Align::Min, said, theme::caption(), colour);

            let mut buttons = area.cut_bottom(CONTROL_HEIGHT + 4.0, 0.0);
            let can_start = self.batch.is_none() && desk.ready().is_some();
            let export =
                Button::text("Export").primary().enabled(can_start).show(ui, buttons.cut_right(110.0, GAP));
            if export.clicked() || (can_start && widgets::is_confirmed(ui)) {
                // A field that was just refused stops one click, so that its old value is not used unseen.
                if self.refusal.is_empty() || self.has_shown_refusal {
                    let first = length.of(takes.fresh(self.settings.count.into()));
                    self.refusal = self
                        .start(ui, desk, kept, first)
                        .err()
                        .map(|error| format!("{error:#}"))
                        .unwrap_or_default();
                }
                self.has_shown_refusal = true;
                self.is_open = !self.refusal.is_empty();
            }
            self.is_open &= !Button::text("Cancel").show(ui, buttons.cut_right(80.0, GAP)).clicked();
            widgets::text(
                ui,
                buttons,
                Align::Min,
                match self.which {
                    Which::Kept => "Each keeps its number. No file is replaced.",
                    Which::New => "Numbers go on from the files that are there.",
                    Which::Both => "The new takes are numbered on from the kept ones.",
                },
                theme::caption(),
                theme::FAINT,
            );
        });
        self.is_open &= !dismissed;
        browse
    }

    fn start<I: Editable>(
        &mut self,
        ui: &Ui,
        desk: &mut Desk<I>,
        mut kept: Vec<Recipe<I>>,
        first: Take,
    ) -> Result<()> {
        let (folder, ExportSettings { count, rate, format, .. }) = (self.folder()?, self.settings.clone());
        let loaded = desk.ready().context("There is no sound to export.")?;
        Draft::new(&folder.join("take.wav"))?;
        desk.notice.clear();
        Settings::update(|settings| {
            settings.export = self.settings.clone();
            let label = &mut settings.export.format.label;
            (label.cat_id, label.fx_name, label.description) = Default::default();
        });
        desk.session.dismiss_error();
        if self.which == Which::New {
            kept.clear();
        }
        let new = (self.which != Which::Kept).then(|| {
            let driver = desk.driver_for_takes(rate);
            let take = match (&driver, &mut desk.guiding.guide) {
                (Driver::Guide(_), Some(guide)) => guide.next_export(count.into()),
                // The first is what the timeline plays.
                (Driver::Cues(_), _) => Take::default(),
                _ => first,
            };
            let values = desk.values_for_new(&driver);
            (Recipe { take, driver, ..Recipe::new(1, loaded, values) }, count as usize)
        });
        let batch = Batch { kept, new, rate, format, folder };
        self.batch = Some(Task::spawn(ui.ctx(), move |job| batch.write(job)));
        Ok(())
    }
}
