//! Adds files to a patch, and moves what is too large for a project to the library.

use super::kind::with_other_formats;
use super::room;
use crate::patch::MAX_SOURCES;
use crate::{Instrument, Job, Patch};
use anyhow::{Result, ensure};
use rustle_files::Source;
use rustle_files::source::EMBED_LIMIT_BYTES;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What all of a patch's sources may add to a project. A state can hold two patches, as text, and
/// CLAP's limit is 256 MiB.
const EMBED_BUDGET_BYTES: usize = 64 << 20;

impl<I: Instrument> Patch<I> {
    /// This patch with more of what its instrument plays.
    pub fn with_recordings(mut self, paths: &[PathBuf], job: &Job) -> Result<Self> {
        I::take_in(&mut self, paths, job).map(|()| self)
    }

    /// An unnamed patch takes the first one's name.
    pub fn add_recordings(&mut self, paths: &[PathBuf], job: &Job) -> Result<()> {
        ensure!(
            self.sources.len() + paths.len() <= MAX_SOURCES,
            "at most {MAX_SOURCES} recordings can be loaded together"
        );
        for path in paths {
            job.report(0.0)?;
            self.sources.push(Source::read(path, I::MAX_SOURCE_SECONDS).map_err(with_other_formats::<I>)?);
            self.name_after(path);
        }
        Ok(())
    }

    /// Unless it has a name.
    pub fn name_after(&mut self, path: &Path) {
        if self.name.is_empty() {
            self.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
    }

    pub fn with_room(self, path: &Path) -> Result<Self> {
        Ok(Self { room: Some(room::read(path)?), ..self })
    }

    /// Moves to the library each source that would make a project too large.
    pub fn slim(patch: &mut Arc<Self>) -> Result<()> {
        Self::slim_to(patch, EMBED_BUDGET_BYTES)
    }

    /// The same, so that the rest add at most `budget_bytes`.
    pub fn slim_to(patch: &mut Arc<Self>, budget_bytes: usize) -> Result<()> {
        if patch.room.as_ref().is_some_and(|room| room.embedded_bytes() > EMBED_LIMIT_BYTES.min(budget_bytes))
        {
            Arc::make_mut(patch).room.as_mut().map(Source::move_to_library).transpose()?;
        }
        let mut total = patch.room.as_ref().map_or(0, Source::embedded_bytes);
        for index in 0..patch.sources.len() {
            if patch.sources[index].embedded_bytes() > EMBED_LIMIT_BYTES.min(budget_bytes - total) {
                Arc::make_mut(patch).sources[index].move_to_library()?;
            }
            total += patch.sources[index].embedded_bytes();
        }
        Ok(())
    }
}
