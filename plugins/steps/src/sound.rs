//! All that a walker can walk on.

use crate::choice::Choice;
use crate::found::Found;
use crate::ground::Ground;
use crate::repertoire::Repertoire;
use crate::surface::Surface;
use crate::{Steps, models};
use anyhow::Result;
use rustle_core::{Cache, Job, Patch};
use rustle_files::curve::Curve;
use std::sync::Arc;

pub struct Sound {
    /// The user's own.
    pub(crate) learned: Option<Arc<Ground>>,
    /// The steps in the user's recordings, and the events of those that are kept.
    #[cfg_attr(not(feature = "editor"), allow(dead_code, reason = "only the editor shows them"))]
    pub(crate) found: Option<Arc<Found>>,
    pub(crate) recorded: Option<Arc<Repertoire>>,
    /// What is its own while it has no model.
    pub(crate) home: Choice,
    pub(crate) curve: Curve,
}

impl Sound {
    pub(crate) fn new(patch: &Patch<Steps>, home: Choice, job: &Job) -> Result<Self> {
        static LEARNED: Cache<Ground> = Cache::new();
        let model = patch.model.as_ref().filter(|model| !model.is_missing());
        let learned = model
            .map(|model| LEARNED.get(model.hash().to_owned(), || Ground::load(&model.bytes()?)))
            .transpose()?;
        // A model plays on without its recordings, whatever is wrong with them.
        let found = learned.as_ref().and_then(|_| Found::in_sources(&patch.sources, job).ok());
        job.report(1.0)?;
        models::load_all()?;
        Ok(Self {
            recorded: found.as_ref().and_then(|found| found.repertoire(&patch.sources)),
            found,
            learned,
            home,
            curve: patch.data.curve.clone(),
        })
    }

    /// The user's own ground if `choice` means that, and otherwise which of the factory's it means.
    pub(crate) fn resolve(&self, choice: Choice) -> Result<&Ground, Choice> {
        match choice {
            Choice::Own => self.learned.as_deref().ok_or(self.home),
            other => Err(other),
        }
    }

    pub(crate) fn ground(&self, choice: Choice) -> &Ground {
        self.resolve(choice).unwrap_or_else(|choice| models::ground(choice))
    }

    /// What the engines of noise bands and of particles play.
    pub(crate) fn surface(&self, choice: Choice) -> &Surface {
        match self.resolve(choice) {
            Err(Choice::Surface(index)) if models::HAS_SURFACES => models::surface(index),
            _ => &self.ground(choice).surface,
        }
    }

    /// A model from before there were events has none, unless its recordings are with it.
    pub(crate) fn repertoire(&self, choice: Choice) -> Option<&Repertoire> {
        self.recorded.as_deref().filter(|_| choice == Choice::Own).or(self.ground(choice).repertoire.as_ref())
    }

    pub(crate) fn has_grounds_of(&self, other: &Self) -> bool {
        let parts = |sound: &Self| {
            (sound.learned.as_ref().map(Arc::as_ptr), sound.recorded.as_ref().map(Arc::as_ptr), sound.home)
        };
        parts(self) == parts(other)
    }

    #[cfg(feature = "editor")]
    pub(crate) fn name(&self, choice: Choice) -> &'static str {
        self.resolve(choice).err().and_then(Choice::name).unwrap_or("your surface")
    }
}
