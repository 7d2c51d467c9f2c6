//! A host's window with a plugin's editor inside.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "win32/mod.rs")]
pub mod system;

use crate::fixture::{Running, until};
use crate::process::threads;
use clack_extensions::gui::{GuiConfiguration, GuiSize, PluginGui};
use system::HostWindow;

/// Left, top, width and height.
pub type Area = [u16; 4];

/// 0xRRGGBB for each four bytes of a picture of the screen.
fn colours(bytes: &[u8]) -> Vec<u32> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&[blue, green, red, _]| u32::from_le_bytes([blue, green, red, 0]))
        .collect()
}

fn wait_for_dialog_thread() {
    until("the dialog to end", || (threads("rustle-dialog") == 0).then_some(()));
}

pub struct Frame {
    pub window: HostWindow,
    gui: PluginGui,
    pub size: GuiSize,
}

impl Frame {
    pub fn open(running: &mut Running, scale: f64) -> Self {
        let handle = running.plugin.0.plugin_handle();
        let gui: PluginGui = handle.get_extension().unwrap();
        gui.create(&handle, GuiConfiguration { api_type: system::API, is_floating: false }).unwrap();
        gui.set_scale(&handle, scale).unwrap();
        let size = gui.get_size(&handle).unwrap();
        let window = HostWindow::open(size);
        #[expect(unsafe_code)]
        // SAFETY: the window lasts until `close` has destroyed the editor.
        unsafe { gui.set_parent(&handle, window.as_parent()) }.unwrap();
        let first_size = size;
        // On Windows an editor learns its scale only from its parent.
        let size = if cfg!(windows) { gui.get_size(&handle).unwrap() } else { size };
        let mut frame = Self { window, gui, size };
        // A host may resize a window before it shows it.
        for size in [GuiSize { width: size.width + 8, ..size }, size] {
            frame.resize(running, size);
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        gui.show(&running.plugin.0.plugin_handle()).unwrap();
        if size != first_size {
            assert_eq!(
                running.plugin.take_wanted_size(),
                Some(size),
                "the host was not told of the new size"
            );
        }
        frame
    }

    pub fn close(self, running: &mut Running) {
        self.destroy_editor(running);
    }

    pub fn destroy_editor(&self, running: &mut Running) {
        self.gui.destroy(&running.plugin.0.plugin_handle());
    }

    pub fn resize(&mut self, running: &mut Running, size: GuiSize) {
        self.window.resize(size);
        self.gui.set_size(&running.plugin.0.plugin_handle(), size).unwrap();
        self.size = size;
    }

    /// Keeps the host running until `is_done`.
    #[track_caller]
    pub fn until(
        &self,
        running: &mut Running,
        what: &str,
        mut is_done: impl FnMut(&Self, &mut Running) -> bool,
    ) {
        until(what, || {
            running.player.play(&[], 960).unwrap();
            running.plugin.0.call_on_main_thread_callback();
            self.window.serve();
            is_done(self, running).then_some(())
        });
    }

    /// Gives what must not happen a chance to.
    pub fn pause(&self, running: &mut Running) {
        let mut steps = 0..50;
        self.until(running, "a moment", |_, _| steps.next().is_none());
    }

    pub fn pixel(&self, x: u32, y: u32) -> u32 {
        self.pixels([x as u16, y as u16, 1, 1])[0]
    }

    pub fn pixels(&self, area: Area) -> Vec<u32> {
        self.window.pixels(area)
    }

    /// Works the mouse and the keyboard, in xdotool's words.
    pub fn act(&self, words: &str) {
        self.window.act(words);
    }

    /// Acts, then waits until the editor has answered by drawing something else in `area`.
    #[track_caller]
    pub fn act_and_see(&self, running: &mut Running, words: &str, area: Area) {
        let before = self.pixels(area);
        self.act(words);
        self.until(running, &format!("an answer to {words}"), |frame, _| frame.pixels(area) != before);
    }
}
