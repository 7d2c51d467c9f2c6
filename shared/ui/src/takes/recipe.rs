//! All that it takes to render a take again, in any format.

use super::Driver;
use rustle_core::{Instrument, Loaded, Patch, Take, Values};
use rustle_files::timecode::Clock;
use std::sync::Arc;

pub struct Recipe<I: Instrument> {
    /// What the user knows it by.
    pub number: u64,
    pub take: Take,
    pub driver: Driver,
    pub values: Values,
    pub patch: Arc<Patch<I>>,
    /// The patch's sound, unless that must be built again.
    pub loaded: Option<Arc<Loaded<I>>>,
    /// If it was played on the running timeline, this starts where it did.
    pub clock: Clock,
}

impl<I: Instrument> Recipe<I> {
    /// For the default note.
    pub fn new(number: u64, loaded: Arc<Loaded<I>>, values: Values) -> Self {
        Self {
            number,
            take: Take::default(),
            driver: Driver::Note,
            values,
            patch: loaded.patch.clone(),
            loaded: Some(loaded),
            clock: Clock::default(),
        }
    }
}
