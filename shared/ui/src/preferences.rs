//! What the user has chosen for all editors. Unlike [settings](crate::settings), it would be missed.

use anyhow::Result;
use rustle_files::{disk, folders};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::PathBuf;

pub const ZOOMS: RangeInclusive<f32> = 0.75..=2.0;
const LIMIT_MB: u64 = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Preferences {
    /// The names of presets, by instrument.
    pub favourites: BTreeMap<String, BTreeSet<String>>,
    /// A preset sounds when it is chosen.
    pub auditions: bool,
    zoom: f32,
    /// The id of the one that the standalone last showed.
    pub instrument: String,
    /// What a newer Rustle has added.
    #[serde(flatten)]
    others: BTreeMap<String, serde_json::Value>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            favourites: BTreeMap::new(),
            auditions: true,
            zoom: 1.0,
            instrument: String::new(),
            others: BTreeMap::new(),
        }
    }
}

fn path() -> Result<PathBuf> {
    Ok(folders::home()?.join("preferences.json"))
}

impl Preferences {
    fn stored() -> Result<Self> {
        Ok(serde_json::from_str(&disk::read_text(&path()?, LIMIT_MB, "preferences")?)?)
    }

    /// The defaults, if the file is missing or unreadable.
    pub fn read() -> Self {
        Self::stored().unwrap_or_default()
    }

    /// Changes the file as it is now, since other editors share it. One that cannot be read is kept as `.bak`.
    pub fn update(change: impl FnOnce(&mut Self)) -> Result<()> {
        let (path, stored) = (path()?, Self::stored().ok());
        let before = stored.clone().unwrap_or_default();
        let mut after = before.clone();
        change(&mut after);
        if after == before {
            return Ok(());
        }
        if stored.is_none() {
            let _ = std::fs::rename(&path, path.with_added_extension("bak"));
        }
        disk::write(&path, &serde_json::to_vec_pretty(&after)?)
    }

    /// How much larger than usual editors are drawn.
    pub fn zoom(&self) -> f32 {
        self.zoom.clamp(*ZOOMS.start(), *ZOOMS.end())
    }

    pub fn set_zoom(&mut self, zoom: f32) {
        self.zoom = zoom;
    }
}
