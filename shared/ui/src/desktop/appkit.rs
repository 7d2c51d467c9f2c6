//! The desktop on macOS. The windowing library passes unwanted keys on by itself, and discards drops.

use super::Dropped;
use anyhow::Result;
use raw_window_handle::HasWindowHandle;
use std::path::PathBuf;

/// What follows the pointer. AppKit throws if it is no picture, since its frame then has no size.
const TAKE_PNG: &[u8] = include_bytes!("take.png");

#[derive(Default)]
pub struct Desktop {}

impl Desktop {
    pub fn new(_: &egui::Context, _: &impl HasWindowHandle, _embedded: bool) -> Self {
        Self {}
    }

    pub fn update(&mut self, _is_typing: bool) -> Result<Option<Dropped>> {
        Ok(None)
    }

    pub fn set_title(&self, _: &impl HasWindowHandle, _title: &str) {}

    /// AppKit returns at once, and drags from its own event loop.
    pub fn drag(
        &mut self,
        context: &egui::Context,
        window: &impl HasWindowHandle,
        file: PathBuf,
    ) -> Result<()> {
        // The system takes the mouse, so the editor will not see its release.
        context.stop_dragging();
        let (files, picture) = (drag::DragItem::Files(vec![file]), drag::Image::Raw(TAKE_PNG.to_vec()));
        Ok(drag::start_drag(window, files, picture, |_, _| {}, drag::Options::default())?)
    }
}
