//! Rustle Steps: footsteps from a ground reaction force curve.

// Without its features, what only they use of the rest is left over.
#![cfg_attr(not(feature = "learn"), allow(dead_code))]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod baked;
mod choice;
#[cfg(feature = "editor")]
mod editor;
mod excitation;
mod factory;
mod found;
pub mod gait;
mod ground;
#[cfg(feature = "learn")]
mod learn;
mod models;
mod params;
mod repertoire;
mod sound;
pub mod surface;
mod voice;

pub use sound::Sound;

use anyhow::{Result, ensure};
use choice::Choice;
use ground::Ground;
use params::{Mode, Params};
use rustle_core::param::Trigger;
use rustle_core::script::{Scriptable, Setting};
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
use rustle_files::curve::Curve;
use serde::{Deserialize, Serialize};

pub struct Steps;

/// What a project keeps beside the recordings and the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// The factory surface that is its own while it has no model. Empty is gravel.
    pub surface: String,
    /// One step's force in place of the gait's, from 0 to 1 on both axes.
    pub curve: Curve,
}

impl Data {
    fn home(&self) -> Option<Choice> {
        Choice::named(if self.surface.is_empty() { "gravel" } else { &self.surface })
    }
}

impl Instrument for Steps {
    const ID: &'static str = "steps";
    const NAME: &'static str = "Rustle Steps";
    const DESCRIPTION: &'static str = "Footsteps from a force curve";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 8;
    const MAX_SOURCE_SECONDS: f64 = 600.0;
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] =
        &[("surface", "own"), ("ground", "auto"), ("events", "on")];
    const HOLD_S: f64 = 4.0;
    const TRAINS: bool = true;

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::StepsVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        ensure!(patch.data.home().is_some(), "it names a surface that there is not");
        ensure!(patch.data.curve.is_within_unit_square(), "its force curve is out of range");
        patch.check_model(Ground::check)
    }

    #[cfg(feature = "learn")]
    fn train(patch: &mut Patch<Self>, job: &Job, watcher: Option<&dyn Fn(Patch<Self>)>) -> Result<()> {
        learn::run(patch, job, watcher)
    }

    #[cfg(feature = "import")]
    fn set_curve(patch: &mut Patch<Self>, path: &std::path::Path) -> Result<()> {
        patch.data.curve = rustle_files::force_plate::read_step(path)?;
        Ok(())
    }

    /// The drawn force belongs to no surface.
    fn inherit(patch: &mut Patch<Self>, old: &Patch<Self>) {
        patch.data.curve.or_keep(&old.data.curve);
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.report_missing(job);
        Sound::new(patch, patch.data.home().unwrap_or_default(), job)
    }

    fn category(_: &Patch<Self>, _: &Values) -> String {
        "FEETHmn".to_owned()
    }

    fn title(patch: &Patch<Self>, values: &Values) -> String {
        let [(chosen, _), _] = Params::from(values).surfaces();
        chosen.name().map_or_else(|| patch.name.clone(), |name| format!("Steps on {name}"))
    }

    fn sustains(values: &Values) -> bool {
        let params = Params::from(values);
        params.mode == Mode::Force || (params.mode == Mode::Walk && params.gait().phrase.is_empty())
    }

    fn in_tempo(values: &Values, beats_per_minute: f64) -> Values {
        params::in_tempo(values, beats_per_minute)
    }

    fn follows_transport(values: &Values) -> bool {
        let params = Params::from(values);
        params.trigger == Trigger::Transport && params.mode != Mode::Step
    }

    /// A walk goes on over a redrawn curve.
    fn succeeds(new: &Sound, old: &Sound) -> bool {
        new.has_grounds_of(old)
    }
}

impl Scriptable for Steps {
    #[cfg(feature = "learn")]
    const ABILITIES: rustle_core::abilities::Abilities<Self> =
        rustle_core::abilities::Abilities::NONE.sharing_training_data();
    const PARAMS_IMPLY: &'static [(&'static str, Setting)] =
        &[("force", ("mode", "force")), ("engine", ("events", "off"))];
}
