//! Passes the keys that no field wants on to the host.
//!
//! baseview takes every key for its windows out of the thread's queue with a hook, before the host's loop sees it.
//! Hooks run from the newest to the oldest, so this one sees each key before that.

use super::Window;
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use windows::Win32::Foundation::{LPARAM, LRESULT, WPARAM};
use windows::Win32::System::Threading::GetCurrentThreadId;
use windows::Win32::UI::WindowsAndMessaging::*;

/// One hook serves all the editors of a thread.
#[derive(Default)]
struct Hook {
    handle: Option<HHOOK>,
    /// With each, whether a text field of it has the focus.
    editors: Vec<(Window, Arc<AtomicBool>)>,
}

thread_local!(static HOOK: RefCell<Hook> = RefCell::default());

/// Lasts until it is dropped, on the window's thread.
pub struct Forwarding(Window);

impl Forwarding {
    pub fn start(editor: Window, is_typing: Arc<AtomicBool>) -> Self {
        HOOK.with_borrow_mut(|hook| {
            hook.editors.push((editor, is_typing));
            // SAFETY: `intercept` is a procedure for this kind of hook, in a library that is never unloaded.
            let install =
                || unsafe { SetWindowsHookExW(WH_GETMESSAGE, Some(intercept), None, GetCurrentThreadId()) };
            hook.handle = hook.handle.or_else(|| install().ok());
        });
        Self(editor)
    }
}

impl Drop for Forwarding {
    fn drop(&mut self) {
        // As a thread ends, the system removes its hooks.
        let _ = HOOK.try_with(|hook| {
            let mut hook = hook.borrow_mut();
            hook.editors.retain(|(editor, _)| *editor != self.0);
            if hook.editors.is_empty() {
                // SAFETY: the hook is ours, and is removed once.
                let _ = hook.handle.take().map(|handle| unsafe { UnhookWindowsHookEx(handle) });
            }
        });
    }
}

unsafe extern "system" fn intercept(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    let is_taken = code == HC_ACTION as i32 && removal.0 as u32 & PM_REMOVE.0 != 0;
    // SAFETY: with HC_ACTION, the system passes a message that a hook may change.
    unsafe {
        if is_taken {
            pass_on(&mut *(message.0 as *mut MSG));
        }
        CallNextHookEx(None, code, removal, message)
    }
}

fn pass_on(key: &mut MSG) {
    if !matches!(key.message, WM_KEYDOWN | WM_KEYUP | WM_SYSKEYDOWN | WM_SYSKEYUP) {
        return;
    }
    let is_typing = HOOK.try_with(|hook| {
        let hook = hook.borrow();
        let found = hook.editors.iter().find(|(editor, _)| editor.handle() == key.hwnd);
        found.map(|(_, is_typing)| is_typing.load(Relaxed))
    });
    // SAFETY: it takes only a number.
    let (Ok(Some(is_typing)), Ok(host)) = (is_typing, unsafe { GetParent(key.hwnd) }) else { return };
    match key.message {
        WM_KEYDOWN | WM_SYSKEYDOWN if is_typing => {}
        // Keys with Alt go to the host alone. Both windows would act on Alt+F4.
        WM_SYSKEYDOWN | WM_SYSKEYUP => key.hwnd = host,
        // The editor has these too, since Escape closes its menus. A release always goes, or the host could be left
        // thinking that a key is down.
        // SAFETY: a key's message holds only numbers.
        _ => _ = unsafe { PostMessageW(Some(host), key.message, key.wParam, key.lParam) },
    }
}
