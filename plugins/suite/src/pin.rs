//! Keeps the library loaded for good.
//!
//! A desktop's file dialog cannot be closed from outside, so its thread may outlive every instance. So do rten's.
//! Unloading the library under one of them would crash the host.

/// On Linux the linker does this (see build.rs), and macOS never unloads a library that has thread-local variables.
pub fn library() {
    #[cfg(windows)]
    #[expect(unsafe_code)]
    {
        use windows::Win32::System::LibraryLoader::*;
        let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
        let within = windows::core::PCWSTR(library as *const u16);
        // SAFETY: with these flags the name is any address in the library, and is not read.
        let _ = unsafe { GetModuleHandleExW(flags, within, &mut Default::default()) };
    }
}

/// Keeps OpenGL's libraries loaded too, from the first editor on. Otherwise the last editor to close unloads them, while
/// another's thread may still be ending, and that calls into them.
pub fn graphics() {
    #[cfg(target_os = "linux")]
    #[expect(unsafe_code)]
    for name in [c"libEGL.so.1", c"libGL.so.1"] {
        // SAFETY: these are the system's libraries, one of which the editor is about to load. Either may be missing.
        unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NODELETE) };
    }
}
