//! Work that an editor does in the background.

use anyhow::{Context, Result};
use rustle_core::Job;
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;

/// A thread that repaints the editor when it is done. Dropping it cancels the work and waits.
pub struct Task<T> {
    pub job: Job,
    result: Receiver<Result<T>>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn spawn(context: &egui::Context, work: impl FnOnce(&Job) -> Result<T> + Send + 'static) -> Self {
        let (job, (sender, result)) = (Job::default(), channel());
        let (theirs, context, refusal) = (job.clone(), context.clone(), sender.clone());
        let thread = std::thread::Builder::new().name("rustle-editor".into()).spawn(move || {
            let _ = sender.send(Job::guard(|| work(&theirs)));
            context.request_repaint();
        });
        let thread = thread
            .context("the system would not start a thread")
            .map_err(|error| refusal.send(Err(error)))
            .ok();
        Self { job, result, thread }
    }

    /// If the task in `slot` is done, empties the slot and gives the result.
    pub fn poll(slot: &mut Option<Self>) -> Option<Result<T>> {
        slot.as_ref()?.result.try_recv().ok().inspect(|_| *slot = None)
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.job.cancel();
        self.thread.take().map(JoinHandle::join);
    }
}
