//! Everything that makes a sound, apart from the parameters.

use crate::param::Placement;
use crate::room::{Room, RoomChoice};
use crate::{Instrument, Job, Lesson, Values, built_in};
use anyhow::{Result, ensure};
use rustle_files::Source;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::sync::Arc;

pub const MAX_SOURCES: usize = 64;

#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Patch<I: Instrument> {
    #[serde(default)]
    pub name: String,
    /// Whose recordings it was fitted to.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub credits: String,
    /// Words that say what it is, such as its material.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub tags: String,
    #[serde(default)]
    pub sources: Vec<Source>,
    /// An ONNX file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<Source>,
    /// The [played hashes](Source::played_hash) of the sources that the model was trained on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub learned_from: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lesson: Option<Lesson>,
    /// The user's impulse response.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub room: Option<Source>,
    #[serde(default)]
    pub data: I::Data,
}

impl<I: Instrument> Default for Patch<I> {
    fn default() -> Self {
        Self {
            name: String::new(),
            credits: String::new(),
            tags: String::new(),
            sources: Vec::new(),
            model: None,
            learned_from: Vec::new(),
            lesson: None,
            room: None,
            data: Default::default(),
        }
    }
}

impl<I: Instrument> Clone for Patch<I> {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            credits: self.credits.clone(),
            tags: self.tags.clone(),
            sources: self.sources.clone(),
            model: self.model.clone(),
            learned_from: self.learned_from.clone(),
            lesson: self.lesson,
            room: self.room.clone(),
            data: self.data.clone(),
        }
    }
}

impl<I: Instrument> PartialEq for Patch<I> {
    fn eq(&self, other: &Self) -> bool {
        let Self { name, credits, tags, sources, model, learned_from, lesson, room, data } = other;
        (&self.name, &self.credits, &self.tags, &self.sources) == (name, credits, tags, sources)
            && (&self.model, &self.learned_from, &self.lesson) == (model, learned_from, lesson)
            && (&self.room, &self.data) == (room, data)
    }
}

impl<I: Instrument> Patch<I> {
    /// This patch in place of `old`, with what outlasts a change of recordings.
    #[must_use]
    pub fn after(mut self, old: &Self) -> Self {
        I::inherit(&mut self, old);
        let model = self.model.or(old.model.clone().filter(|_| I::KEEPS_MODEL));
        Self { room: self.room.or(old.room.clone()), model, ..self }
    }

    /// This patch with `found`, its own recordings, in place of those that were missing. What was measured, fitted
    /// and edited still holds.
    #[must_use]
    pub fn with_found(&self, mut found: Vec<Source>) -> Self {
        for (new, old) in found.iter_mut().zip(&self.sources) {
            new.select(old.selection().clone());
            new.set_analysis(old.analysis().clone());
            new.set_dropped_ms(old.dropped_ms().to_vec());
        }
        Self { sources: found, ..self.clone() }
    }

    /// Begins training, if there is a lesson or there are recordings that the model has not heard. With
    /// the lesson comes whether the model is of these same recordings.
    pub fn begin_lesson(&mut self) -> Option<(Lesson, bool)> {
        let hashes: Vec<String> = self.sources.iter().map(Source::played_hash).collect();
        let is_known = self.model.is_some() && self.learned_from == hashes;
        let lesson = self.lesson.take().or((!is_known).then_some(Lesson::USUAL))?;
        let first = self.sources.first()?;
        if self.learned_from.is_empty() && (self.model.is_some() || !self.credits.is_empty()) {
            // The recordings take the place of a sound that came without its own.
            let name = Path::new(first.name()).file_stem().unwrap_or_default();
            self.name = name.to_string_lossy().into_owned();
            self.credits.clear();
        }
        self.learned_from = hashes;
        Some((lesson, is_known))
    }

    /// Runs `check` on the model, unless that is in the library.
    pub fn check_model(&self, check: impl FnOnce(&[u8]) -> Result<()>) -> Result<()> {
        self.model
            .as_ref()
            .filter(|model| model.embedded_bytes() > 0)
            .map_or(Ok(()), |model| check(&model.bytes()?))
    }

    /// Takes its model's bytes from the library, or else from among `known` files. A rendered file has only its model's
    /// hash, and a project must have the model.
    pub fn find_model_among<'a>(&mut self, known: impl Iterator<Item = &'a [u8]>) {
        if let Some(model) = &mut self.model {
            model.embed(known);
        }
    }

    /// Names what should be in the library and is not. A model plays on without its recordings.
    pub fn report_missing(&self, job: &Job) {
        for source in self.sources.iter().chain(&self.model).filter(|source| source.embedded_bytes() == 0) {
            let _ = source.bytes().map_err(|error| job.fall_short(&error.context(source.name().to_owned())));
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        ensure!(self.sources.len() <= MAX_SOURCES, "it has more than {MAX_SOURCES} recordings");
        ensure!(self.lesson.as_ref().is_none_or(Lesson::is_possible), "its time to learn is out of range");
        ensure!(
            self.learned_from.len() <= self.sources.len(),
            "it lacks recordings that it was learned from"
        );
        I::check(self)
    }

    /// Runs [`Instrument::train`] and [`Instrument::build`], and survives their panics. The result has the patch as its
    /// instrument completed it: this same `Arc` if nothing was added.
    pub fn build(self: &Arc<Self>, job: &Job) -> Result<Arc<Loaded<I>>> {
        self.build_watched(job, None)
    }

    /// The same, with the `watcher` of [`Instrument::train`].
    pub fn build_watched(
        self: &Arc<Self>,
        job: &Job,
        watcher: Option<&dyn Fn(Self)>,
    ) -> Result<Arc<Loaded<I>>> {
        self.check()?;
        let mut completed = (**self).clone();
        completed.find_model_among(built_in(I::FACTORY).iter().map(|factory| factory.file));
        let room = match self.room.as_ref().map(|source| (Job::guard(|| Room::load(source, job)), source)) {
            Some((Err(error), source)) if source.is_missing() => {
                job.fall_short(&error);
                None
            }
            other => other.map(|(room, _)| room).transpose()?,
        };
        let sound = Job::guard(|| {
            I::train(&mut completed, job, watcher).and_then(|()| I::build(&mut completed, job))
        })?;
        let was_complete = completed == **self
            && self.model.as_ref().is_none_or(|model| model.embedded_bytes() > 0)
            && completed.sources.iter().map(Source::analysis).eq(self.sources.iter().map(Source::analysis));
        Ok(Arc::new(Loaded {
            patch: if was_complete { self.clone() } else { Arc::new(completed) },
            sound,
            is_lost: I::NEEDS_RECORDINGS
                && !self.sources.is_empty()
                && self.sources.iter().all(Source::is_missing),
            room,
            shortfall: job.take_shortfall(),
        }))
    }
}

/// A sound, and the patch that it was built from.
pub struct Loaded<I: Instrument> {
    pub patch: Arc<Patch<I>>,
    pub sound: I::Sound,
    pub(crate) is_lost: bool,
    pub(crate) room: Option<Arc<Room>>,
    /// Why the sound is less than it should be, if it is.
    pub shortfall: Option<String>,
}

impl<I: Instrument> Loaded<I> {
    /// What these values ask for that has not been loaded.
    pub fn lacks(&self, values: &Values) -> Option<&'static str> {
        let lacks_room = Placement::of::<I>(values).room == RoomChoice::Own && self.room.is_none();
        I::lacks(&self.sound, values)
            .or(lacks_room.then_some("room is own, and no impulse response is loaded"))
    }

    /// Comes before it is played at `rate`, off the audio thread.
    pub fn prepare(&self, rate: u32) {
        self.room.iter().for_each(|room| room.prepare(rate));
    }
}
