//! The built-in file browser. A recording is heard when it is clicked.

use super::Errand;
use crate::audition::{self, Subject};
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, list_row};
use crate::{Desk, paths};
use anyhow::Result;
use egui::{Align, Rect, ScrollArea, Ui};
use rustle_core::{Instrument, Job, intake};
use rustle_files::audio::{self, Decoder};
use rustle_files::tracks::Tracks;
use rustle_files::{Audio, disk};
use std::path::{Path, PathBuf};

/// How much of a recording is heard.
const PREVIEW_S: usize = 15;
/// A file in floating point may peak far above this.
const LOUDEST: f32 = 0.9;

/// The beginning of a recording, in mono or stereo.
fn opening(path: &Path, job: &Job) -> Result<Audio> {
    disk::about(path, || {
        let mut decoder = Decoder::open(path)?;
        let (tracks, count) = (Tracks::of(&decoder, path), decoder.channels);
        let mut audio = Audio { rate: decoder.rate, channels: vec![Vec::new(); count] };
        let (mut block, most) = (Vec::new(), PREVIEW_S * decoder.rate as usize);
        while audio.frames() < most && decoder.read(&mut block)? {
            job.report(0.0)?;
            for (index, channel) in audio.channels.iter_mut().enumerate() {
                channel.extend(block.chunks_exact(count).map(|frame| frame[index]));
            }
        }
        if audio.frames() >= most {
            audition::fade_end(&mut audio);
        }
        let mut audio = intake::input(tracks.arranged(audio), tracks.layout());
        let gain = (LOUDEST / audio.peak()).min(1.0);
        audio.channels.iter_mut().flatten().for_each(|x| *x *= gain);
        Ok(audio)
    })
}

pub struct Browser {
    folder: PathBuf,
    typed: String,
    extensions: Vec<&'static str>,
    /// Folders first. The flag is true for them.
    entries: Result<Vec<(bool, PathBuf)>, String>,
    chosen: Vec<PathBuf>,
    /// Of the file that is to be written.
    pub name: String,
}

impl Browser {
    pub fn new(folder: PathBuf, extensions: Vec<&'static str>) -> Self {
        let is_listed = |(is_folder, path): &(bool, PathBuf)| {
            let suits = path
                .extension()
                .is_some_and(|end| extensions.iter().any(|wanted| end.eq_ignore_ascii_case(wanted)));
            (*is_folder || suits) && !paths::file_name(path).starts_with('.')
        };
        let entries = folder
            .read_dir()
            .map_err(|error| format!("Cannot open this folder: {}", disk::plain(error)))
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
        Self {
            typed: folder.display().to_string(),
            folder,
            extensions,
            entries,
            chosen: Vec::new(),
            name: String::new(),
        }
    }

    /// The choice, which is empty if cancelled.
    pub fn show<I: Instrument>(
        &mut self,
        ui: &Ui,
        errand: Errand,
        desk: &mut Desk<I>,
    ) -> Option<Vec<PathBuf>> {
        let (mut entered, mut answer) = (None, None);
        let dismissed = widgets::dialog(ui, errand.title(), [560.0, 400.0], |ui, mut area| {
            let (mut top, bottom) = (area.cut_top(CONTROL_HEIGHT, GAP), area.cut_bottom(CONTROL_HEIGHT, GAP));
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
            let list = &mut ui.new_child(egui::UiBuilder::new().max_rect(area.shrink(4.0)));
            entered = entered.take().or(self.list(list, errand, desk));
            answer = self.buttons(ui, bottom, errand, desk);
        });
        match entered {
            Some(file) if errand == Errand::SaveTake && file.is_file() => self.name = paths::file_name(&file),
            Some(file) if file.is_file() && !errand.is_folder() => answer = Some(vec![file]),
            Some(folder) => {
                let name = std::mem::take(&mut self.name);
                *self = Self { name, ..Self::new(folder, std::mem::take(&mut self.extensions)) };
            }
            None => {}
        }
        let answer = answer.or(dismissed.then(Vec::new));
        if answer.is_some() {
            desk.stop_audition();
        }
        answer
    }

    /// Returns the choice, once it is made.
    fn buttons<I: Instrument>(
        &mut self,
        ui: &mut Ui,
        mut row: Rect,
        errand: Errand,
        desk: &mut Desk<I>,
    ) -> Option<Vec<PathBuf>> {
        let (action, chosen) = match errand {
            Errand::SaveTake => {
                let file = self.file_to_write();
                (
                    if file.as_ref().is_some_and(|file| file.exists()) { "Replace" } else { "Save" },
                    Vec::from_iter(file),
                )
            }
            _ if errand.is_folder() => ("Choose", vec![self.folder.clone()]),
            _ => ("Choose", self.chosen.clone()),
        };
        let confirm =
            Button::text(action).primary().enabled(!chosen.is_empty()).show(ui, row.cut_right(96.0, GAP));
        let is_cancelled = Button::text("Cancel").show(ui, row.cut_right(80.0, GAP)).clicked();
        let mut is_entered = false;
        if errand == Errand::SaveTake {
            // Enter saves, but only the button, which then says so, replaces a file.
            is_entered =
                widgets::entered(&widgets::field(ui, row, "File name", &mut self.name)) && action == "Save";
        } else if let Some((Subject::File, _)) = desk.auditioning() {
            if Button::text("Stop the preview")
                .caption("Stop")
                .with(Icon::Stop)
                .show(ui, row.cut_left(72.0, GAP))
                .clicked()
            {
                desk.stop_audition();
            }
        } else if errand.takes_several() {
            let advice = "Click a recording to hear it. Ctrl-click to choose several.";
            widgets::text(ui, row, Align::Min, advice, theme::caption(), theme::FAINT);
        }
        let is_confirmed =
            confirm.clicked() || (!chosen.is_empty() && (is_entered || widgets::is_confirmed(ui)));
        is_confirmed.then_some(chosen).or(is_cancelled.then(Vec::new))
    }

    fn file_to_write(&self) -> Option<PathBuf> {
        let name = Some(self.name.trim()).filter(|name| !name.is_empty())?;
        let file = self.folder.join(name);
        Some(if disk::has_extension(&file, &["wav"]) { file } else { file.with_added_extension("wav") })
    }

    /// Returns the folder that was clicked, or the file that was double-clicked.
    fn list<I: Instrument>(&mut self, ui: &mut Ui, errand: Errand, desk: &mut Desk<I>) -> Option<PathBuf> {
        let entries = match &self.entries {
            Ok(entries) if !entries.is_empty() => entries,
            other => {
                let message = other.as_ref().err().map_or("Nothing here that can be chosen.", String::as_str);
                widgets::text(ui, ui.max_rect(), Align::Center, message, theme::body(), theme::FAINT);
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
                    if row.double_clicked() || (row.clicked() && (*is_folder || errand == Errand::SaveTake)) {
                        entered = Some(path.clone());
                    } else if row.clicked() {
                        let keep = ui.input(|input| input.modifiers.command) && errand.takes_several();
                        let was_chosen = keep && self.chosen.contains(path);
                        self.chosen.retain(|other| keep && other != path);
                        self.chosen.extend((!was_chosen).then(|| path.clone()));
                        if !was_chosen && disk::has_extension(path, audio::EXTENSIONS) {
                            let path = path.clone();
                            desk.audition(ui.ctx(), Subject::File, move |job| opening(&path, job));
                        }
                    }
                }
            },
        );
        entered
    }
}
