//! Rustle Motion: pieces of a material's sound, chosen and joined to follow a movement.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod abilities;
pub mod analysis;
mod animation;
mod baked;
mod cloth;
pub mod data;
#[cfg(feature = "editor")]
mod editor;
mod factory;
#[cfg(feature = "import")]
mod import;
mod material;
pub mod movement;
mod params;
pub mod settings;
mod setup;
mod voice;

use anyhow::Result;
use data::Data;
use material::Material;
use movement::{Movement, Stroke};
use params::{Mode, Params};
use rustle_core::param::Trigger;
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
#[cfg(feature = "import")]
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// CatIDs, and the words that suggest them.
const CATEGORIES: &[(&str, &[&str])] = &[
    ("CLOTHMvmt", &["cloth", "clothing", "fabric", "tearing", "velcro"]),
    ("PAPRHndl", &["paper", "newspaper", "cardboard"]),
    ("METLMvmt", &["foil", "tinfoil", "metal", "can"]),
    ("PLASMvmt", &["plastic", "styrofoam"]),
    ("ROCKMvmt", &["stone", "gravel", "rock"]),
    ("ROPEMvmt", &["rope"]),
];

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
    const OTHER_SOURCES: &'static [&'static str] =
        &["obj", "pc2", "mdd", "csv", "tsv", "txt", "trc", "chan", "bvh", "gltf", "glb", "fbx", "c3d"];
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] = &[("keep_grain", "on")];
    const LOCKS_TO_TIMELINE: bool = true;

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::MotionVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        data::check(patch)
    }

    #[cfg(feature = "import")]
    fn take_in(patch: &mut Patch<Self>, paths: &[PathBuf], job: &Job) -> Result<()> {
        import::take_in(patch, paths, job)
    }

    #[cfg(feature = "import")]
    fn study(patch: Patch<Self>, paths: &[PathBuf], job: &Job) -> Result<Patch<Self>> {
        patch.with_recordings(paths, job)
    }

    #[cfg(feature = "import")]
    fn set_curve(patch: &mut Patch<Self>, path: &Path) -> Result<()> {
        patch.name.clear();
        import::take_in(patch, &[path.to_owned()], &Job::default())
    }

    fn inherit(patch: &mut Patch<Self>, old: &Patch<Self>) {
        data::inherit(patch, old);
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.report_missing(job);
        let material = material::load(patch, &job.part(0.0, 0.5))?;
        let movement = match &patch.data.movement {
            Some(movement) => movement.clone(),
            None => animation::movement(patch, &job.part(0.5, 1.0))?,
        };
        patch.data.movement = Some(movement.clone());
        Ok(Sound { material, strokes: movement.strokes(), movement })
    }

    fn category(patch: &Patch<Self>, _: &Values) -> String {
        let material = if data::recordings(patch).next().is_none() { patch.data.material() } else { "" };
        let words = format!("{material} {} {}", patch.tags, patch.name);
        rustle_files::ucs::first_named(&words, CATEGORIES).unwrap_or("OBJMisc").to_owned()
    }

    fn sustains(values: &Values) -> bool {
        Params::from(values).mode == Mode::Live
    }

    fn listens(values: &Values) -> bool {
        Params::from(values).mode == Mode::Input
    }

    fn follows_transport(values: &Values) -> bool {
        Params::from(values).trigger == Trigger::Transport
    }
}
