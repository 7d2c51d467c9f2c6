//! Where the user's own files live.

use anyhow::{Context, Result};
use std::path::PathBuf;

/// `RUSTLE_HOME` if it is set, otherwise `Rustle` in the platform's folder for user data.
pub fn home() -> Result<PathBuf> {
    let chosen = std::env::var_os("RUSTLE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen
        .or_else(|| Some(dirs::data_dir()?.join("Rustle")))
        .context("there is no home folder; set RUSTLE_HOME")
}

/// Sources that are too large to keep inside a project, each under its hash.
pub fn library() -> Result<PathBuf> {
    Ok(home()?.join("Library"))
}

/// The user's presets for one instrument.
pub fn presets(instrument: &str) -> Result<PathBuf> {
    Ok(home()?.join("Presets").join(instrument))
}

/// Takes that were dragged out. DAWs refer to them in place, so Rustle never deletes or replaces one.
pub fn renders() -> Result<PathBuf> {
    Ok(home()?.join("Renders"))
}

/// The standalone's last sound for each instrument.
pub fn last_sounds() -> Result<PathBuf> {
    Ok(home()?.join("Standalone"))
}
