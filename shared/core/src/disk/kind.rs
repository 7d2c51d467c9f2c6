//! Tells presets and models from recordings, by how they begin.

use crate::{Instrument, baked};
use anyhow::{Error, Result, anyhow, ensure};
use rustle_files::kinds::NotAudio;
use rustle_files::{audio, disk, text};
use rustle_neural::ModelFile;
use std::path::Path;

pub const MODEL_EXTENSION: &str = "onnx";
const DOCUMENT_EXTENSION: &str = "rustle";

/// Whether the file opens like a document, and not like audio.
pub fn is_document(path: &Path) -> bool {
    text::decode(&disk::head(path)).trim_start().starts_with('{')
}

/// The same, or it is baked, or else it is named as one and is no recording, and so is a damaged one.
pub fn is_meant_as_document(path: &Path) -> bool {
    let is_no_audio = || audio::Decoder::open(path).is_err();
    is_document(path)
        || baked::is_one(&disk::head(path))
        || (disk::has_extension(path, &[DOCUMENT_EXTENSION]) && is_no_audio())
}

/// Whether the file is to be read as ONNX.
pub fn is_model(path: &Path) -> bool {
    let is_named = disk::has_extension(path, &[MODEL_EXTENSION]);
    ModelFile::is_one(&disk::head(path)) || (is_named && !is_document(path))
}

/// Whether the file is a whole sound, and not a recording to make one from.
pub fn is_preset_or_model(path: &Path) -> bool {
    is_meant_as_document(path) || is_model(path)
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

/// What an instrument takes beside recordings, for a refusal.
fn other_formats<I: Instrument>() -> String {
    let sounds = if I::TRAINS { "presets and models (.rustle, .onnx)" } else { "presets (.rustle)" };
    match I::OTHER_SOURCES {
        [] => sounds.to_owned(),
        others => format!("animations (.{}) and {sounds}", others.join(", .")),
    }
}

/// All that it takes.
pub(crate) fn formats_of<I: Instrument>() -> String {
    format!("{} takes recordings ({}), and {}", I::NAME, audio::FORMATS, other_formats::<I>())
}

/// Adds them to the refusal of a file that is no audio.
pub(super) fn with_other_formats<I: Instrument>(error: Error) -> Error {
    if error.is::<NotAudio>() {
        anyhow!("{error:#}; {} also takes {}", I::NAME, other_formats::<I>())
    } else {
        error
    }
}
