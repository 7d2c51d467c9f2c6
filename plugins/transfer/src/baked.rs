//! A baked Transfer holds its model, and the audio that Detail plays grains of.

use crate::model::Model;
use crate::{Sound, Transfer};
use anyhow::{Context, Result};
use rustle_core::baked::{Bakes, put, put_model, take};
use rustle_core::{Loaded, Patch, Values};
use rustle_neural::ModelFile;
use std::sync::Arc;

impl Bakes for Transfer {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        put_model(&loaded.patch, out)?;
        put(&(&loaded.sound.material, &loaded.sound.lineage), out)
    }

    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        let file = take::<Option<Vec<u8>>>(bytes)?.context("it has no model")?;
        // It had its trial run before it was baked.
        let model = Model::from_file(&ModelFile::parse(&file)?)?;
        let (material, lineage): (Option<_>, _) = take(bytes)?;
        let material = material.map(Arc::new);
        Ok(Sound { model: Some(model), material, curves: patch.data.curves.clone(), lineage })
    }
}
