//! JavaScript has no `malloc`, so in WebAssembly the library lends it memory.

use std::alloc::{Layout, alloc_zeroed, dealloc};

fn layout(length: usize) -> Option<Layout> {
    Layout::from_size_align(length.max(1), align_of::<f32>()).ok()
}

/// Zeros, or null if there is no room.
#[unsafe(no_mangle)]
pub extern "C" fn rustle_allocate(length: usize) -> *mut u8 {
    // SAFETY: the layout is not empty.
    layout(length).map_or(std::ptr::null_mut(), |layout| unsafe { alloc_zeroed(layout) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_deallocate(bytes: *mut u8, length: usize) {
    if let Some(layout) = layout(length).filter(|_| !bytes.is_null()) {
        // SAFETY: the caller gives back what `rustle_allocate` lent, with its length.
        unsafe { dealloc(bytes, layout) }
    }
}
