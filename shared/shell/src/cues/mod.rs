//! Reads cues from any file that has them: a table, a MIDI file, a character's animation or a guide recording.

mod onsets;

pub use rustle_character as character;

use anyhow::Result;
use character::Walk;
use rustle_core::cues::{Cue, Sheet};
use rustle_core::{Instrument, Job, Voice};
use rustle_files::cues::{self, List};
use rustle_files::timecode::{Clock, FrameRate};
use rustle_files::{audio, disk, midi, notes, text};
use std::collections::BTreeSet;
use std::path::Path;

/// Beside those of recordings and of characters.
const EXTENSIONS: &[&str] = &["mid", "midi", "csv", "tsv", "txt"];
const WANTED: &str = "a list of cues (a table, labels or markers as text, a MIDI file, a recording, or BVH, glTF, FBX, C3D or TRC)";
const TABLE_LIMIT_MB: u64 = 16;
/// If a timeline starts this late, and every cue is later still, their seconds count from midnight as its start does.
const LATE_START_S: f64 = 600.0;

pub fn extensions() -> Vec<&'static str> {
    [EXTENSIONS, character::EXTENSIONS, audio::EXTENSIONS].concat()
}

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reader {
    pub clock: Clock,
    /// These two are as in [`Walk::new`].
    pub feet: Vec<String>,
    pub from_motion: bool,
    /// How long a character's cycle is repeated for. It is played at least once.
    pub repeat_s: f64,
}

#[non_exhaustive]
pub struct Found {
    pub list: List,
    /// If the file is a character's.
    pub walk: Option<Walk>,
}

impl Reader {
    /// Its errors and notes name the file.
    pub fn read(&self, path: &Path, job: &Job) -> Result<Found> {
        if character::is_character(path) {
            let figure = character::read(path)?;
            job.report(0.8)?;
            let walk = disk::about(path, || Walk::new(figure, &self.feet, self.from_motion))?;
            return Ok(Found { list: List::new(walk.repeated(self.repeat_s))?, walk: Some(walk) });
        }
        disk::about(path, || Ok(Found { list: self.read_list(path, job)?, walk: None }))
    }

    fn read_list(&self, path: &Path, job: &Job) -> Result<List> {
        let is_text = disk::has_extension(path, &EXTENSIONS[2..]);
        if disk::head(path).starts_with(b"MThd") || disk::has_extension(path, &EXTENSIONS[..2]) {
            cues::from_midi(&disk::read(path, midi::LIMIT_MB, "a MIDI file")?)
        } else if disk::has_extension(path, audio::EXTENSIONS)
            || (!is_text && audio::Decoder::open(path).is_ok())
        {
            onsets::read(path, job)
        } else {
            cues::from_table(&disk::read_text(path, TABLE_LIMIT_MB, WANTED)?, self.clock)
        }
    }
}

impl Found {
    /// If its cues are timecode: the rate, and when the hour of the first began.
    pub fn hour(&self) -> Option<(FrameRate, f64)> {
        let rate = self.list.timecode?;
        Some((rate, rate.hour_of(self.list.cues.first()?.seconds)))
    }

    /// Imports it into `sheet`, whose clock gains whatever it lacked and the file's timecode tells.
    pub fn import_into(&self, sheet: &mut Sheet) -> Result<()> {
        let mut clock = sheet.clock;
        if let Some((rate, hour_s)) = self.hour() {
            clock.rate = Some(rate);
            clock.start_s = clock.start_s.or(Some(hour_s));
        }
        let start_s = clock.start_s.unwrap_or(0.0);
        let is_late = start_s >= LATE_START_S && self.list.cues.iter().all(|cue| cue.seconds >= start_s);
        let zero_s = if self.list.timecode.is_some() || is_late { start_s } else { 0.0 };
        let place = |cue: &Cue| {
            let mut cue = cue.clone();
            cue.seconds = (1e9 * (cue.seconds - zero_s)).round() / 1e9;
            cue
        };
        sheet.import(&self.list.cues.iter().map(place).collect::<Vec<_>>())?;
        sheet.clock = clock;
        match sheet.cues().filter(|cue| cue.seconds < 0.0).count() {
            0 => {}
            early => notes::say(format!(
                "{early} of the cues are before the start, {}, and are not heard",
                clock.timecode(0.0)
            )),
        }
        Ok(())
    }
}

/// Notes the surfaces that cues ask for and the instrument lacks.
pub fn note_unknown_surfaces<I: Instrument>(sheet: &Sheet) {
    let known = I::Voice::surfaces();
    let asked: BTreeSet<&str> =
        sheet.cues().map(|cue| cue.surface.as_str()).filter(|name| !name.is_empty()).collect();
    let unknown: Vec<String> =
        asked.into_iter().filter(|name| !known.contains(name)).map(text::excerpt).collect();
    if known.is_empty() && !unknown.is_empty() {
        notes::say(format!("{} has no surfaces, so those of the cues are ignored", I::NAME));
    } else if !unknown.is_empty() {
        let (unknown, known) = (notes::listed(&unknown), known.join(", "));
        notes::say(format!(
            "cues on {unknown} are played on the ground that is set, since the surfaces are {known}"
        ));
    }
}
