//! Rows 8 and 9: watches the bundle's use of memory and locks.
//!
//! This executable defines the C allocator and `syscall`, so the bundle's calls come here on their
//! way to the C library. Rust's locks and parking_lot's wait and wake through `syscall(SYS_futex)`.

#![expect(unsafe_code)]

use crate::fixture::{NOTE, RATE, Running, SECOND, Subject, state_of, until};
use crate::signal::peak;
use libc::{c_int, c_long, c_void};
use rustle_tests::Action;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};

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

fn watch(work: &mut dyn FnMut()) {
    WATCHED.set(true);
    work();
    WATCHED.set(false);
}

/// The calls to the heap and to locks on watched threads since the last look.
fn caught() -> (usize, usize) {
    (HEAP_CALLS.swap(0, Relaxed), LOCK_CALLS.swap(0, Relaxed))
}

pub fn the_guard_fires(subject: &Subject) {
    let mut plugin = subject.plugin(None);
    let state = plugin.save().unwrap();
    // Once the worker sleeps, loading must wake it.
    until("the guard to catch the heap and a lock", || {
        watch(&mut || plugin.load(&state).unwrap());
        let (heap, locks) = caught();
        (heap > 100 && locks > 0).then_some(())
    });
}

pub fn the_callback_neither_allocates_nor_waits(subject: &Subject) {
    let states: Vec<_> = subject.presets().iter().map(|preset| state_of(&preset.2)).collect();
    let mut running = subject.start(None, RATE);
    let script = running.busy_script(SECOND, 1);
    let Running { player, plugin } = &mut running;
    player.input = vec![0.1, -0.2, 0.0];
    let done = AtomicBool::new(false);
    caught();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            player.around_callback = watch;
            while !done.load(Relaxed) {
                assert!(peak(&player.play(&script, SECOND).unwrap()) <= 1.0);
                player.reset();
            }
        });
        let load = |state: &Vec<u8>| plugin.load(state).is_ok() && plugin.save().is_ok();
        let loaded = states.iter().all(load);
        done.store(true, Relaxed);
        assert!(loaded);
    });
    assert_eq!(caught(), (0, 0));
}

pub fn nor_does_the_vst3s(subject: &Subject) {
    let mut plugin = subject.start_vst3(None);
    let mut script = subject.start(None, RATE).busy_script(SECOND, 1);
    script.extend(
        (0..100)
            .map(|n| (480 * n, Action::Midi([[0xe0, 0xb0, 0xd0][n % 3], [1, 7, 10, 11][n % 4], n as u8]))),
    );
    script.sort_by_key(|(at, _)| *at);
    plugin.around_callback = watch;
    caught();
    plugin.play(&script, SECOND).unwrap();
    plugin.flush(&[Action::Off(60)]).unwrap();
    plugin.rewind();
    assert_eq!(caught(), (0, 0));
}

pub fn loading_over_and_over_does_not_grow_memory(subject: &Subject) {
    let states: Vec<_> = subject.scenes().iter().map(|(_, document)| state_of(document)).collect();
    let mut running = subject.start(None, RATE);
    let mut round = || {
        for state in &states {
            running.plugin.load(state).unwrap();
            running.player.play(NOTE, 1024).unwrap();
        }
        running.player.reset();
        running.plugin.load(&states[0]).unwrap();
        running.player.play(&[], 64).unwrap();
        // Long enough for the worker to drop the sounds that no voice plays.
        std::thread::sleep(std::time::Duration::from_millis(450));
        BYTES_IN_USE.load(Relaxed)
    };
    // The thread pools of networks free what they leave in batches, so use rises and falls. A leak only rises.
    let first = round();
    assert!(
        (0..16).map(|_| round()).skip(3).any(|in_use| in_use - first < 32_000),
        "{first} became {}",
        round()
    );
}
