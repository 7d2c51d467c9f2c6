//! A patch's movement: from the animation that was loaded, a built-in simulation, or a built-in gesture.

use crate::analysis::{self, Scene};
use crate::movement::Movement;
use crate::setup::Params;
use crate::{Motion, cloth, data, factory};
use anyhow::{Context, Result, bail};
use rustle_core::{Job, Patch};
use rustle_files::Source;
use rustle_files::animation::Animation;

pub fn movement(patch: &Patch<Motion>, job: &Job) -> Result<Movement> {
    let is_figure = |body: &Source| body.bytes().is_ok_and(|bytes| bytes.starts_with(cloth::MAGIC));
    match Scene::of(patch)? {
        Some(scene) if data::source(patch, &patch.data.body).is_some_and(is_figure) => {
            Ok(cloth::movement(&scene.body.mesh))
        }
        Some(scene) => analysis::analyse(&scene, job, &mut |_, _| {}),
        None => Ok(factory::gesture(patch.data.settings().animation as usize)),
    }
}

impl Scene {
    /// `None` if its movement is only curves.
    pub fn of(patch: &Patch<Motion>) -> Result<Option<Self>> {
        let read = |source: &Source| {
            let bytes = source.bytes()?;
            let figure = bytes.strip_prefix(cloth::MAGIC);
            Animation::from_bytes(figure.unwrap_or(&bytes)).map(|animation| (animation, figure.is_some()))
        };
        let read = |source: &Source| read(source).with_context(|| source.name().to_owned());
        let settings = patch.data.settings();
        match [&patch.data.body, &patch.data.collider].map(|hash| data::source(patch, hash)) {
            [None, None] => Ok(factory::simulation(settings.animation as usize)),
            [None, Some(still)] => {
                bail!("{}: this is one frame, so it can only be the collider of an animation", still.name())
            }
            [Some(source), collider] => {
                let (body, is_figure) = read(source)?;
                let collider = collider.map(read).transpose()?.map(|(mesh, _)| mesh);
                // A figure is kept upright and in metres: y is the first of the axes, and a metre of the units.
                let settings = if is_figure { Params { up: 1.0, units: 1.0, ..settings } } else { settings };
                Self::new(body, collider, &settings).map(Some).with_context(|| source.name().to_owned())
            }
        }
    }
}
