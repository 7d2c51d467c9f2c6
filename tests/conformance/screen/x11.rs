//! A virtual X display of this process's own, and a host's window on it.

use super::Area;
use clack_extensions::gui::{GuiApiType, GuiSize, Window};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

pub const API: GuiApiType = GuiApiType::X11;
pub const SPACE: u8 = 65;
/// What shows wherever an editor leaves its window bare.
const BARE: u32 = 0xff00ff;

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

/// Here the host tells an editor its scale.
pub fn scales() -> Vec<f64> {
    vec![1.0, 1.5, 2.0]
}

fn beside_home(name: &str) -> PathBuf {
    rustle_files::folders::home().unwrap().with_file_name(name)
}

pub fn has_dialog() -> bool {
    beside_home("dialogs").exists()
}

/// Cancels it, and waits until its thread has gone.
pub fn cancel_dialog() {
    std::fs::write(beside_home("answer"), "").unwrap();
    super::wait_for_dialog_thread();
    std::fs::remove_file(beside_home("answer")).unwrap();
    std::fs::remove_file(beside_home("dialogs")).unwrap();
}

pub struct HostWindow {
    connection: RustConnection,
    window: u32,
}

impl HostWindow {
    /// In the screen's top left corner.
    pub fn open(size: GuiSize) -> Self {
        let (connection, screen) = x11rb::connect(None).unwrap();
        let root = connection.setup().roots[screen].root;
        let window = connection.generate_id().unwrap();
        let attributes = CreateWindowAux::new().background_pixel(BARE).event_mask(EventMask::KEY_PRESS);
        let (width, height) = (size.width as u16, size.height as u16);
        connection
            .create_window(0, window, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &attributes)
            .unwrap();
        connection.map_window(window).unwrap().check().unwrap();
        Self { connection, window }
    }

    pub fn as_parent(&self) -> Window<'static, 'static> {
        Window::from_x11_handle(self.window.into())
    }

    pub fn resize(&self, size: GuiSize) {
        let change = ConfigureWindowAux::new().width(size.width).height(size.height);
        self.connection.configure_window(self.window, &change).unwrap().check().unwrap();
    }

    /// An editor here has a thread of its own.
    pub fn serve(&self) {}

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
        super::colours(&asked.unwrap().reply().unwrap().data)
    }

    /// The keys that have reached it since the last call.
    pub fn keys(&self) -> Vec<u8> {
        let events = std::iter::from_fn(|| self.connection.poll_for_event().unwrap());
        events
            .filter_map(|event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None })
            .collect()
    }

    pub fn act(&self, words: &str) {
        assert!(Command::new("xdotool").args(words.split(' ')).status().unwrap().success());
    }
}
