//! Choosing files and folders without blocking: the desktop's dialog, or else a built-in one.

mod browser;

use crate::{Desk, paths};
use browser::Browser;
use egui::{Context, Ui};
use rustle_core::Instrument;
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
    SaveTake,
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
            Self::SaveTake => "Save the take",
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
            Self::SaveTake => vec!["wav"],
            Self::For(Purpose::Study | Purpose::ExportFolder) => Vec::new(),
        }
    }

    /// What the desktop's dialog calls those files.
    fn kind(self) -> &'static str {
        match self {
            Self::For(Purpose::Curve) => "Curves",
            Self::For(_) => "Sounds and presets",
            Self::Guide | Self::SaveTake => "Sounds",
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
    /// What a file that is to be written is called at first.
    name: String,
    stage: Stage,
}

fn existing(folder: Option<PathBuf>) -> PathBuf {
    folder.filter(|folder| folder.is_dir()).or_else(dirs::home_dir).unwrap_or_default()
}

impl Chooser {
    /// With the built-in browser, which plays what is clicked.
    pub fn built_in(errand: Errand, others: &'static [&'static str], start: Option<PathBuf>) -> Self {
        let start = existing(start);
        let stage = Stage::BuiltIn(Browser::new(start.clone(), errand.extensions(others)));
        Self { errand, others, start, name: String::new(), stage }
    }

    /// `start` is a folder, or the file that is to be written.
    /// Nothing can close a desktop's dialog from outside, so its thread is left to end by itself.
    pub fn open(
        context: &Context,
        errand: Errand,
        others: &'static [&'static str],
        start: Option<PathBuf>,
    ) -> Self {
        let name =
            start.as_deref().filter(|_| errand == Errand::SaveTake).map(paths::file_name).unwrap_or_default();
        let start =
            existing(start.and_then(|start| {
                if name.is_empty() { Some(start) } else { start.parent().map(PathBuf::from) }
            }));
        let suggestion = name.clone();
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
            } else if errand == Errand::SaveTake {
                filtered().set_file_name(suggestion).save_file().map(|file| vec![file])
            } else if errand.takes_several() {
                filtered().pick_files()
            } else {
                filtered().pick_file().map(|file| vec![file])
            };
            let _ = sender.send(chosen.or((asked.elapsed() > NO_DIALOG).then(Vec::new)));
            context.request_repaint();
        });
        Self { errand, others, start, name, stage: Stage::Desktop(answer) }
    }

    /// Once the user has chosen or cancelled, empties `slot` and gives any choice.
    pub fn show<I: Instrument>(
        slot: &mut Option<Self>,
        ui: &Ui,
        desk: &mut Desk<I>,
    ) -> Option<(Errand, Vec<PathBuf>)> {
        let chooser = slot.as_mut()?;
        let errand = chooser.errand;
        let chosen = match &mut chooser.stage {
            Stage::BuiltIn(browser) => browser.show(ui, errand, desk)?,
            Stage::Desktop(answer) => match answer.try_recv() {
                Err(TryRecvError::Empty) => return None,
                Ok(Some(chosen)) => chosen,
                Ok(None) | Err(TryRecvError::Disconnected) => {
                    let mut browser = Browser::new(chooser.start.clone(), errand.extensions(chooser.others));
                    browser.name = std::mem::take(&mut chooser.name);
                    chooser.stage = Stage::BuiltIn(browser);
                    return Self::show(slot, ui, desk);
                }
            },
        };
        *slot = None;
        (!chosen.is_empty()).then_some((errand, chosen))
    }
}
