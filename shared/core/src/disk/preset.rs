//! Presets as files, and the user's folder of them.

use super::{is_document, is_model, is_preset_or_model};
use crate::cues::Sheet;
use crate::param::same_name;
use crate::{Instrument, Job, Patch, Preset, Values, baked};
use anyhow::{Result, bail, ensure};
use rustle_files::{broadcast, disk, folders, text};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LIMIT_MB: u64 = 256;

/// A file's contents, if it is a baked preset.
pub fn read_baked(path: &Path) -> Result<Option<Vec<u8>>> {
    baked::is_one(&disk::head(path))
        .then(|| disk::read(path, baked::LIMIT_MB + 1, "a baked preset"))
        .transpose()
}

/// The document that a file is, or that a rendered WAV file or a baked preset carries.
pub fn read_document(path: &Path) -> Result<String> {
    if disk::head(path).get(8..12) == Some(b"WAVE") {
        return broadcast::read_document(path);
    }
    if let Some(bytes) = read_baked(path)? {
        return Ok(text::decode(baked::document(&bytes)?));
    }
    disk::read_text(
        path,
        LIMIT_MB,
        "a preset or model (a .rustle or .onnx file, or a WAV file that Rustle rendered)",
    )
}

/// The tags of a preset file, without reading what it plays.
pub fn read_tags(path: &Path) -> Result<String> {
    #[derive(Deserialize)]
    struct Document {
        patch: Tagged,
    }
    #[derive(Deserialize)]
    struct Tagged {
        #[serde(default)]
        tags: String,
    }
    Ok(serde_json::from_str::<Document>(&read_document(path)?)?.patch.tags)
}

impl Sheet {
    /// The cues in a preset file or a rendered WAV file. A model has none.
    pub fn read(path: &Path) -> Result<Self> {
        disk::about(path, || {
            if is_model(path) { Ok(Self::default()) } else { Self::of_document(&read_document(path)?) }
        })
    }
}

impl<I: Instrument> Preset<I> {
    /// A preset file, or else the factory or user preset of that name.
    pub fn find(name: &Path) -> Result<Self> {
        let text = name.to_string_lossy();
        if name.is_file() {
            Self::read(name)
        } else if let Some(preset) = Self::named(&text) {
            preset
        } else if let Some((_, path)) = Self::user_presets().iter().find(|(name, _)| same_name(name, &text)) {
            Self::read(path)
        } else {
            bail!("\"{text}\" is neither a file nor a preset; `rustle presets {}` lists them", I::ID)
        }
    }

    /// The name and file of each of the user's presets, in order of name.
    pub fn user_presets() -> Vec<(String, PathBuf)> {
        let entries = folders::presets(I::ID).ok().and_then(|folder| folder.read_dir().ok());
        let paths = entries.into_iter().flatten().flatten().map(|entry| entry.path());
        let mut presets: Vec<_> = paths
            .filter(|path| path.extension().is_some_and(|extension| extension == Self::EXTENSION))
            .map(|path| (path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), path))
            .collect();
        presets.sort_by_key(|(name, _)| name.to_lowercase());
        presets
    }

    /// Reads recordings, and at most one model or preset for them to join.
    pub fn from_files(paths: &[PathBuf], job: &Job) -> Result<Self> {
        let (models, recordings): (Vec<_>, Vec<_>) =
            paths.iter().cloned().partition(|path| is_preset_or_model(path));
        ensure!(models.len() <= 1, "{}: only one model can be loaded at a time", models[1].display());
        let base = models.first().map(|path| Self::read(path)).transpose()?;
        let Self { values, patch, .. } =
            base.unwrap_or_else(|| Self::new(Values::defaults::<I>(), Patch::default()));
        let values = values.with::<I>(if models.is_empty() { I::WITH_RECORDINGS } else { &[] })?;
        Ok(Self::new(values, Arc::unwrap_or_clone(patch).with_recordings(&recordings, job)?))
    }

    pub fn read(path: &Path) -> Result<Self> {
        disk::about(path, || {
            if is_model(path) { Self::read_model(path) } else { Self::from_json(&read_document(path)?) }
        })
    }

    /// Replaces another document at `path`, but no other kind of file.
    pub fn write(&self, path: &Path) -> Result<()> {
        self.write_with(&Sheet::default(), path)
    }

    /// The same with cues beside it.
    pub fn write_with(&self, cues: &Sheet, path: &Path) -> Result<()> {
        ensure!(
            disk::head(path).is_empty() || is_document(path),
            "{}: this is not a preset or model, and would be overwritten",
            path.display()
        );
        let mut slim = self.clone();
        Patch::slim(&mut slim.patch)?;
        disk::write(path, (slim.to_json_with(cues) + "\n").as_bytes())
    }
}
