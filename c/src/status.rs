//! How calls end, and how errors come back as text.

use anyhow::{Context, Result};
use rustle_core::Job;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};

/// How a call ended.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RustleStatus {
    Ok = 0,
    /// It was refused, and `rustle_last_error` says why.
    Refused = 1,
    /// An audio call was given a null pointer, no channels, or a size that no memory could have.
    BadArgument = 2,
    /// Another thread is rendering the same player.
    Busy = 3,
    /// Rustle failed within an audio call. The player is silent from then on.
    Broken = 4,
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Runs a call that is not on the audio thread. An error or a panic becomes this thread's last error.
pub fn attempt<T>(work: impl FnOnce() -> Result<T>) -> Option<T> {
    let remember = |error: anyhow::Error| {
        // A thread that is ending may have lost its storage already.
        let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&format!("{error:#}"))));
    };
    Job::guard(work).map_err(remember).ok()
}

/// The same for a call that makes a handle.
pub fn handle<T>(make: impl FnOnce() -> Result<T>) -> *mut T {
    attempt(make).map_or(std::ptr::null_mut(), |made| Box::into_raw(Box::new(made)))
}

/// Frees what [`handle`] made, unless it is null.
pub unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        attempt(|| {
            // SAFETY: the caller gives back what `handle` made, and uses it no more.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

/// `what` names the argument in an error.
pub unsafe fn text<'a>(pointer: *const c_char, what: &str) -> Result<&'a str> {
    anyhow::ensure!(!pointer.is_null(), "the {what} is null");
    // SAFETY: the caller gives text that ends in a zero.
    unsafe { CStr::from_ptr(pointer) }.to_str().with_context(|| format!("the {what} is not UTF-8"))
}

/// Why this thread's latest refused call was refused, or an empty text. It lasts until the next refusal on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn rustle_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// What a status means. It is safe on the audio thread.
#[unsafe(no_mangle)]
pub extern "C" fn rustle_status_text(status: i32) -> *const c_char {
    const TEXTS: [&CStr; 5] = [
        c"it succeeded",
        c"it was refused; rustle_last_error says why",
        c"a pointer is null, or the frames or the channels are out of range",
        c"another thread is rendering this player",
        c"internal error: this player has failed, and is silent",
    ];
    usize::try_from(status).ok().and_then(|index| TEXTS.get(index)).unwrap_or(&c"this is no status").as_ptr()
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn rustle_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
