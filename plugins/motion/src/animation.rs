//! A patch's movement: from the animation that was loaded, a built-in simulation, or a built-in gesture.

use crate::analysis::{self, Scene};
use crate::movement::Movement;
use crate::{Motion, data, factory};
use anyhow::{Context, Result, bail};
use rustle_core::{Job, Patch};
use rustle_files::Source;
use rustle_files::animation::Animation;

pub fn movement(patch: &Patch<Motion>, job: &Job) -> Result<Movement> {
    match Scene::of(patch)? {
        Some(scene) => analysis::analyse(&scene, job, &mut |_, _| {}),
        None => Ok(factory::gesture(patch.data.settings().animation as usize)),
    }
}

impl Scene {
    /// `None` if its movement is only curves.
    pub fn of(patch: &Patch<Motion>) -> Result<Option<Self>> {
        let read = |source: &Source| {
            source
                .bytes()
                .and_then(|bytes| Animation::from_bytes(&bytes))
                .with_context(|| source.name().to_owned())
        };
        let settings = patch.data.settings();
        match [&patch.data.body, &patch.data.collider].map(|hash| data::source(patch, hash)) {
            [None, None] => Ok(factory::simulation(settings.animation as usize)),
            [None, Some(still)] => {
                bail!("{}: this is one frame, so it can only be the collider of an animation", still.name())
            }
            [Some(body), collider] => Self::new(read(body)?, collider.map(read).transpose()?, &settings)
                .map(Some)
                .with_context(|| body.name().to_owned()),
        }
    }
}
