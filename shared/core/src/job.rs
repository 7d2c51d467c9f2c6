//! Progress and cancellation for long work.

use anyhow::{Result, anyhow};
use parking_lot::Mutex;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// The error with which cancelled work ends.
#[derive(Debug)]
pub struct Cancelled;

impl std::fmt::Display for Cancelled {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("cancelled")
    }
}

impl std::error::Error for Cancelled {}

/// Shared between the thread that works and the one that watches.
#[derive(Clone, Debug)]
pub struct Job {
    cancelled: Arc<AtomicBool>,
    progress: Arc<AtomicU32>,
    shortfall: Arc<Mutex<Option<String>>>,
    /// The stretch of the whole that this handle reports on.
    span: [f32; 2],
    #[cfg_attr(not(feature = "threads"), expect(dead_code))]
    is_beside_audio: bool,
}

impl Default for Job {
    fn default() -> Self {
        Self {
            cancelled: Arc::default(),
            progress: Arc::default(),
            shortfall: Arc::default(),
            span: [0.0, 1.0],
            is_beside_audio: false,
        }
    }
}

impl Job {
    /// A handle whose 0 and 1 are `from` and `to` of this one.
    #[must_use]
    pub fn part(&self, from: f32, to: f32) -> Self {
        Self { span: [self.overall(from), self.overall(to)], ..self.clone() }
    }

    /// The part for step `index` of `count` equal ones.
    #[must_use]
    pub fn step(&self, index: usize, count: usize) -> Self {
        self.part(index as f32 / count as f32, (index + 1) as f32 / count as f32)
    }

    /// A handle for work that shares the computer with a host.
    #[must_use]
    pub fn beside_audio(&self) -> Self {
        Self { is_beside_audio: true, ..self.clone() }
    }

    /// Runs `work` on each of `items` in a thread of its own. In a host, these have the lowest priority.
    #[cfg(feature = "threads")]
    pub fn in_parallel<T: Send>(&self, items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
        std::thread::scope(|scope| {
            for item in items {
                scope.spawn(|| {
                    if self.is_beside_audio {
                        let _ = thread_priority::ThreadPriority::Min.set_for_current();
                    }
                    work(item);
                });
            }
        });
    }

    /// Without threads, one after the other.
    #[cfg(not(feature = "threads"))]
    pub fn in_parallel<T: Send>(&self, items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
        items.into_iter().for_each(work);
    }

    fn overall(&self, done: f32) -> f32 {
        self.span[0] + (self.span[1] - self.span[0]) * done.clamp(0.0, 1.0)
    }

    /// Reports the share that is done, and fails if the job was cancelled. Call it several times
    /// a second: closing a plugin waits for the next call.
    pub fn report(&self, done: f32) -> Result<(), Cancelled> {
        self.progress.store(self.overall(done).to_bits(), Relaxed);
        if self.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }

    /// Says that the work goes on without something, such as a recording that is missing.
    pub fn fall_short(&self, cause: &anyhow::Error) {
        self.shortfall.lock().get_or_insert(format!("{cause:#}"));
    }

    pub fn take_shortfall(&self) -> Option<String> {
        self.shortfall.lock().take()
    }

    pub fn progress(&self) -> f32 {
        f32::from_bits(self.progress.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Runs `work`, turning a panic into an error.
    pub fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
        Self::catch(work)?
    }

    /// The same for work that has no errors of its own. Unless it panics, this allocates nothing.
    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T> {
        catch_unwind(AssertUnwindSafe(work)).map_err(explain)
    }
}

#[cold]
fn explain(panic: Box<dyn std::any::Any + Send>) -> anyhow::Error {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    anyhow!("internal error: {}", text.and_then(|text| text.lines().next()).unwrap_or("unknown"))
}
