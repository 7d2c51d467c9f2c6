//! A baked Morph holds its hits and what each edit changes in them. It needs no network.

use crate::{Morph, Sound};
use anyhow::Result;
use rustle_core::baked::{Bakes, put, take};
use rustle_core::{Loaded, Patch, Values};

impl Bakes for Morph {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        put(&loaded.sound, out)
    }

    fn unpack(_: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        take(bytes)
    }
}
