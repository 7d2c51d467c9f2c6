//! What the editors remember between projects.

use rustle_files::{disk, folders};
use rustle_shell::export::Format;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const RECENT: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The latest first.
    pub recent: Vec<PathBuf>,
    pub export: ExportSettings,
    /// The size of a new instance's window.
    pub window: Option<[f32; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ExportSettings {
    /// Blank for the Renders folder.
    pub folder: String,
    pub count: u32,
    pub rate: u32,
    pub format: Format,
}

impl Default for ExportSettings {
    fn default() -> Self {
        Self { folder: String::new(), count: 10, rate: 48_000, format: Format::default() }
    }
}

fn path() -> anyhow::Result<PathBuf> {
    Ok(folders::home()?.join("settings.json"))
}

impl Settings {
    /// The defaults, if the file is missing or unreadable.
    pub fn read() -> Self {
        let bytes = path().and_then(|path| disk::read(&path, 1, "settings")).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// Changes the file as it is now, since other editors share it. Nothing here is worth an error.
    pub fn update(change: impl FnOnce(&mut Self)) {
        let (before, mut settings) = (Self::read(), Self::read());
        change(&mut settings);
        if let (true, Ok(path), Ok(json)) = (settings != before, path(), serde_json::to_vec_pretty(&settings))
        {
            let _ = disk::write(&path, &json);
        }
    }

    pub fn remember(paths: &[PathBuf]) {
        Self::update(|settings| {
            let paths: Vec<_> =
                paths.iter().filter(|path| path.to_str().is_some() && path.is_file()).cloned().collect();
            settings.recent.retain(|old| !paths.contains(old));
            settings.recent.splice(..0, paths);
            settings.recent.truncate(RECENT);
        });
    }
}
