//! Cues on a timeline, each with a take of its own. They are kept beside a preset, and outlast a change of sound.

mod align;
mod pins;
mod recut;

pub use pins::Pins;
pub use rustle_files::cues::{Cue, Foot, Kind, LATEST_S, LEAST_FORCE, MAX_CUES};

use crate::Event;
use anyhow::{Context, Result, ensure};
use rustle_files::timecode::Clock;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Sheet {
    /// In order of time, in seconds on the timeline.
    entries: Vec<Entry>,
    /// Imported cues that the user deleted. Importing again does not bring them back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    deleted: Vec<Cue>,
    pub clock: Clock,
    /// Where on the timeline a render of it begins.
    pub from_s: f64,
    /// The timeline does not play it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_muted: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    pub cue: Cue,
    /// As [`crate::Take::moment`]. It is the cue's first place in milliseconds, and no other entry has it.
    pub take: u64,
    /// As its file had it. What differs from this is the user's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    imported: Option<Cue>,
}

/// The file that was last imported, and how.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Origin {
    pub path: String,
    /// A joint of each of a character's feet. With none, they are found.
    pub feet: Vec<String>,
    /// How long a character's cycle is repeated for.
    pub repeat_s: f64,
}

impl Sheet {
    /// The cues in a preset's document, of which most have none.
    pub fn of_document(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Document {
            #[serde(default)]
            cues: Sheet,
        }
        let Document { mut cues } = serde_json::from_str(json).context("its cues are damaged")?;
        cues.check().context("its cues are damaged")?;
        cues.sort();
        Ok(cues)
    }

    fn check(&self) -> Result<()> {
        ensure!(self.entries.len().max(self.deleted.len()) <= MAX_CUES, "the limit is {MAX_CUES} cues");
        let imported = self.entries.iter().flat_map(|entry| &entry.imported).chain(&self.deleted);
        ensure!(
            self.cues().chain(imported).all(Cue::is_possible),
            "a cue must be within {LATEST_S} s of the start"
        );
        let times_s = [
            self.from_s,
            self.clock.start_s.unwrap_or(0.0),
            self.origin.as_ref().map_or(0.0, |origin| origin.repeat_s),
        ];
        ensure!(
            times_s.iter().all(|time_s| (0.0..=2.0 * LATEST_S).contains(time_s)),
            "a time is out of range"
        );
        Ok(())
    }

    fn sort(&mut self) {
        self.entries.sort_by(|a, b| a.cue.seconds.total_cmp(&b.cue.seconds));
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn cues(&self) -> impl DoubleEndedIterator<Item = &Cue> + Clone {
        self.entries.iter().map(|entry| &entry.cue)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The cues that a render plays, in seconds from its start.
    pub fn rendered(&self) -> Vec<Cue> {
        let later = self.cues().filter(|cue| cue.seconds >= self.from_s);
        later.map(|cue| moved(cue, -self.from_s)).collect()
    }

    /// The timeline's clock, moved on to where a render begins.
    pub fn clock_of_render(&self) -> Clock {
        Clock { start_s: Some(self.clock.start_s.unwrap_or(0.0) + self.from_s), ..self.clock }
    }

    /// The same cues, for a render that begins with the picture's frame that the first is in.
    #[must_use]
    pub fn phrase(&self) -> Self {
        let first_s = self.cues().map(|cue| cue.seconds).find(|&seconds| seconds >= 0.0).unwrap_or(0.0);
        let fps = self.clock.rate_or_film().fps();
        let from_s = ((first_s * fps + 1e-6).floor() / fps).min(first_s);
        Self { from_s, is_muted: false, ..self.clone() }
    }

    /// What a rendered file needs of it: not where it came from.
    #[must_use]
    pub fn without_origin(&self) -> Self {
        Self { origin: None, ..self.clone() }
    }

    /// Makes a change whole, or not at all.
    fn change(&mut self, change: impl FnOnce(&mut Self)) -> Result<()> {
        let mut changed = self.clone();
        change(&mut changed);
        changed.check()?;
        changed.sort();
        *self = changed;
        Ok(())
    }

    /// Returns their takes.
    pub fn add(&mut self, cues: impl IntoIterator<Item = Cue>) -> Result<Vec<u64>> {
        let mut takes = FreeTakes::of(&self.entries);
        let entry = |cue: Cue| Entry { take: takes.at(cue.seconds), cue, imported: None };
        let new: Vec<Entry> = cues.into_iter().take(MAX_CUES + 1).map(entry).collect();
        let added = new.iter().map(|entry| entry.take).collect();
        self.change(|sheet| sheet.entries.extend(new)).map(|()| added)
    }

    /// Changes the cues that have these takes.
    pub fn edit(&mut self, takes: &HashSet<u64>, mut edit: impl FnMut(&mut Cue)) -> Result<()> {
        self.change(|sheet| {
            let chosen = sheet.entries.iter_mut().filter(|entry| takes.contains(&entry.take));
            chosen.for_each(|entry| edit(&mut entry.cue));
        })
    }

    pub fn delete(&mut self, takes: &HashSet<u64>) {
        let deleted = self.entries.extract_if(.., |entry| takes.contains(&entry.take));
        self.deleted.extend(deleted.filter_map(|entry| entry.imported));
    }

    /// Forgets every cue, and the file that they came from.
    pub fn clear(&mut self) {
        *self = Self { clock: self.clock, ..Self::default() };
    }
}

fn moved(cue: &Cue, by_s: f64) -> Cue {
    let mut cue = cue.clone();
    cue.seconds += by_s;
    cue
}

/// Gives out takes that no entry has.
struct FreeTakes(HashSet<u64>);

impl FreeTakes {
    fn of(entries: &[Entry]) -> Self {
        Self(entries.iter().map(|entry| entry.take).collect())
    }

    /// That of a note at this place on the timeline, unless it is taken.
    fn at(&mut self, seconds: f64) -> u64 {
        let mut take = Event::moment((seconds * 1e6).round() as i64, 1e6);
        // A jump that depends on how many there are finds a free one at once, even for many cues at one time.
        while !self.0.insert(take) {
            take = take.wrapping_add((self.0.len() as u64) << 16);
        }
        take
    }
}
