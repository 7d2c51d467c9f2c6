//! What an editor's window needs from the desktop and the windowing library does not give.

#[cfg(target_os = "linux")]
mod x11_drag;
#[cfg(target_os = "linux")]
mod x11_window;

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

/// Lives as long as one window.
#[derive(Default)]
pub struct Desktop {
    #[cfg(target_os = "linux")]
    window: Option<x11_window::Companion>,
    #[cfg(target_os = "linux")]
    drag: Option<crate::task::Task<()>>,
    drop_point: Option<egui::Pos2>,
}

impl Desktop {
    /// Where the files that `update` last returned were dropped, in points.
    pub fn drop_point(&self) -> Option<egui::Pos2> {
        self.drop_point
    }
}

#[cfg(target_os = "linux")]
fn x11_id(window: &impl HasWindowHandle) -> Option<u32> {
    match window.window_handle().ok()?.as_raw() {
        raw_window_handle::RawWindowHandle::Xlib(handle) => Some(handle.window as u32),
        raw_window_handle::RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        _ => None,
    }
}

#[cfg(target_os = "linux")]
impl Desktop {
    /// `embedded` says that the window is inside a host's.
    pub fn new(context: &egui::Context, window: &impl HasWindowHandle, embedded: bool) -> Self {
        Self {
            window: x11_id(window).and_then(|id| x11_window::Companion::start(context, id, embedded).ok()),
            drag: None,
            drop_point: None,
        }
    }

    /// Call it on every frame. Returns the files that were dropped on the window.
    pub fn update(&mut self, context: &egui::Context) -> Result<Vec<PathBuf>> {
        crate::task::Task::poll(&mut self.drag).transpose().context(NO_DRAG)?;
        let dropped = self.window.as_mut().and_then(|window| window.update(context.text_edit_focused()));
        let x11_window::Dropped { files, pixel } = dropped.unwrap_or_default();
        self.drop_point = pixel.map(|pixel| pixel / context.pixels_per_point());
        Ok(files)
    }

    /// Drags a file until the mouse button, which is down, is released.
    pub fn drag(
        &mut self,
        context: &egui::Context,
        window: &impl HasWindowHandle,
        file: PathBuf,
    ) -> Result<()> {
        let editor = x11_id(window).context(NO_DRAG)?;
        self.drag = None;
        self.drag = Some(crate::task::Task::spawn(context, move |job| x11_drag::drag(&file, editor, job)));
        Ok(())
    }
}

/// Here the windowing library passes unwanted keys on by itself, and there are no drops.
#[cfg(not(target_os = "linux"))]
impl Desktop {
    pub fn new(_: &egui::Context, _: &impl HasWindowHandle, _embedded: bool) -> Self {
        Self::default()
    }

    pub fn update(&mut self, _: &egui::Context) -> Result<Vec<PathBuf>> {
        Ok(Vec::new())
    }

    pub fn drag(
        &mut self,
        context: &egui::Context,
        window: &impl HasWindowHandle,
        file: PathBuf,
    ) -> Result<()> {
        // The system takes the mouse, so the editor will not see its release.
        context.stop_dragging();
        let icon = drag::Image::File(file.clone());
        drag::start_drag(window, drag::DragItem::Files(vec![file]), icon, |_, _| {}, drag::Options::default())
            .context(NO_DRAG)
    }
}
