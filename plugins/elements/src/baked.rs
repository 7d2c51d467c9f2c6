//! A baked Elements holds the model of its pour, unless that is the factory's.

use crate::pour::Model;
use crate::{Elements, Sound, factory};
use anyhow::Result;
use rustle_core::baked::{Bakes, put_model, take};
use rustle_core::{Loaded, Patch, Values};
use rustle_neural::ModelFile;

impl Bakes for Elements {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        put_model(&loaded.patch, out)
    }

    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        let own: Option<Vec<u8>> = take(bytes)?;
        // It had its trial run before it was baked.
        let pour = Model::from_file(&ModelFile::parse(own.as_deref().unwrap_or(factory::POUR))?)?;
        Ok(Sound { pour: pour.into(), curve: patch.data.curve.clone() })
    }
}
