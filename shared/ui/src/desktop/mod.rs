//! What an editor's window needs from the desktop and the windowing library does not give.

#[cfg_attr(target_os = "linux", path = "x11/mod.rs")]
#[cfg_attr(target_os = "macos", path = "appkit.rs")]
#[cfg_attr(windows, path = "win32/mod.rs")]
mod system;

use anyhow::{Context, Result};
use raw_window_handle::HasWindowHandle;
use rustle_files::disk::{about, plain};
use std::path::{Path, PathBuf};

const NO_DRAG: &str = "the take cannot be dragged here; right-click it and choose Show in folder";

/// Opens a folder in the file manager, making it first if need be.
pub fn show_folder(folder: &Path) -> Result<()> {
    about(folder, || {
        std::fs::create_dir_all(folder).map_err(plain)?;
        open::that_detached(folder).ok().context("no file manager would open this folder")
    })
}

#[derive(Default)]
struct Dropped {
    files: Vec<PathBuf>,
    /// Where in the editor's window.
    pixel: Option<egui::Pos2>,
}

/// Lives as long as one window.
#[derive(Default)]
pub struct Desktop {
    system: system::Desktop,
    drop_point: Option<egui::Pos2>,
}

impl Desktop {
    /// `embedded` says that the window is inside a host's.
    pub fn new(context: &egui::Context, window: &impl HasWindowHandle, embedded: bool) -> Self {
        Self { system: system::Desktop::new(context, window, embedded), drop_point: None }
    }

    /// Call it on every frame. Returns the files that were dropped on the window.
    pub fn update(&mut self, context: &egui::Context) -> Result<Vec<PathBuf>> {
        let dropped = self.system.update(context.text_edit_focused()).context(NO_DRAG)?;
        let Dropped { files, pixel } = dropped.unwrap_or_default();
        self.drop_point = pixel.map(|pixel| pixel / context.pixels_per_point());
        Ok(files)
    }

    /// Where the files that `update` last returned were dropped, in points.
    pub fn drop_point(&self) -> Option<egui::Pos2> {
        self.drop_point
    }

    /// Renames a window that is the desktop's own. On macOS it does nothing.
    pub fn set_title(&self, window: &impl HasWindowHandle, title: &str) {
        self.system.set_title(window, title);
    }

    /// Drags a file until the mouse button, which is down, is released.
    pub fn drag(
        &mut self,
        context: &egui::Context,
        window: &impl HasWindowHandle,
        file: PathBuf,
    ) -> Result<()> {
        self.system.drag(context, window, file).context(NO_DRAG)
    }
}
