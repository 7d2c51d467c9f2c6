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
    #[serde(default)]
    pub sources: Vec<Source>,
    #[serde(default)]
    pub data: I::Data,
}

impl<I: Instrument> Default for Patch<I> {
    fn default() -> Self {
        Self { name: String::new(), credits: String::new(), sources: Vec::new(), data: Default::default() }
    }
}

impl<I: Instrument> Clone for Patch<I> {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            credits: self.credits.clone(),
            sources: self.sources.clone(),
            data: self.data.clone(),
        }
    }
}

impl<I: Instrument> PartialEq for Patch<I> {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.credits, &self.sources, &self.data)
            == (&other.name, &other.credits, &other.sources, &other.data)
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
        let mut total = 0;
        for index in 0..patch.sources.len() {
            if patch.sources[index].embedded_bytes() > EMBED_LIMIT_BYTES.min(EMBED_BUDGET_BYTES - total) {
                Arc::make_mut(patch).sources[index].move_to_library()?;
            }
            total += patch.sources[index].embedded_bytes();
        }
        Ok(())
    }

    /// Runs [`Instrument::build`], and survives its panic.
    pub fn build(&mut self, job: &Job) -> Result<I::Sound> {
        ensure!(self.sources.len() <= MAX_SOURCES, "it has more than {MAX_SOURCES} recordings");
        Job::guard(|| I::build(self, job))
    }
}
