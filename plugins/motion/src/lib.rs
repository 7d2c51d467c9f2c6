//! Rustle Motion: pieces of a material's sound, chosen and joined to follow a movement.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod analysis;
pub mod data;
#[cfg(feature = "editor")]
mod editor;
mod factory;
mod intake;
mod material;
pub mod movement;
mod params;
pub mod settings;
mod voice;

use anyhow::Result;
use data::Data;
use material::Material;
use movement::{Movement, Stroke};
use params::{Mode, Params};
use rustle_shell::{Factory, Instrument, Job, Param, Patch, Values};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// CatIDs, and the words that suggest them.
const CATEGORIES: &[(&str, &[&str])] = &[
    ("CLOTHMvmt", &["cloth", "fabric"]),
    ("PAPRHndl", &["paper"]),
    ("METLMvmt", &["foil"]),
    ("PLASMvmt", &["plastic"]),
    ("ROPEMvmt", &["rope"]),
];
const LIVE: (&str, &str) = ("mode", "live");

pub struct Motion;

pub struct Sound {
    material: Arc<Material>,
    movement: Movement,
    strokes: Vec<Stroke>,
}

impl Instrument for Motion {
    const ID: &'static str = "motion";
    const NAME: &'static str = "Rustle Motion";
    const DESCRIPTION: &'static str = "Sound that follows cloth, rope and soft bodies";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 8;
    const MAX_SOURCE_SECONDS: f64 = 600.0;
    const WITH_INPUT: &'static [(&'static str, &'static str)] = &[("mode", "input")];
    const IMPLIED: &'static [(&'static str, (&'static str, &'static str))] =
        &[("speed", LIVE), ("crumple", LIVE), ("stretch", LIVE), ("swing", LIVE)];
    const SETTINGS: &'static [Param] = settings::PARAMS;
    const OTHER_SOURCES: &'static [&'static str] = rustle_files::animation::EXTENSIONS;
    const LOCKS_TO_TIMELINE: bool = true;

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::MotionVoice;

    fn check(patch: &Patch<Self>) -> Result<()> {
        data::check(patch)
    }

    fn take_in(patch: &mut Patch<Self>, paths: &[PathBuf], job: &Job) -> Result<()> {
        intake::take_in(patch, paths, job)
    }

    fn study(patch: Patch<Self>, paths: &[PathBuf], job: &Job) -> Result<Patch<Self>> {
        patch.with_recordings(paths, job)
    }

    fn set_curve(patch: &mut Patch<Self>, path: &Path) -> Result<()> {
        patch.name.clear();
        intake::take_in(patch, &[path.to_owned()], &Job::default())
    }

    fn inherit(patch: &mut Patch<Self>, old: &Patch<Self>) {
        intake::inherit(patch, old);
    }

    fn set(patch: &mut Patch<Self>, index: usize, value: f32) {
        settings::set(patch, index, value);
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.report_missing(job);
        let material = material::load(patch, &job.part(0.0, 0.5))?;
        let movement = match &patch.data.movement {
            Some(movement) => movement.clone(),
            None => analysis::of(patch, &job.part(0.5, 1.0))?,
        };
        patch.data.movement = Some(movement.clone());
        Ok(Sound { material, strokes: movement.strokes(), movement })
    }

    /// It plays its recordings, so its model holds them.
    fn learn(patch: &mut Patch<Self>, job: &Job) -> Result<()> {
        Self::build(patch, job).map(drop)
    }

    fn category(patch: &Patch<Self>, _: &Values) -> String {
        let material = if data::recordings(patch).next().is_none() { patch.data.material() } else { "" };
        let words = format!("{material} {} {}", patch.tags, patch.name);
        rustle_files::ucs::first_named(&words, CATEGORIES).unwrap_or("OBJMisc").to_owned()
    }

    /// The knobs add to an animation that the user loaded.
    fn implies(patch: &Patch<Self>) -> bool {
        patch.data.body.is_none()
    }

    fn hint(sound: &Sound) -> Option<&str> {
        sound.movement.is_silent().then_some(
            "nothing in the animation touches or buckles; check its units, up axis and floor, and that the body is given before its collider",
        )
    }

    fn sustains(values: &Values) -> bool {
        Params::from(values).mode() == Mode::Live
    }

    fn listens(values: &Values) -> bool {
        Params::from(values).mode() == Mode::Input
    }

    fn follows_transport(values: &Values) -> bool {
        Params::from(values).trigger > 0.0
    }
}
