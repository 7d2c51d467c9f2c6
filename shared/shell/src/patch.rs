//! Everything that makes a sound, apart from the parameters.

use crate::offline::MAX_SECONDS;
use crate::{Instrument, Job};
use anyhow::{Result, ensure};
use rustle_files::Source;
use rustle_files::source::EMBED_LIMIT_BYTES;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::Arc;

pub const MAX_SOURCES: usize = 64;
/// What all of a patch's sources may add to a project. A state can hold two patches, as text, and
/// CLAP's limit is 256 MiB.
const EMBED_BUDGET_BYTES: usize = 64 << 20;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lesson: Option<Lesson>,
    #[serde(default)]
    pub data: I::Data,
}

/// Training that is still to be done.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
    /// The most that the whole of it may take.
    pub budget_s: f64,
    /// From 0 to 1.
    #[serde(default)]
    pub done: f32,
}

impl Lesson {
    pub const USUAL: Self = Self::new(60.0);

    pub const fn new(budget_s: f64) -> Self {
        Self { budget_s, done: 0.0 }
    }

    fn is_possible(&self) -> bool {
        self.budget_s > 0.0 && self.budget_s <= MAX_SECONDS && (0.0..=1.0).contains(&self.done)
    }
}

impl<I: Instrument> Default for Patch<I> {
    fn default() -> Self {
        Self {
            name: String::new(),
            credits: String::new(),
            tags: String::new(),
            sources: Vec::new(),
            model: None,
            lesson: None,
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
            lesson: self.lesson,
            data: self.data.clone(),
        }
    }
}

impl<I: Instrument> PartialEq for Patch<I> {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.credits, &self.tags, &self.sources, &self.model, self.lesson, &self.data)
            == (
                &other.name,
                &other.credits,
                &other.tags,
                &other.sources,
                &other.model,
                other.lesson,
                &other.data,
            )
    }
}

impl<I: Instrument> Patch<I> {
    /// This patch with more recordings. An unnamed one takes the first's name.
    pub fn with_recordings(mut self, paths: &[PathBuf], job: &Job) -> Result<Self> {
        ensure!(
            self.sources.len() + paths.len() <= MAX_SOURCES,
            "at most {MAX_SOURCES} recordings can be loaded together"
        );
        for path in paths {
            job.report(0.0)?;
            self.sources.push(Source::read(path, I::MAX_SOURCE_SECONDS)?);
            if self.name.is_empty() {
                self.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            }
        }
        Ok(self)
    }

    /// Moves to the library each source that would make a project too large.
    pub(crate) fn slim(patch: &mut Arc<Self>) -> Result<()> {
        Self::slim_to(patch, EMBED_BUDGET_BYTES)
    }

    pub(crate) fn slim_to(patch: &mut Arc<Self>, budget_bytes: usize) -> Result<()> {
        let mut total = 0;
        for index in 0..patch.sources.len() {
            if patch.sources[index].embedded_bytes() > EMBED_LIMIT_BYTES.min(budget_bytes - total) {
                Arc::make_mut(patch).sources[index].move_to_library()?;
            }
            total += patch.sources[index].embedded_bytes();
        }
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<()> {
        ensure!(self.sources.len() <= MAX_SOURCES, "it has more than {MAX_SOURCES} recordings");
        ensure!(self.lesson.as_ref().is_none_or(Lesson::is_possible), "its time to learn is out of range");
        I::check(self)
    }

    /// Runs [`Instrument::train`] and [`Instrument::build`], and survives their panics. The result has the patch as its
    /// instrument completed it: this same `Arc` if nothing was added.
    pub fn build(self: &Arc<Self>, job: &Job) -> Result<Arc<Loaded<I>>> {
        self.build_watched(job, None)
    }

    pub(crate) fn build_watched(
        self: &Arc<Self>,
        job: &Job,
        watcher: Option<&dyn Fn(Self)>,
    ) -> Result<Arc<Loaded<I>>> {
        self.check()?;
        let mut completed = (**self).clone();
        // A rendered file has only its model's hash, and a project must have the model.
        completed
            .model
            .iter_mut()
            .for_each(|model| model.embed(I::FACTORY.iter().map(|factory| factory.file)));
        let sound = Job::guard(|| {
            I::train(&mut completed, job, watcher).and_then(|()| I::build(&mut completed, job))
        })?;
        Ok(Arc::new(Loaded {
            patch: if completed == **self
                && self.model.as_ref().is_none_or(|model| model.embedded_bytes() > 0)
            {
                self.clone()
            } else {
                Arc::new(completed)
            },
            sound,
            shortfall: job.take_shortfall(),
        }))
    }
}

/// A sound, and the patch that it was built from.
pub struct Loaded<I: Instrument> {
    pub patch: Arc<Patch<I>>,
    pub sound: I::Sound,
    /// Why the sound is less than it should be, if it is.
    pub shortfall: Option<String>,
}
