//! Models as ONNX files.

use super::refuse_other_than_model;
use crate::{Instrument, Preset, Values};
use anyhow::{Context, Result};
use rustle_files::disk;
use rustle_neural::onnx::{self, Graph, Tensor};
use rustle_neural::{Card, LIMIT_MB, ModelFile};
use std::path::Path;

pub fn read_card(path: &Path) -> Result<Card> {
    Ok(ModelFile::parse(&disk::read(path, LIMIT_MB, "a model")?)?.card)
}

/// Writes an ONNX file that has no nodes. It replaces another model at `path`, but no other kind of file.
pub fn write_tensors(tensors: Vec<Tensor>, path: &Path) -> Result<()> {
    refuse_other_than_model(path)?;
    disk::write(path, &onnx::Model::new(Graph { initializer: tensors, ..Graph::default() }).to_bytes())
}

impl<I: Instrument> Preset<I> {
    pub(super) fn read_model(path: &Path) -> Result<Self> {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::from_model(&file_name, disk::read(path, LIMIT_MB, "a model")?)
    }

    /// Writes the patch's network, with the settings that cannot be left unsaid. It replaces
    /// another model at `path`, but no other kind of file.
    pub fn write_model(&self, path: &Path) -> Result<()> {
        refuse_other_than_model(path)?;
        let mut file =
            ModelFile::parse(&self.patch.model.as_ref().context("there is no model yet")?.bytes()?)?;
        let unsaid = Values::unsaid::<I>()?.to_json::<I>();
        let mut params = self.values.to_json::<I>();
        params.retain(|id, value| unsaid.get(id) != Some(value));
        file.card =
            Card { name: self.patch.name.clone(), credits: self.patch.credits.clone(), params, ..file.card };
        disk::write(path, &file.into_bytes()?)
    }
}
