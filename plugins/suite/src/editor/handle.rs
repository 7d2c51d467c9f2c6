//! The framework's window handle, made to wait for the window's thread.
//!
//! On X11 a window has its own thread, which the framework often fails to join. It would then draw
//! into a parent that the host has destroyed, and close the editor under the next window.

use super::Scale;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug_egui::{EguiEditorHandle, baseview};
use parking_lot::Mutex;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, ThreadId};
use std::time::Duration;

/// A graphics driver that hangs must not hang the host.
const PATIENCE: Duration = Duration::from_secs(5);

type Outcome = Result<(), baseview::Error>;

/// The window's side: nothing is sent, and only its dropping counts.
pub struct Presence {
    _sender: Sender<()>,
    host_thread: ThreadId,
}

impl Presence {
    /// Lasts until the calling thread ends, unless that is the host's.
    pub fn tie_to_thread(self) {
        thread_local!(static KEPT: Cell<Option<Presence>> = const { Cell::new(None) });
        KEPT.set(Some(self).filter(|presence| presence.host_thread != thread::current().id()));
    }
}

/// The host's side. Dropping it waits for the [`Presence`] to go.
pub struct Waiter(Receiver<()>);

impl Drop for Waiter {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(PATIENCE);
    }
}

pub fn watch() -> (Waiter, Presence) {
    let (sender, receiver) = channel();
    (Waiter(receiver), Presence { _sender: sender, host_thread: thread::current().id() })
}

pub struct Handle {
    inner: EguiEditorHandle,
    /// What the host last said.
    scale: Mutex<Option<f64>>,
    drawn_at: Arc<Mutex<Scale>>,
}

impl Handle {
    pub(super) fn wrap(
        spawned: SpawnedEditor<EguiEditorHandle>,
        waiter: Waiter,
        drawn_at: Arc<Mutex<Scale>>,
    ) -> SpawnedEditor<Self> {
        let handle = Self { inner: spawned.handle, scale: Mutex::new(None), drawn_at };
        SpawnedEditor { handle, window: (spawned.window, waiter) }
    }

    /// No less than the least size at the window's zoom.
    fn allowed(&self, size: NativeSize<u32>, window: &baseview::Window) -> NativeSize<u32> {
        let hint = super::resize_hint(self.drawn_at.lock().zoom());
        hint.adjust_size(size, size, window.size().scale_factor)
    }

    /// On Windows, baseview forgets a scale that came before the parent. In a host that is aware of each monitor's DPI
    /// in the older way, the editor would then draw at 100%.
    fn repeat_scale(&self, window: &baseview::Window) -> Outcome {
        let Some(scale) = *self.scale.lock() else { return Ok(()) };
        // The size is right already, and must not be scaled again.
        let size = window.size().physical;
        self.inner.set_fallback_scale_factor(scale, window)?;
        if window.size().physical == size { Ok(()) } else { window.resize(size) }
    }
}

impl EditorHandle for Handle {
    /// They drop in this order.
    type Window = (baseview::Window, Waiter);
    type Error = baseview::Error;

    fn run_until_closed((window, _waiter): Self::Window) -> Outcome {
        EguiEditorHandle::run_until_closed(window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, (window, _): &Self::Window) -> Outcome {
        self.inner.set_parent(parent, window)?;
        if cfg!(windows) { self.repeat_scale(window) } else { Ok(()) }
    }

    fn show(&self, (window, _): &Self::Window) -> Outcome {
        self.inner.show(window)
    }

    fn hide(&self, (window, _): &Self::Window) -> Outcome {
        self.inner.hide(window)
    }

    fn set_size(&self, size: NativeSize<u32>, (window, _): &Self::Window) -> Outcome {
        self.inner.set_size(self.allowed(size, window), window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, (window, _): &Self::Window) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(self.allowed(size, window), window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, (window, _): &Self::Window) -> Outcome {
        *self.scale.lock() = Some(scale);
        self.inner.set_fallback_scale_factor(scale, window)
    }

    fn host_main_thread_callback(&self, (window, _): &Self::Window) {
        self.inner.host_main_thread_callback(window);
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.inner.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
