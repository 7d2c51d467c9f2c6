//! What an editor has drawn.
//!
//! Debian's Wine 8 never copies the OpenGL picture of a child window to the screen, whichever program drew it. So this reads
//! the window's back buffer, which Mesa's software renderer keeps after a swap.

use crate::screen::Area;
use windows::Win32::Foundation::{HWND, RECT};
use windows::Win32::Graphics::Gdi::GetDC;
use windows::Win32::UI::WindowsAndMessaging::*;
use windows_sys::Win32::Graphics::OpenGL::*;

/// What stands for the host's window where the editor leaves it bare.
const BARE: u32 = 0xff00ff;

/// `area` is in the host's window. Rows come from the bottom up.
pub fn pixels(host: HWND, area: Area) -> Vec<u32> {
    let [x, y, width, height] = area.map(i32::from);
    let mut bytes = vec![0u8; 4 * (width * height) as usize];
    let [mut outer, mut inner] = [RECT::default(); 2];
    // SAFETY: the rectangles outlive the calls, and there are four bytes for each pixel that is read.
    unsafe {
        let editor = GetWindow(host, GW_CHILD).unwrap();
        GetWindowRect(host, &mut outer).unwrap();
        GetWindowRect(editor, &mut inner).unwrap();
        if outer != inner || !IsWindowVisible(editor).as_bool() {
            return vec![BARE; bytes.len() / 4];
        }
        // The editor's window owns its device context, so there is none to release.
        let device = GetDC(Some(editor)).0;
        let context = wglCreateContext(device);
        assert_ne!(wglMakeCurrent(device, context), 0);
        glReadBuffer(GL_BACK);
        let from_bottom = inner.bottom - inner.top - y - height;
        glReadPixels(x, from_bottom, width, height, GL_BGRA_EXT, GL_UNSIGNED_BYTE, bytes.as_mut_ptr().cast());
        wglMakeCurrent(device, std::ptr::null_mut());
        wglDeleteContext(context);
    }
    crate::screen::colours(&bytes)
}
