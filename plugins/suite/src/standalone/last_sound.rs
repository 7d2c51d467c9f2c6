//! The file in which the standalone keeps an instrument's state from one run to the next.

use crate::instance::Hosted;
use anyhow::{Context, Result};
use parking_lot::Mutex;
use rustle_files::{disk, folders};
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

pub struct LastSound {
    id: &'static str,
    /// What the file was last known to hold, so that an idle window never overwrites another's work.
    known: Mutex<Option<Arc<[u8]>>>,
}

fn path(id: &str) -> Result<PathBuf> {
    Ok(folders::last_sounds()?.join(format!("{id}.json")))
}

impl LastSound {
    /// Gives the instance its last state, if it has one. A file that is no state is put aside as `.bak`.
    pub fn restore(id: &'static str, instance: &dyn Hosted) -> Self {
        let mut known = None;
        if let Some(path) = path(id).ok().filter(|path| path.exists()) {
            let is_loaded = instance.load(&mut || {
                let bytes = crate::state::read(File::open(&path)?, None)?;
                known = Some(bytes.as_slice().into());
                Ok(bytes)
            });
            if !is_loaded {
                let _ = std::fs::rename(&path, path.with_added_extension("bak"));
            }
        }
        Self { id, known: Mutex::new(known) }
    }

    pub fn keep(&self, instance: &dyn Hosted) -> Result<()> {
        let mut known = self.known.lock();
        let Some(state) = instance.save().filter(|state| known.as_ref() != Some(state)) else {
            return Ok(());
        };
        disk::write(&path(self.id)?, &state).context("this sound will not come back next time")?;
        *known = Some(state);
        Ok(())
    }
}
