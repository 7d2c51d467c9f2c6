//! What can be asked of the worker.

use anyhow::Result;
use rustle_core::{Instrument, Job, Patch, Preset};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub type Prepare<I> = Box<dyn FnOnce(&Job) -> Result<Arc<Patch<I>>> + Send>;

/// What the user means by a new patch. It decides the fate of an [`Unopened`] project.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intent {
    /// A change to what is playing. The project stays.
    Edit,
    /// Another sound. Once it plays, the project is let go.
    Replace,
}

/// Tells whoever made a request whether it came to nothing.
#[derive(Clone, Debug, Default)]
pub struct Attempt(Arc<AtomicBool>);

impl Attempt {
    /// A request that was cancelled or overtaken has not failed.
    pub fn has_failed(&self) -> bool {
        self.0.load(Relaxed)
    }

    pub(super) fn fail(&self) {
        self.0.store(true, Relaxed);
    }
}

/// A saved project that is not what plays: it is from a newer Rustle, damaged, or could not be built.
/// It is what the host must get back when it saves.
#[non_exhaustive]
pub struct Unopened<I: Instrument> {
    /// As the host gave it.
    pub state: Arc<[u8]>,
    /// What it says, if it could be read.
    pub preset: Option<Preset<I>>,
    pub reason: String,
}

impl<I: Instrument> Unopened<I> {
    /// What the user is told.
    pub fn message(&self) -> String {
        format!(
            "this project's sound was not opened: {}. It is kept, and saved unchanged until you choose another sound.",
            self.reason
        )
    }
}

/// How a patch is to be built.
#[derive(Clone)]
pub struct Order {
    pub intent: Intent,
    /// The patch is the unopened project's own.
    pub restores: bool,
    /// The patch is what a restored project was saved in the middle of.
    pub resumes: bool,
    pub attempt: Attempt,
}

impl Order {
    pub fn new(intent: Intent) -> Self {
        Self { intent, restores: false, resumes: false, attempt: Attempt::default() }
    }
}

pub struct Request<I: Instrument> {
    pub order: Order,
    pub job: Job,
    /// Taken by the worker.
    pub prepare: Option<Prepare<I>>,
    /// What `prepare` made, while it is being built.
    pub patch: Option<Arc<Patch<I>>>,
}

impl<I: Instrument> Request<I> {
    pub fn to_prepare(order: Order, prepare: Prepare<I>) -> Self {
        Self { order, job: Job::default(), prepare: Some(prepare), patch: None }
    }

    pub fn to_build(order: Order, patch: Arc<Patch<I>>) -> Self {
        Self { patch: Some(patch.clone()), ..Self::to_prepare(order, Box::new(|_| Ok(patch))) }
    }
}
