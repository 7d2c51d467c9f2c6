//! A preset as an ONNX model, whose card has its name, credits and settings.

use crate::{Instrument, Job, Patch, Preset, Values};
use anyhow::{Context, Result, ensure};
use rustle_files::{Source, disk, text};
use rustle_neural::{Card, LIMIT_MB, ModelFile, onnx};
use std::path::Path;

pub const EXTENSION: &str = "onnx";

/// Whether the file is to be read as ONNX.
pub fn is_model(path: &Path) -> bool {
    let (head, is_named) =
        (disk::head(path), path.extension().is_some_and(|end| end.eq_ignore_ascii_case(EXTENSION)));
    ModelFile::is_one(&head) || (is_named && !crate::preset::is_document(path))
}

/// The card of a model file.
pub fn card(path: &Path) -> Result<Card> {
    Ok(ModelFile::parse(&disk::read(path, LIMIT_MB, "a model")?)?.card)
}

impl<I: Instrument> Preset<I> {
    pub(crate) fn from_model(file_name: &str, bytes: Vec<u8>) -> Result<Self> {
        let Card { kind, name, credits, params, .. } = ModelFile::parse(&bytes)?.card;
        ensure!(kind == I::ID, "it is for {}, not for {}", text::excerpt(&kind), I::ID);
        let patch =
            Patch { name, credits, model: Some(Source::from_bytes(file_name, bytes)), ..Patch::default() };
        patch.check()?;
        Ok(Self::new(Values::from_json::<I>(&params)?, patch))
    }

    pub(crate) fn read_model(path: &Path) -> Result<Self> {
        Self::from_model(
            &path.file_name().unwrap_or_default().to_string_lossy(),
            disk::read(path, LIMIT_MB, "a model")?,
        )
    }

    /// Writes the patch's network, with the settings that are not at their defaults. It replaces
    /// another model at `path`, but no other kind of file.
    pub fn write_model(&self, path: &Path) -> Result<()> {
        refuse_other_file(path)?;
        let mut file =
            ModelFile::parse(&self.patch.model.as_ref().context("there is no model yet")?.bytes()?)?;
        let (mut params, defaults) = (self.values.to_json::<I>(), Values::defaults::<I>().to_json::<I>());
        params.retain(|id, value| defaults.get(id) != Some(value));
        file.card =
            Card { name: self.patch.name.clone(), credits: self.patch.credits.clone(), params, ..file.card };
        disk::write(path, &file.into_bytes()?)
    }
}

/// Fails if writing a model to `path` would destroy something else.
pub fn refuse_other_file(path: &Path) -> Result<()> {
    let head = disk::head(path);
    ensure!(
        head.is_empty() || ModelFile::is_one(&head),
        "{}: this is not a model, and would be overwritten",
        path.display()
    );
    Ok(())
}

/// Writes [`Instrument::material`] as the tensors of an ONNX file that has no nodes.
pub fn write_material<I: Instrument>(patch: &Patch<I>, path: &Path, job: &Job) -> Result<()> {
    refuse_other_file(path)?;
    disk::write(
        path,
        &onnx::Model::new(onnx::Graph { initializer: I::material(patch, job)?, ..Default::default() })
            .to_bytes(),
    )
}
