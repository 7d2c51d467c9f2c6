//! Where recordings come from: files, a pasted path, the recent list, or the input.

use super::Editor;
use crate::chooser::{Chooser, Errand, Purpose};
use crate::cues::CueView;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::settings::Settings;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, list_caption, list_row};
use crate::{Desk, Editable, paths};
use anyhow::{Context, ensure};
use egui::{Align, Rect, Ui};
use rustle_core::{Instrument, Patch, Preset, Voice};
use rustle_files::Source;
use rustle_shell::Intent;
use rustle_shell::link::Capture;
use std::path::PathBuf;
use std::sync::Arc;

const MAX_CAPTURE_S: u32 = 60;

/// What Capture records.
fn bus<I: Instrument>() -> &'static str {
    if I::EFFECT { "input" } else { "sidechain" }
}

#[derive(Default)]
pub struct Sources {
    pasted: String,
    recent: Vec<PathBuf>,
    capture: Option<Arc<Capture>>,
}

/// Loads recordings in place of the sound, or `adds` them to it. The parameters and the room stay.
pub fn load<I: Instrument>(desk: &mut Desk<I>, paths: Vec<PathBuf>, adds: bool) {
    let current = desk.status.patch.clone();
    let is_short = desk.status.sound.as_ref().is_some_and(|loaded| loaded.shortfall.is_some());
    // A project whose missing recordings are found again keeps its sound.
    let settings = if is_short { &[] } else { I::WITH_RECORDINGS };
    desk.load_with(Intent::Replace, settings, move |job| {
        let new = match adds {
            true => (*current).clone().with_recordings(&paths, job)?,
            false => Arc::unwrap_or_clone(Preset::<I>::from_files(&paths, job)?.patch),
        };
        Settings::remember(&paths);
        Ok(if is_short && new.sources == current.sources {
            current.with_found(new.sources)
        } else {
            new.after(&current)
        })
    });
}

impl Sources {
    pub fn is_capturing(&self) -> bool {
        self.capture.is_some()
    }

    fn discard_capture<I: Instrument>(&mut self, desk: &mut Desk<I>) {
        self.capture = None;
        desk.session.link.stop_capture();
        desk.announce("The capture was discarded.".to_owned());
    }

    pub fn finish_capture<I: Instrument>(&mut self, desk: &mut Desk<I>) {
        let Some(capture) = self.capture.take() else { return };
        desk.session.link.stop_capture();
        let old = desk.status.patch.clone();
        desk.load_with(Intent::Replace, I::WITH_RECORDINGS, move |_| {
            let audio = capture.audio();
            ensure!(
                audio.frames() > 0,
                "nothing arrived at the {0}; route a track to this plugin's {0}, and play it",
                bus::<I>()
            );
            Ok(Patch {
                name: "Capture".to_owned(),
                sources: vec![Source::from_audio("Capture", &audio)],
                ..Patch::default()
            }
            .after(&old))
        });
    }
}

impl<I: Editable> Editor<I> {
    pub(super) fn sources(&mut self, ui: &mut Ui, mut area: Rect) {
        self.load_menu(ui, area.cut_left(78.0, GAP / 2.0));
        let (sources, desk) = (&mut self.sources, &mut self.desk);
        let button = Button::text("Capture").with(Icon::Record);
        let button =
            if sources.is_capturing() { button.caption("Stop").with(Icon::Stop).alarming() } else { button };
        let clicked = button
            .show(ui, area.cut_left(92.0, GAP / 2.0))
            .on_hover_text(format!("Records the {}, from its first sound until you stop.", bus::<I>()))
            .clicked();
        match &sources.capture {
            // A host that restarts the plugin lets go of the capture.
            Some(capture) if clicked || capture.is_full() || Arc::strong_count(capture) == 1 => {
                sources.finish_capture(desk)
            }
            None if clicked => {
                let capture = desk.session.link.start_capture(MAX_CAPTURE_S);
                sources.capture = desk.report(
                    capture.context("the host is not running this plugin, so there is nothing to capture"),
                );
            }
            _ => {}
        }

        if sources.is_capturing() {
            let discard = Button::text("Discard").show(ui, area.cut_left(68.0, GAP / 2.0));
            if discard.on_hover_text("Stops, and leaves the sound as it was.").clicked() {
                sources.discard_capture(desk);
            }
        } else if I::Voice::PLAYS_CUES {
            CueView::switch(ui, &mut area, desk);
        }
        if !sources.is_capturing() {
            self.source_view.switch(ui, &mut area, desk);
        }
        area.cut_left(GAP, 0.0);

        let names: Vec<&str> = desk.status.patch.sources.iter().map(Source::name).collect();
        let (said, colour) = match (sources.capture.as_ref().map(|capture| capture.seconds()), &names[..]) {
            (Some(0.0), _) => (format!("Waiting for sound at the {}…", bus::<I>()), theme::ALARM),
            (Some(seconds), _) => {
                (format!("Capturing: {seconds:.1} of at most {MAX_CAPTURE_S} s"), theme::ALARM)
            }
            (None, []) => (I::INVITATION.to_owned(), theme::FAINT),
            (None, names) => (names.join(", "), theme::DIM),
        };
        widgets::message(ui, area, Align::Min, &said, theme::body(), colour);
    }

    fn load_menu(&mut self, ui: &Ui, area: Rect) {
        let button = Button::text("Load").with(Icon::Folder).show(ui, area);
        if button.clicked() {
            self.sources.recent = Settings::read().recent;
        }
        widgets::menu(&button, 320.0, |ui| {
            let rows = [
                (Purpose::Load, Icon::Folder, "Choose recordings…"),
                (Purpose::Add, Icon::Plus, "Add to this sound…"),
            ];
            let purpose = rows
                .into_iter()
                .filter(|(_, icon, name)| list_row(ui, Some(*icon), name, false).clicked())
                .last();
            ui.add_space(GAP / 2.0);
            let area = widgets::strip(ui, CONTROL_HEIGHT);
            let field =
                widgets::hinted_field(ui, area, "Path", "Paste a path, then Enter", &mut self.sources.pasted);
            let mut files = if widgets::entered(&field) {
                paths::parse(&std::mem::take(&mut self.sources.pasted))
            } else {
                Vec::new()
            };
            ui.add_space(GAP / 2.0);
            if list_row(ui, Some(Icon::Play), "Browse and listen…", false).clicked() {
                let (errand, start) = (Errand::For(Purpose::Load), super::files::recent_folder());
                self.chooser = Some(Chooser::built_in(errand, I::OTHER_SOURCES, start));
                ui.close();
            }
            list_caption(
                ui,
                if self.sources.recent.is_empty() {
                    "Files that you load will be listed here."
                } else {
                    "RECENT"
                },
            );
            for path in &self.sources.recent {
                if list_row(ui, Some(Icon::File), &paths::file_name(path), false)
                    .on_hover_text(path.display().to_string())
                    .clicked()
                {
                    files = vec![path.clone()];
                }
            }
            if purpose.is_some() || !files.is_empty() {
                ui.close();
            }
            match purpose {
                Some((purpose, ..)) => self.choose(ui, Errand::For(purpose)),
                None => self.open_files(ui.ctx(), files),
            }
        });
    }
}
