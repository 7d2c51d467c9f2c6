//! The doors that were fitted to recordings as events. `training/factory/doors.py` fits them.

use crate::params::DOORS;
use crate::sample::Sample;
use anyhow::Result;
use rustle_core::{Cache, Job};
use rustle_events::{FIT_RATE, Object};
use std::sync::{Arc, OnceLock};

/// In the order of [`DOORS`].
static FILES: [&[u8]; DOORS.len()] = [
    include_bytes!("../../../models/knock/doors/solid.events"),
    include_bytes!("../../../models/knock/doors/hollow.events"),
    include_bytes!("../../../models/knock/doors/metal.events"),
    include_bytes!("../../../models/knock/doors/glass.events"),
];
const KNOCKS: usize = 10;

/// Each door's knocks, once they have been made.
#[derive(Default)]
pub struct Doors(pub [OnceLock<Vec<Sample>>; DOORS.len()]);

impl Doors {
    /// With every door made. Doors that are in use are not made again.
    pub fn shared(job: &Job) -> Result<Arc<Self>> {
        static IN_USE: Cache<Doors> = Cache::new();
        IN_USE.get(String::new(), || {
            let doors = Self::default();
            for door in 0..DOORS.len() {
                job.report(door as f32 / DOORS.len() as f32)?;
                doors.make(door)?;
            }
            Ok(doors)
        })
    }

    pub fn make(&self, door: usize) -> Result<()> {
        if self.0[door].get().is_none() {
            let object = Object::read(FILES[door])?;
            let knock = |number| Sample::new(vec![object.hit(number)], FIT_RATE);
            self.0[door].get_or_init(|| (0..KNOCKS).map(knock).collect());
        }
        Ok(())
    }

    /// Empty until it has been made.
    pub fn knocks(&self, door: usize) -> &[Sample] {
        self.0[door].get().map_or(&[], Vec::as_slice)
    }
}
