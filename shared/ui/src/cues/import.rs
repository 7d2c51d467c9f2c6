//! Reads a file of cues in the background, and keeps the character that they came from.

use crate::settings::Settings;
use crate::task::Task;
use crate::{Desk, paths};
use anyhow::Result;
use egui::Context;
use rustle_core::cues::{Origin, Sheet};
use rustle_core::{Instrument, Job};
use rustle_files::timecode::Clock;
use rustle_files::{disk, notes};
use rustle_shell::cues::character::{self, Walk};
use rustle_shell::cues::{Found, Reader, note_unknown_surfaces};
use std::path::Path;
use std::sync::{Arc, Weak};

/// How long a cycle is repeated for, until the user says.
const USUAL_REPEAT_S: f64 = 10.0;

/// By its name alone, since this is asked on every frame.
pub fn is_character(origin: &Origin) -> bool {
    origin.path.split('#').any(|part| disk::has_extension(Path::new(part), character::EXTENSIONS))
}

/// A project may come from anyone, so the file that it names is read unasked only if this user has loaded it.
fn is_recent(origin: &Origin) -> bool {
    Settings::read().recent.iter().any(|file| names(origin, &file.to_string_lossy()))
}

/// Whether it is that file, or one of its clips.
fn names(origin: &Origin, file: &str) -> bool {
    origin.path.strip_prefix(file).is_some_and(|clip| clip.is_empty() || clip.starts_with('#'))
}

fn read(origin: &Origin, clock: Clock, job: &Job) -> Result<Found> {
    let mut reader = Reader::default();
    reader.clock = clock;
    reader.feet.clone_from(&origin.feet);
    reader.repeat_s = origin.repeat_s;
    let found = reader.read(Path::new(&origin.path), job)?;
    if found.walk.is_some() {
        Settings::remember(&[character::file_of(Path::new(&origin.path))]);
    }
    Ok(found)
}

/// A file, what was in it, and the notes on it.
type Read = (Origin, Result<Found>, Vec<String>);

#[derive(Default)]
pub struct Importer {
    reading: Option<Task<Read>>,
    /// The character that is drawn, and what it was read from. Its file may be gone.
    shown: Option<(Origin, Option<Walk>)>,
    finding: Option<Task<Option<Walk>>>,
    /// [`Sheet::offset_s`], and of which sheet.
    offset: (Weak<Sheet>, f64),
}

impl Importer {
    pub fn is_reading(&self) -> bool {
        self.reading.is_some()
    }

    /// The file that was imported last is read as it was then.
    pub fn open<I: Instrument>(&mut self, context: &Context, desk: &Desk<I>, path: &Path) {
        let mut origin = Origin::default();
        origin.path = std::path::absolute(path).unwrap_or(path.to_owned()).to_string_lossy().into_owned();
        origin.repeat_s = desk.cues.origin.as_ref().map_or(USUAL_REPEAT_S, |last| last.repeat_s);
        let is_same = |last: &Origin| names(last, &origin.path);
        self.read(context, desk, desk.cues.origin.clone().filter(is_same).unwrap_or(origin));
    }

    pub fn read<I: Instrument>(&mut self, context: &Context, desk: &Desk<I>, origin: Origin) {
        desk.session.dismiss_error();
        let clock = desk.cues.clock;
        self.reading = Some(Task::spawn(context, move |job| {
            let (found, notes) = notes::gather(|| read(&origin, clock, job));
            Ok((origin, found, notes))
        }));
    }

    /// Imports a file that has been read. Returns whether it did.
    pub fn update<I: Instrument>(&mut self, desk: &mut Desk<I>) -> bool {
        let Some((origin, found, mut said)) =
            Task::poll(&mut self.reading).and_then(|result| desk.report(result))
        else {
            return false;
        };
        let Some(found) = desk.report(found) else {
            // Its clips and feet can still be chosen.
            if is_character(&origin) && Path::new(&origin.path).is_file() && desk.cues.origin.is_none() {
                desk.change_cues(|sheet| sheet.origin = Some(origin));
            }
            return false;
        };
        let (imported, more) = notes::gather(|| {
            desk.edit_cues(|sheet| {
                found.import_into(sheet)?;
                note_unknown_surfaces::<I>(sheet);
                sheet.origin = Some(origin.clone());
                Ok(())
            })
        });
        if imported.is_some() {
            said.extend(more);
            desk.session.set_notes(said);
            desk.notice = format!(
                "Imported {} cues from {}.",
                found.list.cues.len(),
                paths::file_name(Path::new(&origin.path))
            );
            self.finding = None;
            self.shown = Some((origin, found.walk));
        }
        imported.is_some()
    }

    /// Reads the cues' character again if it is not the one at hand, as after an undo or in a project that was reopened.
    pub fn find_character<I: Instrument>(&mut self, context: &Context, desk: &Desk<I>) {
        if let Some((walk, (_, shown))) = Task::poll(&mut self.finding).zip(self.shown.as_mut()) {
            *shown = walk.ok().flatten();
        }
        if self.shown.as_ref().map(|(origin, _)| origin) != desk.cues.origin.as_ref() {
            self.shown = desk.cues.origin.clone().map(|origin| (origin, None));
            self.finding = desk.cues.origin.clone().filter(is_character).filter(is_recent).map(|origin| {
                Task::spawn(context, move |_| {
                    let figure = character::upright(character::read(Path::new(&origin.path))?);
                    Ok(Walk::of_upright(figure, &origin.feet, false).ok())
                })
            });
        }
        if self.offset.0.as_ptr() != Arc::as_ptr(&desk.cues) {
            self.offset = (Arc::downgrade(&desk.cues), desk.cues.offset_s());
        }
    }

    pub fn walk(&self) -> Option<&Walk> {
        self.shown.as_ref()?.1.as_ref()
    }

    /// Where on the timeline the character's first frame is.
    pub fn offset_s(&self) -> f64 {
        self.offset.1
    }
}
