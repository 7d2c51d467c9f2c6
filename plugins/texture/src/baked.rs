//! A baked texture holds its recordings as audio, each with its measures.

use crate::{Sound, Texture};
use anyhow::Result;
use rustle_core::baked::{Bakes, put, take};
use rustle_core::{Job, Loaded, Patch, Values};
use std::sync::Arc;

impl Bakes for Texture {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        put(&Vec::from_iter(loaded.sound.recordings.iter().map(|(_, recording)| recording)), out)
    }

    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        let recordings: Vec<_> = take(bytes)?;
        Sound::new(recordings.into_iter().map(Arc::new).collect(), &patch.data, &Job::default())
    }
}
