//! Undo and redo.

use rustle_shell::{Instrument, Patch};
use std::sync::Arc;

const MAX_STEPS: usize = 100;
/// The oldest steps go when their recordings would take more than this.
const MAX_BYTES: usize = 512 << 20;

/// What an edit replaced. It holds only what that edit touched, so undoing it leaves alone
/// whatever the host has automated since.
pub struct Step<I: Instrument> {
    pub values: Vec<(usize, f32)>,
    pub patch: Option<Arc<Patch<I>>>,
    /// The change leaves alone the model and its training, which may have moved on since.
    pub keeps_model: bool,
}

pub struct History<I: Instrument> {
    pub past: Vec<Step<I>>,
    pub future: Vec<Step<I>>,
}

impl<I: Instrument> Default for History<I> {
    fn default() -> Self {
        Self { past: Vec::new(), future: Vec::new() }
    }
}

impl<I: Instrument> History<I> {
    pub fn record(&mut self, step: Step<I>) {
        self.past.push(step);
        self.future.clear();
        let mut sources: Vec<&rustle_files::Source> = Vec::new();
        let fits = self.past.iter().rev().take(MAX_STEPS).take_while(|step| {
            for source in step.patch.iter().flat_map(|patch| &patch.sources) {
                if !sources.contains(&source) {
                    sources.push(source);
                }
            }
            sources.iter().map(|source| source.embedded_bytes()).sum::<usize>() <= MAX_BYTES
        });
        let dropped = self.past.len() - fits.count();
        self.past.drain(..dropped);
    }
}
