//! Counts a thread's use of memory and locks.
//!
//! An executable with this module defines the C allocator and `syscall`, so its own calls and a bundle's come here on
//! their way to the C library. Rust's locks and parking_lot's wait and wake through `syscall(SYS_futex)`.

#![expect(unsafe_code)]

use libc::{c_int, c_long, c_void};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

static HEAP_CALLS: AtomicUsize = AtomicUsize::new(0);
static LOCK_CALLS: AtomicUsize = AtomicUsize::new(0);
pub static BYTES_IN_USE: AtomicIsize = AtomicIsize::new(0);
thread_local!(static WATCHED: Cell<bool> = const { Cell::new(false) });

unsafe extern "C" {
    fn __libc_malloc(size: usize) -> *mut c_void;
    fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
    fn __libc_realloc(pointer: *mut c_void, size: usize) -> *mut c_void;
    fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    fn __libc_free(pointer: *mut c_void);
}

/// Counts a block coming (1) or going (-1).
unsafe fn count(pointer: *mut c_void, sign: isize) -> *mut c_void {
    HEAP_CALLS.fetch_add(WATCHED.get().into(), Relaxed);
    // SAFETY: the pointer is null or a live block of the C library's.
    BYTES_IN_USE.fetch_add(sign * unsafe { libc::malloc_usable_size(pointer) } as isize, Relaxed);
    pointer
}

macro_rules! interpose {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $output:ty)? $body:block)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) $(-> $output)? {
            // SAFETY: the caller's arguments go unchanged to the function that it meant to call.
            unsafe { $body }
        }
    )*};
}

interpose! {
    fn malloc(size: usize) -> *mut c_void { count(__libc_malloc(size), 1) }
    fn calloc(items: usize, size: usize) -> *mut c_void { count(__libc_calloc(items, size), 1) }
    fn realloc(pointer: *mut c_void, size: usize) -> *mut c_void { count(__libc_realloc(count(pointer, -1), size), 1) }
    fn free(pointer: *mut c_void) { __libc_free(count(pointer, -1)) }
    fn posix_memalign(out: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
        *out = count(__libc_memalign(alignment, size), 1);
        if (*out).is_null() { libc::ENOMEM } else { 0 }
    }
    fn syscall(number: c_long, a: c_long, b: c_long, c: c_long, d: c_long, e: c_long, f: c_long) -> c_long {
        LOCK_CALLS.fetch_add((WATCHED.get() && number == libc::SYS_futex).into(), Relaxed);
        let real = std::mem::transmute::<*mut c_void, unsafe extern "C" fn(c_long, ...) -> c_long>(libc::dlsym(libc::RTLD_NEXT, c"syscall".as_ptr()));
        real(number, a, b, c, d, e, f)
    }
}

pub fn watch(work: &mut dyn FnMut()) {
    WATCHED.set(true);
    work();
    WATCHED.set(false);
}

/// The calls to the heap and to locks on watched threads since the last look.
pub fn caught() -> (usize, usize) {
    (HEAP_CALLS.swap(0, Relaxed), LOCK_CALLS.swap(0, Relaxed))
}
