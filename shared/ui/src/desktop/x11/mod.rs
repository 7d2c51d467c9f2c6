//! The desktop on Linux.

mod drag;
mod window;

use super::Dropped;
use crate::task::Task;
use anyhow::{Context, Result};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::path::PathBuf;
use window::Companion;

fn id(window: &impl HasWindowHandle) -> Option<u32> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as u32),
        RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        _ => None,
    }
}

#[derive(Default)]
pub struct Desktop {
    companion: Option<Companion>,
    drag: Option<Task<()>>,
}

impl Desktop {
    pub fn new(context: &egui::Context, window: &impl HasWindowHandle, embedded: bool) -> Self {
        Self { companion: id(window).and_then(|id| Companion::start(context, id, embedded).ok()), drag: None }
    }

    /// Fails if a drag has.
    pub fn update(&mut self, is_typing: bool) -> Result<Option<Dropped>> {
        Task::poll(&mut self.drag).transpose()?;
        Ok(self.companion.as_mut().and_then(|companion| companion.update(is_typing)))
    }

    pub fn set_title(&self, window: &impl HasWindowHandle, title: &str) {
        if let Some((companion, editor)) = self.companion.as_ref().zip(id(window)) {
            let _ = companion.set_title(editor, title);
        }
    }

    pub fn drag(
        &mut self,
        context: &egui::Context,
        window: &impl HasWindowHandle,
        file: PathBuf,
    ) -> Result<()> {
        let editor = id(window).context("this is no X11 window")?;
        self.drag = None;
        self.drag = Some(Task::spawn(context, move |job| drag::drag(&file, editor, job)));
        Ok(())
    }
}
