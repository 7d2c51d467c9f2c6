//! The doors that were fitted to recordings as events. `training/factory/doors.py` fits them.

use crate::params::DOORS;
use crate::sample::Sample;
use anyhow::Result;
use rustle_core::{Cache, Job};
use rustle_events::{FIT_RATE, Object};
use std::sync::Arc;

/// In the order of [`DOORS`].
static FILES: [&[u8]; DOORS.len()] = [
    include_bytes!("../../../models/knock/doors/solid.events"),
    include_bytes!("../../../models/knock/doors/hollow.events"),
    include_bytes!("../../../models/knock/doors/metal.events"),
    include_bytes!("../../../models/knock/doors/glass.events"),
];
const KNOCKS: usize = 10;

/// Each door's knocks.
#[derive(Default)]
pub struct Doors(pub Vec<Vec<Sample>>);

impl Doors {
    /// Doors that are in use are not made again.
    pub fn shared(job: &Job) -> Result<Arc<Self>> {
        static IN_USE: Cache<Doors> = Cache::new();
        let door = |(index, file): (usize, &&[u8])| {
            job.report(index as f32 / FILES.len() as f32)?;
            let object = Object::read(file)?;
            Ok((0..KNOCKS).map(|number| Sample::new(vec![object.hit(number)], FIT_RATE)).collect())
        };
        IN_USE.get(String::new(), || FILES.iter().enumerate().map(door).collect::<Result<_>>().map(Self))
    }
}
