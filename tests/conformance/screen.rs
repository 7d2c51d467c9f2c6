//! A virtual X display, and a host's window on it with a plugin's editor inside.

use crate::fixture::Running;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

/// What shows wherever an editor leaves its window bare.
const BARE: u32 = 0xff00ff;

/// Left, top, width and height.
pub type Area = [u16; 4];

pub struct Display {
    server: Child,
}

/// Points this process at a display of its own, whose file dialog is a script that notes the call
/// in `folder`, and cancels once there is a file called `answer` in it.
///
/// # Safety
/// It sets the environment, so there must be no other thread.
#[expect(unsafe_code)]
pub unsafe fn take_over_desktop(folder: &std::path::Path) -> Display {
    let arguments = ["-displayfd", "1", "-screen", "0", "2400x1600x24", "-nolisten", "tcp", "-noreset"];
    let mut server = Command::new("Xvfb")
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .expect("Xvfb is installed");
    let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    std::fs::write(
        folder.join("zenity"),
        "#!/bin/sh\nhere=$(dirname \"$0\")\necho >> \"$here/dialogs\"\n\
         while [ -d \"$here\" ] && [ ! -e \"$here/answer\" ]; do sleep 0.1; done\nexit 1\n",
    )
    .unwrap();
    std::fs::set_permissions(folder.join("zenity"), std::os::unix::fs::PermissionsExt::from_mode(0o755))
        .unwrap();
    // SAFETY: the caller's promise.
    unsafe {
        std::env::set_var("DISPLAY", format!(":{number}"));
        std::env::set_var("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        std::env::set_var("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", folder.join("none").display()));
    }
    Display { server }
}

impl Drop for Display {
    fn drop(&mut self) {
        // Asked to end, rather than killed, it removes its lock file.
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.server.id())]).status();
        let _ = self.server.wait();
    }
}

pub struct Frame {
    connection: RustConnection,
    window: u32,
    gui: PluginGui,
    pub size: GuiSize,
}

impl Frame {
    pub fn open(running: &mut Running, scale: f64) -> Self {
        let (connection, screen) = x11rb::connect(None).unwrap();
        let (root, window, handle) = (
            connection.setup().roots[screen].root,
            connection.generate_id().unwrap(),
            running.plugin.0.plugin_handle(),
        );
        let gui: PluginGui = handle.get_extension().unwrap();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        gui.set_scale(&handle, scale).unwrap();
        let size = gui.get_size(&handle).unwrap();
        let attributes = CreateWindowAux::new().background_pixel(BARE).event_mask(EventMask::KEY_PRESS);
        connection
            .create_window(
                0,
                window,
                root,
                0,
                0,
                size.width as u16,
                size.height as u16,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &attributes,
            )
            .unwrap();
        connection.map_window(window).unwrap().check().unwrap();
        #[expect(unsafe_code)]
        // SAFETY: the window lasts until `close` has destroyed the editor.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(window.into())) }.unwrap();
        // A host may resize a window before it shows it.
        for size in [GuiSize { width: size.width + 8, ..size }, size] {
            gui.set_size(&handle, size).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        gui.show(&handle).unwrap();
        Self { connection, window, gui, size }
    }

    pub fn close(self, running: &mut Running) {
        self.gui.destroy(&running.plugin.0.plugin_handle());
    }

    pub fn resize(&mut self, running: &mut Running, size: GuiSize) {
        self.connection
            .configure_window(self.window, &ConfigureWindowAux::new().width(size.width).height(size.height))
            .unwrap()
            .check()
            .unwrap();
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
        crate::fixture::until(what, || {
            running.player.play(&[], 960).unwrap();
            running.plugin.0.call_on_main_thread_callback();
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

    pub fn pixels(&self, [x, y, width, height]: Area) -> Vec<u32> {
        let asked = self.connection.get_image(
            ImageFormat::Z_PIXMAP,
            self.window,
            x as i16,
            y as i16,
            width,
            height,
            !0,
        );
        let bytes = asked.unwrap().reply().unwrap().data;
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&[blue, green, red, _]| u32::from_le_bytes([blue, green, red, 0]))
            .collect()
    }

    /// The keycodes that have reached the host's window since the last call.
    pub fn keys(&self) -> Vec<u8> {
        let events = std::iter::from_fn(|| self.connection.poll_for_event().unwrap());
        events
            .filter_map(|event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None })
            .collect()
    }

    pub fn act(&self, words: &str) {
        assert!(Command::new("xdotool").args(words.split(' ')).status().unwrap().success());
    }

    /// Runs xdotool, then waits until the editor has answered by drawing something else in `area`.
    #[track_caller]
    pub fn act_and_see(&self, running: &mut Running, words: &str, area: Area) {
        let before = self.pixels(area);
        self.act(words);
        self.until(running, &format!("an answer to {words}"), |frame, _| frame.pixels(area) != before);
    }
}
