//! Whether the sound still is the preset whose name it has. That is looked up, so it is known in a reopened project too.

use super::catalogue::{Catalogue, Origin};
use crate::task::Task;
use crate::{Desk, Editable};
use egui::Context;
use rustle_core::{Instrument, Patch, Values};
use std::sync::Arc;

/// A preset's values, and its patch as it is stored and, if that differs, as building completes it.
type Stored<I> = (Values, Vec<Arc<Patch<I>>>);

pub struct Original<I: Instrument> {
    /// The name that was last looked up.
    name: Option<String>,
    /// A file from outside the list that has been opened, and the name that it gave the sound.
    opened: Option<(String, Origin)>,
    reading: Option<Task<Stored<I>>>,
    stored: Option<Stored<I>>,
}

impl<I: Instrument> Default for Original<I> {
    fn default() -> Self {
        Self { name: None, opened: None, reading: None, stored: None }
    }
}

impl<I: Editable> Original<I> {
    /// The sound has just been loaded from, or saved as, this preset.
    pub fn set(&mut self, name: &str, origin: Origin) {
        *self = Self { opened: Some((name.to_owned(), origin)), ..Self::default() };
    }

    pub fn update(&mut self, context: &Context, desk: &Desk<I>) {
        if let Some(read) = Task::poll(&mut self.reading) {
            self.stored = read.ok();
        }
        let patch = desk.status.patch.clone();
        if self.name.as_ref() == Some(&patch.name) || desk.ready().is_none() {
            return;
        }
        let opened = self.opened.clone().filter(|(name, _)| *name == patch.name).map(|(_, origin)| origin);
        let origin = opened.or_else(|| Some(Catalogue::scan::<I>().find(&patch.name)?.origin.clone()));
        self.name = Some(patch.name.clone());
        self.stored = None;
        self.reading = origin.map(|origin| {
            Task::spawn(context, move |job| {
                let preset = origin.read::<I>()?;
                let mut patches = vec![preset.patch.clone()];
                let needs_training =
                    I::TRAINS && preset.patch.model.is_none() && !preset.patch.sources.is_empty();
                if preset.patch != patch && !needs_training {
                    patches.push(preset.patch.build(job)?.patch.clone());
                }
                Ok((preset.values, patches))
            })
        });
    }

    pub fn is_edited(&self, desk: &Desk<I>) -> bool {
        let stored = self.stored.as_ref().filter(|_| self.name.as_ref() == Some(&desk.status.patch.name));
        stored
            .is_some_and(|(values, patches)| *values != desk.values || !patches.contains(&desk.status.patch))
    }
}
