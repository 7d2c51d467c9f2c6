//! The export dialog, and the batch that it starts.

use super::batch::{self, digits};
use super::length::{LENGTH, Length};
use crate::chooser::Purpose;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::settings::{ExportSettings, Settings};
use crate::takes::{Driver, Takes};
use crate::task::Task;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, named_row, segments};
use crate::{Desk, paths};
use anyhow::{Context, Result, ensure};
use egui::{Align, Rect, Ui};
use rustle_core::offline::Performer;
use rustle_core::{Instrument, Job, Param, Take};
use rustle_files::disk::Draft;
use rustle_files::folders;
use rustle_files::ucs::Label;
use rustle_files::wav_writer::Depth;
use rustle_shell::export::{self, Channels, Level};
use std::path::{Path, PathBuf};

const COUNT: Param = Param::number("Takes", [1.0, 1000.0], 10.0, "").decimals(0).id("Takes");
const PEAK: Param = Param::number("Peak", [-70.0, 0.0], -1.0, "dBFS").id("Peak");
const LOUDNESS: Param = Param::number("Loudness", [-70.0, 0.0], -23.0, "LUFS").id("Loudness");
const RATES: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];
const DEPTHS: [Depth; 3] = [Depth::Int16, Depth::Int24, Depth::Float32];

#[derive(Default)]
pub struct Export {
    pub is_open: bool,
    settings: ExportSettings,
    /// The sound that the typed name and category are for.
    named_for: String,
    /// Why the last thing typed was refused.
    refusal: String,
    has_shown_refusal: bool,
    /// The next number for a label in a folder.
    numbered: Option<(Label, String, usize)>,
    /// Its result is what to tell the user.
    batch: Option<Task<String>>,
}

impl Export {
    pub fn open<I: Instrument>(&mut self, desk: &Desk<I>) {
        let typed = std::mem::replace(&mut self.settings, Settings::read().export).format.label;
        if std::mem::replace(&mut self.named_for, desk.status.patch.name.clone()) == self.named_for {
            self.settings.format.label = typed.or(&self.settings.format.label);
        }
        // The file is the user's to edit, and these two could make a batch endless.
        self.settings.count = COUNT.snap(self.settings.count.into()) as u32;
        self.settings.rate = self.settings.rate.clamp(8000, 384_000);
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
        if let Some(notice) = Task::poll(&mut self.batch).and_then(|result| desk.report(result)) {
            desk.notice = notice;
        }
    }

    /// Returns what the user wants to browse for.
    pub fn dialog<I: Instrument>(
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
        let dismissed = widgets::dialog(ui, "Export takes", [580.0, 440.0], |ui, mut area| {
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
            let of_cues = desk.cues_for_takes().map(|cues| format!("of the {} cues", cues.entries().len()));
            let subject = of_cues
                .or(desk.guide_for_takes().map(|guide| format!("of the guide, {}", guide.original.name)));
            let rest = self.count_row(
                ui,
                &mut area,
                (I::sustains(&desk.values) && subject.is_none()).then_some(&mut *length),
            );
            if let Some(said) = subject {
                widgets::message(ui, rest, Align::Min, &said, theme::label(), theme::DIM);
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
            let example = if desk.ready().is_some() {
                self.first_name(label)
            } else {
                "Waiting for the analysis…".to_owned()
            };
            let (said, colour) = if self.refusal.is_empty() || desk.ready().is_none() {
                (&example, theme::DIM)
            } else {
                (&self.refusal, theme::ALARM)
            };
            widgets::message(ui, named_row(ui, &mut area, ""), Align::Min, said, theme::caption(), colour);

            let mut buttons = area.cut_bottom(CONTROL_HEIGHT + 4.0, 0.0);
            if Button::text("Export")
                .primary()
                .enabled(self.batch.is_none() && desk.ready().is_some())
                .show(ui, buttons.cut_right(110.0, GAP))
                .clicked()
            {
                // A field that was just refused stops one click, so that its old value is not used unseen.
                if self.refusal.is_empty() || self.has_shown_refusal {
                    let first = length.of(takes.fresh(self.settings.count.into()));
                    self.refusal = self
                        .start(ui, desk, first)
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
                "Numbers go on from the files that are there.",
                theme::caption(),
                theme::FAINT,
            );
        });
        self.is_open &= !dismissed;
        browse
    }

    fn number(&mut self, ui: &mut Ui, area: Rect, param: &Param, value: f32) -> f32 {
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let Some(typed) = widgets::number_field(ui, area, param, value) else { return value };
        self.refusal = typed.as_ref().err().map(ToString::to_string).unwrap_or_default();
        self.has_shown_refusal = false;
        typed.unwrap_or(value)
    }

    /// Returns what is left of the row.
    fn count_row(&mut self, ui: &mut Ui, area: &mut Rect, length: Option<&mut Length>) -> Rect {
        let mut count = named_row(ui, area, "Takes");
        self.settings.count =
            self.number(ui, count.cut_left(80.0, 2.0 * GAP), &COUNT, self.settings.count as f32) as u32;
        if let Some(length) = length {
            widgets::text(ui, count.cut_left(56.0, 0.0), Align::Min, "Held for", theme::label(), theme::DIM);
            length.seconds = self.number(
                ui,
                count.cut_left(80.0, 2.0 * GAP),
                &Param { name: "Held for", ..LENGTH },
                length.seconds,
            );
            length.loop_switch(ui, count.cut_left(120.0, 0.0), "Seamless loop");
        }
        count
    }

    fn format_rows(&mut self, ui: &mut Ui, area: &mut Rect, is_surround: bool) {
        let (rate, format) = (&mut self.settings.rate, &mut self.settings.format);
        let names = RATES.map(|rate| format!("{} kHz", f64::from(rate) / 1e3));
        *rate = segments(
            ui,
            named_row(ui, area, "Rate"),
            "Rate",
            &names,
            RATES.iter().position(|other| other == rate),
        )
        .map_or(*rate, |at| RATES[at]);
        let (mut depth, current) =
            (named_row(ui, area, "Format"), DEPTHS.iter().position(|depth| *depth == format.depth));
        let (choices, names) = ([Channels::All, Channels::Stereo, Channels::Mono], ["All", "Stereo", "Mono"]);
        // For a stereo sound All is stereo, and choosing that leaves a surround sound whole.
        let first = usize::from(!is_surround);
        let chosen =
            choices.iter().position(|&choice| choice == format.channels).map(|at| at.saturating_sub(first));
        format.channels = segments(ui, depth.cut_right(170.0, GAP), "Channels", &names[first..], chosen)
            .map_or(format.channels, |at| if at == 0 { Channels::All } else { choices[at + first] });
        format.depth = segments(ui, depth, "Depth", &["16-bit", "24-bit", "32-bit float"], current)
            .map_or(format.depth, |at| DEPTHS[at]);

        let mut level = named_row(ui, area, "Normalise");
        let (target, levels) = (
            level.cut_right(170.0, GAP),
            [Level::AsPlayed, Level::PeakDb(PEAK.default), Level::LoudnessLufs(LOUDNESS.default)],
        );
        let current = levels
            .iter()
            .position(|level| std::mem::discriminant(level) == std::mem::discriminant(&format.level));
        let chosen = segments(ui, level, "Normalise", &["Off", "Peak", "Loudness"], current)
            .filter(|&at| Some(at) != current);
        self.settings.format.level = match chosen.map_or(format.level, |at| levels[at]) {
            Level::AsPlayed => Level::AsPlayed,
            Level::PeakDb(db) => Level::PeakDb(self.number(ui, target, &PEAK, PEAK.snap(db.into()))),
            Level::LoudnessLufs(lufs) => {
                Level::LoudnessLufs(self.number(ui, target, &LOUDNESS, LOUDNESS.snap(lufs.into())))
            }
        };
    }

    /// Returns the label as it will be written.
    fn name_rows(&mut self, ui: &mut Ui, area: &mut Rect, usual: &Label) -> Label {
        let typed = &mut self.settings.format.label;
        let pairs = [
            [("FX name", &mut typed.fx_name, &usual.fx_name), ("Category", &mut typed.cat_id, &usual.cat_id)],
            [
                ("Creator", &mut typed.creator_id, &usual.creator_id),
                ("Source", &mut typed.source_id, &usual.source_id),
            ],
        ];
        for [first, second] in pairs {
            let mut left = named_row(ui, area, first.0);
            let right = left.cut_right(170.0, GAP);
            widgets::text(ui, left.cut_right(56.0, GAP), Align::Max, second.0, theme::label(), theme::DIM);
            widgets::hinted_field(ui, left, first.0, first.2, first.1);
            widgets::hinted_field(ui, right, second.0, second.2, second.1);
        }
        let description = named_row(ui, area, "Description");
        widgets::hinted_field(ui, description, "Description", &usual.description, &mut typed.description);
        typed.or(usual)
    }

    fn start<I: Instrument>(&mut self, ui: &Ui, desk: &mut Desk<I>, first: Take) -> Result<()> {
        let (folder, ExportSettings { count, rate, format, .. }) = (self.folder()?, self.settings.clone());
        let performer = Performer {
            loaded: desk.ready().context("There is no sound to export.")?,
            values: desk.values,
            rate,
        };
        Draft::new(&folder.join("take.wav"))?;
        desk.notice.clear();
        Settings::update(|settings| {
            settings.export = self.settings.clone();
            let label = &mut settings.export.format.label;
            (label.cat_id, label.fx_name, label.description) = Default::default();
        });
        desk.session.dismiss_error();
        let driver = desk.driver_for_takes(rate);
        let first = match (&driver, &mut desk.guiding.guide) {
            (Driver::Guide(_), Some(loaded)) => loaded.next_export(count.into()),
            // The first is what the timeline plays.
            (Driver::Cues(_), _) => Take::default(),
            _ => first,
        };
        self.batch = Some(Task::spawn(ui.ctx(), move |job| {
            batch::write(&performer, &driver, &format, &first, count as usize, &folder, job)
        }));
        Ok(())
    }
}
