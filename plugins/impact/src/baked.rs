//! A baked object holds its residues as audio, and what was measured of each strike.

use crate::sound::Body;
use crate::{Impact, Sound};
use anyhow::{Result, ensure};
use rustle_core::baked::{Bakes, put, take};
use rustle_core::{Loaded, Patch, Values};
use std::sync::Arc;

impl Bakes for Impact {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        let Sound { bodies, first, materials, .. } = &loaded.sound;
        put(&(bodies, first, materials), out)
    }

    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        let (mut bodies, first, materials): (Vec<Body>, usize, _) = take(bytes)?;
        ensure!(bodies.len() == patch.data.strikes.len() && first < bodies.len(), "its strikes are damaged");
        for (body, strike) in bodies.iter_mut().zip(&patch.data.strikes) {
            body.modes.clone_from(&strike.modes);
            body.edits = (0..strike.modes.len()).map(|mode| strike.edit(mode)).collect();
        }
        Ok(Sound { bodies, first, stroke: patch.data.stroke.clone(), materials: Arc::new(materials) })
    }
}
