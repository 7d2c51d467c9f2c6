//! Choosing files and folders without blocking: the desktop's dialog, or else a built-in one.

use crate::icons::Icon;
use crate::layout::Cut;
use crate::paths;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, list_row};
use egui::{Context, ScrollArea, Ui};
use rustle_files::audio;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

/// A desktop without a dialog answers "nothing" at once, and no one can cancel one this fast.
const NO_DIALOG: Duration = Duration::from_millis(600);
const PRESETS: &[&str] = &["rustle", "onnx", "wav"];
pub const CURVES: &[&str] = &["csv", "tsv", "txt", "mot", "sto", "forces"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Load,
    Add,
    Preset,
    Curve,
    Room,
    Study,
    ExportFolder,
}

/// What the files are for. [`Purpose`] has what a picture can ask for, and is closed to more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Errand {
    For(Purpose),
    Guide,
    Cues,
}

impl Errand {
    fn title(self) -> &'static str {
        match self {
            Self::For(Purpose::Load) => "Load recordings",
            Self::For(Purpose::Add) => "Add recordings",
            Self::For(Purpose::Preset) => "Open a preset or a rendered take",
            Self::For(Purpose::Curve) => "Import a curve",
            Self::For(Purpose::Room) => "Load an impulse response",
            Self::For(Purpose::Study) => "Learn from a folder",
            Self::For(Purpose::ExportFolder) => "Choose a folder",
            Self::Guide => "Load a guide",
            Self::Cues => "Import cues",
        }
    }

    /// `others` are the instrument's own kinds of source.
    fn extensions(self, others: &[&'static str]) -> Vec<&'static str> {
        match self {
            Self::For(Purpose::Load | Purpose::Add) => {
                [audio::EXTENSIONS, others, &["rustle", "onnx"]].concat()
            }
            Self::For(Purpose::Preset) => PRESETS.to_vec(),
            Self::For(Purpose::Curve) => CURVES.to_vec(),
            Self::For(Purpose::Room) | Self::Guide => audio::EXTENSIONS.to_vec(),
            Self::Cues => rustle_shell::cues::extensions(),
            Self::For(Purpose::Study | Purpose::ExportFolder) => Vec::new(),
        }
    }

    /// What the desktop's dialog calls those files.
    fn kind(self) -> &'static str {
        match self {
            Self::For(Purpose::Curve) => "Curves",
            Self::For(_) => "Sounds and presets",
            Self::Guide => "Sounds",
            Self::Cues => "Animations, sounds, MIDI and tables",
        }
    }

    fn is_folder(self) -> bool {
        matches!(self, Self::For(Purpose::Study | Purpose::ExportFolder))
    }

    fn takes_several(self) -> bool {
        matches!(self, Self::For(Purpose::Load | Purpose::Add))
    }
}

enum Stage {
    /// Its answer is `None` if there was no dialog.
    Desktop(Receiver<Option<Vec<PathBuf>>>),
    BuiltIn(Browser),
}

pub struct Chooser {
    errand: Errand,
    others: &'static [&'static str],
    start: PathBuf,
    stage: Stage,
}

impl Chooser {
    /// Nothing can close a desktop's dialog from outside, so its thread is left to end by itself.
    pub fn open(
        context: &Context,
        errand: Errand,
        others: &'static [&'static str],
        start: Option<PathBuf>,
    ) -> Self {
        let start = start.filter(|folder| folder.is_dir()).or_else(dirs::home_dir).unwrap_or_default();
        let ((sender, answer), context, folder) = (channel(), context.clone(), start.clone());
        let _ = std::thread::Builder::new().name("rustle-dialog".into()).spawn(move || {
            let (dialog, asked) =
                (rfd::FileDialog::new().set_title(errand.title()).set_directory(folder), Instant::now());
            let cased: Vec<String> = errand
                .extensions(others)
                .iter()
                .flat_map(|end| [(*end).to_owned(), end.to_uppercase()])
                .collect();
            let filtered =
                || dialog.clone().add_filter(errand.kind(), &cased).add_filter("All files", &["*"]);
            let chosen = if errand.is_folder() {
                dialog.clone().pick_folder().map(|folder| vec![folder])
            } else if errand.takes_several() {
                filtered().pick_files()
            } else {
                filtered().pick_file().map(|file| vec![file])
            };
            let _ = sender.send(chosen.or((asked.elapsed() > NO_DIALOG).then(Vec::new)));
            context.request_repaint();
        });
        Self { errand, others, start, stage: Stage::Desktop(answer) }
    }

    /// Once the user has chosen or cancelled, empties `slot` and gives any choice.
    pub fn show(slot: &mut Option<Self>, ui: &Ui) -> Option<(Errand, Vec<PathBuf>)> {
        let chooser = slot.as_mut()?;
        let errand = chooser.errand;
        let chosen = match &mut chooser.stage {
            Stage::BuiltIn(browser) => browser.show(ui, errand)?,
            Stage::Desktop(answer) => match answer.try_recv() {
                Err(TryRecvError::Empty) => return None,
                Ok(Some(chosen)) => chosen,
                Ok(None) | Err(TryRecvError::Disconnected) => {
                    chooser.stage = Stage::BuiltIn(Browser::new(
                        chooser.start.clone(),
                        errand.extensions(chooser.others),
                    ));
                    return Self::show(slot, ui);
                }
            },
        };
        *slot = None;
        (!chosen.is_empty()).then_some((errand, chosen))
    }
}

struct Browser {
    folder: PathBuf,
    typed: String,
    extensions: Vec<&'static str>,
    /// Folders first. The flag is true for them.
    entries: Result<Vec<(bool, PathBuf)>, String>,
    chosen: Vec<PathBuf>,
}

impl Browser {
    fn new(folder: PathBuf, extensions: Vec<&'static str>) -> Self {
        let is_listed = |(is_folder, path): &(bool, PathBuf)| {
            let suits = path
                .extension()
                .is_some_and(|end| extensions.iter().any(|wanted| end.eq_ignore_ascii_case(wanted)));
            (*is_folder || suits) && !paths::file_name(path).starts_with('.')
        };
        let entries = folder
            .read_dir()
            .map_err(|error| format!("Cannot open this folder: {}", rustle_files::disk::plain(error)))
            .map(|entries| {
                let mut entries: Vec<_> = entries
                    .flatten()
                    .map(|entry| (entry.path().is_dir(), entry.path()))
                    .filter(is_listed)
                    .collect();
                entries.sort_by_cached_key(|(is_folder, path)| {
                    (!is_folder, paths::file_name(path).to_lowercase())
                });
                entries
            });
        Self { typed: folder.display().to_string(), folder, extensions, entries, chosen: Vec::new() }
    }

    /// The choice, which is empty if cancelled.
    fn show(&mut self, ui: &Ui, errand: Errand) -> Option<Vec<PathBuf>> {
        let (mut entered, mut answer) = (None, None);
        let dismissed = widgets::dialog(ui, errand.title(), [560.0, 400.0], |ui, mut area| {
            let (mut top, mut bottom) =
                (area.cut_top(CONTROL_HEIGHT, GAP), area.cut_bottom(CONTROL_HEIGHT, GAP));
            if Button::icon(Icon::Previous, "Parent folder")
                .show(ui, top.cut_left(CONTROL_HEIGHT, GAP))
                .clicked()
            {
                entered = self.folder.parent().map(PathBuf::from);
            }
            if widgets::entered(&widgets::field(ui, top, "Folder or file", &mut self.typed)) {
                entered = paths::parse(&self.typed).pop();
            }
            ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
            entered = entered
                .take()
                .or(self.list(&mut ui.new_child(egui::UiBuilder::new().max_rect(area.shrink(4.0))), errand));
            let chosen = if errand.is_folder() { vec![self.folder.clone()] } else { self.chosen.clone() };
            if Button::text("Choose")
                .primary()
                .enabled(!chosen.is_empty())
                .show(ui, bottom.cut_right(96.0, GAP))
                .clicked()
            {
                answer = Some(chosen);
            }
            if Button::text("Cancel").show(ui, bottom.cut_right(80.0, GAP)).clicked() {
                answer = Some(Vec::new());
            }
            if errand.takes_several() {
                widgets::text(
                    ui,
                    bottom,
                    egui::Align::Min,
                    "Ctrl-click to choose several.",
                    theme::caption(),
                    theme::FAINT,
                );
            }
        });
        match entered {
            Some(file) if file.is_file() && !errand.is_folder() => answer = Some(vec![file]),
            Some(folder) => *self = Self::new(folder, std::mem::take(&mut self.extensions)),
            None => {}
        }
        answer.or(dismissed.then(Vec::new))
    }

    /// Returns the folder that was clicked, or the file that was double-clicked.
    fn list(&mut self, ui: &mut Ui, errand: Errand) -> Option<PathBuf> {
        let entries = match &self.entries {
            Ok(entries) if !entries.is_empty() => entries,
            other => {
                let message = other.as_ref().err().map_or("Nothing here that can be chosen.", String::as_str);
                widgets::text(ui, ui.max_rect(), egui::Align::Center, message, theme::body(), theme::FAINT);
                return None;
            }
        };
        let mut entered = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false).show_rows(
            ui,
            widgets::ROW_HEIGHT,
            entries.len(),
            |ui, rows| {
                for (is_folder, path) in &entries[rows] {
                    let icon = if *is_folder { Icon::Folder } else { Icon::File };
                    let row = list_row(ui, Some(icon), &paths::file_name(path), self.chosen.contains(path));
                    if row.double_clicked() || (row.clicked() && *is_folder) {
                        entered = Some(path.clone());
                    } else if row.clicked() {
                        let keep = ui.input(|input| input.modifiers.command) && errand.takes_several();
                        let was_chosen = keep && self.chosen.contains(path);
                        self.chosen.retain(|other| keep && other != path);
                        self.chosen.extend((!was_chosen).then(|| path.clone()));
                    }
                }
            },
        );
        entered
    }
}
