//! A host's window on Windows' desktop, and its message loop.

#![expect(unsafe_code, reason = "Win32 is a C interface")]

mod input;
mod picture;

use super::Area;
use clack_extensions::gui::{GuiApiType, GuiSize, Window};
use std::cell::RefCell;
use std::fs::File;
use windows::Win32::Foundation::*;
use windows::Win32::Graphics::Gdi::ClientToScreen;
use windows::Win32::UI::HiDpi::{GetDpiForSystem, PROCESS_SYSTEM_DPI_AWARE, SetProcessDpiAwareness};
use windows::Win32::UI::Input::KeyboardAndMouse::VK_SPACE;
use windows::Win32::UI::WindowsAndMessaging::*;
use windows_core::w;

pub const API: GuiApiType = GuiApiType::WIN32;
pub const SPACE: u8 = VK_SPACE.0 as u8;

thread_local!(static KEYS: RefCell<Vec<u8>> = RefCell::default());

/// These rows take the mouse and keyboard and need Mesa, so they are for the desktop that `cargo xtask wine` makes.
pub fn is_ours() -> bool {
    std::env::var_os("RUSTLE_RUNNER").is_some_and(|runner| runner == "wine")
}

/// There is one desktop, so the tests of other processes wait until this is dropped.
pub fn take_turn() -> File {
    let turn = File::create(std::env::temp_dir().join("rustle-desktop.lock")).unwrap();
    turn.lock().unwrap();
    // SAFETY: it takes only a number. It fails harmlessly after the first time.
    let _ = unsafe { SetProcessDpiAwareness(PROCESS_SYSTEM_DPI_AWARE) };
    turn
}

/// Here an editor takes the desktop's scale.
pub fn scales() -> Vec<f64> {
    // SAFETY: it takes nothing.
    let scale = f64::from(unsafe { GetDpiForSystem() }) / 96.0;
    let meant = std::env::var("RUSTLE_DESKTOP_SCALE").map_or(scale, |meant| meant.parse().unwrap());
    assert_eq!(scale, meant, "the desktop is not at the scale that was set");
    vec![scale]
}

fn dialog() -> Option<HWND> {
    // SAFETY: they take a constant string and a number.
    unsafe {
        FindWindowW(None, w!("Load recordings")).ok().filter(|&dialog| IsWindowVisible(dialog).as_bool())
    }
}

pub fn has_dialog() -> bool {
    dialog().is_some()
}

/// Cancels it, and waits until its thread has gone.
pub fn cancel_dialog() {
    // SAFETY: the message holds only numbers.
    unsafe { PostMessageW(dialog(), WM_COMMAND, WPARAM(IDCANCEL.0 as usize), LPARAM(0)) }.unwrap();
    crate::fixture::until("the dialog to close", || {
        serve();
        (!has_dialog()).then_some(())
    });
    super::wait_for_dialog_thread();
}

/// One turn of a host's message loop. Repaints never end, so it is bounded.
///
/// Nothing is painted while there is a dialog. Wine 8 makes an X error of each swap in a child window, and Xlib can
/// deadlock if another thread shows a window just then.
fn serve() {
    let mut message = MSG::default();
    for _ in 0..16 {
        let kinds = if crate::process::threads("rustle-dialog") == 0 {
            PM_REMOVE
        } else {
            PM_REMOVE | PM_QS_SENDMESSAGE
        };
        // SAFETY: the message outlives the calls.
        unsafe {
            if !PeekMessageW(&mut message, None, 0, 0, kinds).as_bool() {
                return;
            }
            let _ = TranslateMessage(&message);
            DispatchMessageW(&message);
        }
    }
}

extern "system" fn receive(window: HWND, message: u32, wide: WPARAM, long: LPARAM) -> LRESULT {
    if matches!(message, WM_KEYDOWN | WM_SYSKEYDOWN) {
        KEYS.with_borrow_mut(|keys| keys.push(wide.0 as u8));
    }
    // SAFETY: the message goes on as it came.
    unsafe { DefWindowProcW(window, message, wide, long) }
}

pub struct HostWindow(pub HWND);

impl HostWindow {
    /// In the screen's top left corner.
    pub fn open(size: GuiSize) -> Self {
        let name = w!("Rustle test host");
        let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
        let (width, height) = (size.width as i32, size.height as i32);
        // SAFETY: `receive` is a window procedure, and the name is constant.
        unsafe {
            RegisterClassW(&WNDCLASSW {
                lpfnWndProc: Some(receive),
                lpszClassName: name,
                ..Default::default()
            });
            let extended = WINDOW_EX_STYLE::default();
            Self(
                CreateWindowExW(extended, name, name, style, 0, 0, width, height, None, None, None, None)
                    .unwrap(),
            )
        }
    }

    pub fn as_parent(&self) -> Window<'static, 'static> {
        // SAFETY: the frame destroys its editor before this window.
        unsafe { Window::from_win32_hwnd(self.0.0) }
    }

    pub fn resize(&self, size: GuiSize) {
        // SAFETY: it takes only numbers.
        unsafe { SetWindowPos(self.0, None, 0, 0, size.width as i32, size.height as i32, SWP_NOMOVE) }
            .unwrap();
    }

    /// Moves it to the right, by `left` pixels from the screen's edge.
    pub fn place(&self, left: i32) {
        // SAFETY: it takes only numbers.
        unsafe { SetWindowPos(self.0, None, left, 0, 0, 0, SWP_NOSIZE) }.unwrap();
    }

    pub fn serve(&self) {
        serve();
    }

    fn corner(&self) -> POINT {
        let mut corner = POINT::default();
        // SAFETY: the point outlives the call.
        unsafe { ClientToScreen(self.0, &mut corner) }.unwrap();
        corner
    }

    pub fn pixels(&self, area: Area) -> Vec<u32> {
        picture::pixels(self.0, area)
    }

    /// The keys that have reached it since the last call.
    pub fn keys(&self) -> Vec<u8> {
        KEYS.take()
    }

    /// The hand is another thread's, since a drag keeps this one in its loop until the button is released.
    pub fn act(&self, words: &str) {
        let corner = self.corner();
        std::thread::scope(|scope| {
            let hand = scope.spawn(|| input::perform(words, corner));
            crate::fixture::until("the hand", || {
                serve();
                hand.is_finished().then_some(())
            });
        });
    }
}

impl Drop for HostWindow {
    fn drop(&mut self) {
        // SAFETY: the window is this thread's.
        let _ = unsafe { DestroyWindow(self.0) };
    }
}
