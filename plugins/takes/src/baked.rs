//! A baked Takes holds each layer in its parts, and the takes that a generator made.

use crate::{Sound, Takes};
use anyhow::Result;
use rustle_core::baked::{Bakes, put, take};
use rustle_core::{Loaded, Patch, Values};

impl Bakes for Takes {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        put(&loaded.sound, out)
    }

    fn unpack(_: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        take(bytes)
    }
}
