//! Everything that makes a sound, apart from the parameters.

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
            data: self.data.clone(),
        }
    }
}

impl<I: Instrument> PartialEq for Patch<I> {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.credits, &self.tags, &self.sources, &self.data)
            == (&other.name, &other.credits, &other.tags, &other.sources, &other.data)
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
        I::check(self)
    }

    /// Runs [`Instrument::build`], and survives its panic. The result has the patch as its
    /// instrument completed it: this same `Arc` if nothing was added.
    pub fn build(self: &Arc<Self>, job: &Job) -> Result<Arc<Loaded<I>>> {
        self.check()?;
        let mut completed = (**self).clone();
        let sound = Job::guard(|| I::build(&mut completed, job))?;
        Ok(Arc::new(Loaded {
            patch: if completed == **self { self.clone() } else { Arc::new(completed) },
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
