//! Tells presets and models from recordings, by how they begin.

use anyhow::{Result, ensure};
use rustle_files::{disk, text};
use rustle_neural::ModelFile;
use std::path::Path;

pub const MODEL_EXTENSION: &str = "onnx";

/// Whether the file opens like a document, and not like audio.
pub fn is_document(path: &Path) -> bool {
    text::decode(&disk::head(path)).trim_start().starts_with('{')
}

/// Whether the file is to be read as ONNX.
pub fn is_model(path: &Path) -> bool {
    let is_named = path.extension().is_some_and(|end| end.eq_ignore_ascii_case(MODEL_EXTENSION));
    ModelFile::is_one(&disk::head(path)) || (is_named && !is_document(path))
}

/// Whether the file is a whole sound, and not a recording to make one from.
pub fn is_preset_or_model(path: &Path) -> bool {
    is_document(path) || is_model(path)
}

/// Fails if writing a model to `path` would destroy something else.
pub fn refuse_other_than_model(path: &Path) -> Result<()> {
    let head = disk::head(path);
    ensure!(
        head.is_empty() || ModelFile::is_one(&head),
        "{}: this is not a model, and would be overwritten",
        path.display()
    );
    Ok(())
}
