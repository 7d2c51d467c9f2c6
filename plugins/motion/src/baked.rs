//! A baked Motion holds its material as audio, cut into pieces. Its movement is in the patch.

use crate::{Motion, Sound};
use anyhow::{Context, Result};
use rustle_core::baked::{Bakes, put, take};
use rustle_core::{Loaded, Patch, Values};
use std::sync::Arc;

impl Bakes for Motion {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        put(&loaded.sound.material, out)
    }

    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        let movement = patch.data.movement.clone().context("it has no movement")?;
        Ok(Sound { material: Arc::new(take(bytes)?), strokes: movement.strokes(), movement })
    }
}
