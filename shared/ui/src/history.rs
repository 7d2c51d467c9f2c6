//! Undo and redo.

use rustle_core::cues::Sheet;
use rustle_core::{Instrument, Patch};
use rustle_shell::{Attempt, Intent, Unopened};
use std::sync::Arc;

const MAX_STEPS: usize = 100;
/// The oldest steps go when their recordings would take more than this.
const MAX_BYTES: usize = 512 << 20;

/// What an edit replaced. It holds only what that edit touched, so undoing it leaves alone
/// whatever the host has automated since.
pub struct Step<I: Instrument> {
    pub values: Vec<(usize, f32)>,
    pub patch: Option<Arc<Patch<I>>>,
    pub cues: Option<Arc<Sheet>>,
    /// The change leaves alone the model and its training, which may have moved on since.
    pub keeps_model: bool,
    pub intent: Intent,
    /// The project that another sound took the place of.
    pub unopened: Option<Arc<Unopened<I>>>,
    /// Which visit to the list of presets it was made on.
    pub visit: Option<u64>,
    /// While the worker has yet to make the change.
    pub unfinished: Option<Unfinished<I>>,
}

pub struct Unfinished<I: Instrument> {
    pub attempt: Attempt,
    /// What could be redone before it, and can again if it comes to nothing.
    future: Vec<Step<I>>,
}

impl<I: Instrument> Step<I> {
    pub fn of_values(values: Vec<(usize, f32)>) -> Self {
        Self {
            values,
            patch: None,
            cues: None,
            keeps_model: false,
            intent: Intent::Edit,
            unopened: None,
            visit: None,
            unfinished: None,
        }
    }

    /// If the next step is of the same visit, makes this one undo that too. Returns whether it was.
    fn takes_in(&mut self, next: &mut Self) -> bool {
        if self.visit.is_none() || self.visit != next.visit {
            return false;
        }
        next.values.retain(|(index, _)| self.values.iter().all(|(own, _)| own != index));
        self.values.append(&mut next.values);
        self.cues = self.cues.take().or(next.cues.take());
        self.unopened = self.unopened.take().or(next.unopened.take());
        true
    }

    pub fn of_patch(intent: Intent, patch: Arc<Patch<I>>) -> Self {
        Self { patch: Some(patch), intent, ..Self::of_values(Vec::new()) }
    }
}

impl<I: Instrument> Unfinished<I> {
    pub fn new(attempt: Attempt) -> Self {
        Self { attempt, future: Vec::new() }
    }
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
    /// The latest step that the worker has yet to make.
    pub fn unfinished(&self) -> Option<&Step<I>> {
        self.past.iter().rfind(|step| step.unfinished.is_some())
    }

    /// That step has been made, or can no longer be taken back.
    pub fn finish(&mut self) {
        self.past.iter_mut().for_each(|step| step.unfinished = None);
        self.past.dedup_by(|later, earlier| earlier.takes_in(later));
    }

    /// That step came to nothing. Returns the values from before it, but for those that were changed again since.
    pub fn withdraw(&mut self) -> Vec<(usize, f32)> {
        let Some(at) = self.past.iter().rposition(|step| step.unfinished.is_some()) else {
            return Vec::new();
        };
        let Step { mut values, unfinished, .. } = self.past.remove(at);
        let later = &self.past[at..];
        values
            .retain(|(index, _)| later.iter().flat_map(|step| &step.values).all(|(other, _)| other != index));
        if let Some(unfinished) = unfinished.filter(|_| later.is_empty() && self.future.is_empty()) {
            self.future = unfinished.future;
        }
        values
    }

    pub fn record(&mut self, mut step: Step<I>) {
        let future = std::mem::take(&mut self.future);
        if let Some(unfinished) = &mut step.unfinished {
            unfinished.future = future;
            self.finish();
        }
        self.past.push(step);
        let mut sources: Vec<&rustle_files::Source> = Vec::new();
        let fits = self.past.iter().rev().take(MAX_STEPS).take_while(|step| {
            for source in step.patch.iter().flat_map(|patch| &patch.sources) {
                if sources.iter().all(|other| other.hash() != source.hash()) {
                    sources.push(source);
                }
            }
            sources.iter().map(|source| source.embedded_bytes()).sum::<usize>() <= MAX_BYTES
        });
        let dropped = self.past.len() - fits.count();
        self.past.drain(..dropped);
    }
}
