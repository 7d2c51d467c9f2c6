//! The desktop on Windows, where the editor's window and the host's share one thread and one message loop.

#![expect(unsafe_code, reason = "Win32 is a C interface")]

mod drag;
mod drop;
mod file_list;
mod keys;

use super::Dropped;
use anyhow::{Context, Result};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, channel};
use windows::Win32::Foundation::{HWND, LPARAM, WPARAM};
use windows::Win32::UI::WindowsAndMessaging::{DefWindowProcW, WM_SETTEXT};

/// A window's handle as the number that it is, which can be kept where threads can reach it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Window(isize);

impl Window {
    fn of(window: &impl HasWindowHandle) -> Option<Self> {
        match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Win32(handle) => Some(Self(handle.hwnd.get())),
            _ => None,
        }
    }

    fn handle(self) -> HWND {
        HWND(self.0 as *mut _)
    }
}

#[derive(Default)]
pub struct Desktop {
    is_typing: Arc<AtomicBool>,
    _keys: Option<keys::Forwarding>,
    dropped: Option<Receiver<Dropped>>,
    drag: Option<drag::Drag>,
}

impl Desktop {
    pub fn new(context: &egui::Context, window: &impl HasWindowHandle, embedded: bool) -> Self {
        let Some(editor) = Window::of(window) else { return Self::default() };
        let is_typing = Arc::new(AtomicBool::new(false));
        let (sender, dropped) = channel();
        Self {
            _keys: embedded.then(|| keys::Forwarding::start(editor, is_typing.clone())),
            is_typing,
            dropped: drop::accept_files(editor, sender, context.clone()).is_ok().then_some(dropped),
            drag: None,
        }
    }

    /// Fails if a drag has.
    pub fn update(&mut self, is_typing: bool) -> Result<Option<Dropped>> {
        self.is_typing.store(is_typing, Relaxed);
        self.drag.as_ref().map_or(Ok(()), drag::Drag::check)?;
        Ok(self.dropped.as_ref().and_then(|dropped| dropped.try_recv().ok()))
    }

    pub fn set_title(&self, window: &impl HasWindowHandle, title: &str) {
        let Some(editor) = Window::of(window) else { return };
        let title: Vec<u16> = title.encode_utf16().chain([0]).collect();
        // The editor is in the middle of a frame, so the message must not go through its window's procedure.
        // SAFETY: the text ends in a zero, and is copied before the call returns.
        unsafe { DefWindowProcW(editor.handle(), WM_SETTEXT, WPARAM(0), LPARAM(title.as_ptr() as isize)) };
    }

    pub fn drag(
        &mut self,
        context: &egui::Context,
        window: &impl HasWindowHandle,
        file: PathBuf,
    ) -> Result<()> {
        let editor = Window::of(window).context("this is no Win32 window")?;
        self.drag = Some(drag::Drag::post(editor, file, context.clone())?);
        Ok(())
    }
}
