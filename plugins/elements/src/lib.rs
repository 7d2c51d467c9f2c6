//! Rustle Elements: wind, rain, fan and pouring.

// Without its features, what only they use of the rest is left over.
#![cfg_attr(not(feature = "learn"), allow(dead_code))]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod baked;
#[cfg(feature = "editor")]
mod editor;
mod factory;
mod params;
pub mod pour;
mod voice;

use anyhow::{Result, ensure};
use params::{Element, Params};
use pour::Model;
use rustle_core::param::Trigger;
use rustle_core::script::Scriptable;
use rustle_core::{Cache, Factory, Instrument, Job, Param, Patch, Values};
use rustle_files::curve::Curve;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub struct Elements;

/// What a project keeps beside the recordings and the model of a pour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// From 0 to 1 on both axes. A half leaves the intensity as it is.
    pub curve: Curve,
    /// The element that its name is for.
    pub named_for: String,
}

pub struct Sound {
    pour: Arc<Model>,
    curve: Curve,
}

impl Instrument for Elements {
    const ID: &'static str = "elements";
    const NAME: &'static str = "Rustle Elements";
    const DESCRIPTION: &'static str = "Wind, rain, fan and pouring";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 8;
    const MAX_SOURCE_SECONDS: f64 = 120.0;
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] = &[("element", "pour")];
    const HOLD_S: f64 = 10.0;
    const LOOPS: bool = true;
    const TRAINS: bool = true;
    const SHOWS_AUDIO: bool = true;

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::ElementsVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        ensure!(patch.data.curve.is_within_unit_square(), "its curve is out of range");
        patch.check_model(Model::check)
    }

    #[cfg(feature = "learn")]
    fn train(patch: &mut Patch<Self>, job: &Job, _: Option<&dyn Fn(Patch<Self>)>) -> Result<()> {
        pour::learn(patch, job)
    }

    /// The drawn curve belongs to no recording.
    fn inherit(patch: &mut Patch<Self>, old: &Patch<Self>) {
        patch.data.curve.or_keep(&old.data.curve);
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        static IN_USE: Cache<Model> = Cache::new();
        patch.report_missing(job);
        let pour = match patch.model.as_ref().filter(|model| !model.is_missing()) {
            Some(model) => IN_USE.get(model.hash().to_owned(), || Model::load(&model.bytes()?))?,
            None => IN_USE.get(String::new(), || Model::load(factory::POUR))?,
        };
        Ok(Sound { pour, curve: patch.data.curve.clone() })
    }

    fn category(_: &Patch<Self>, values: &Values) -> String {
        let cat_id = match Params::from(values).element {
            Element::Wind => "WIND",
            Element::Rain => "RAIN",
            Element::Fan => "MACHFan",
            Element::Pour => "WATRPour",
        };
        cat_id.to_owned()
    }

    fn title(patch: &Patch<Self>, values: &Values) -> String {
        let params = Params::from(values);
        let element = params.element.name();
        let is_own = patch.model.is_some() && params.element == Element::Pour;
        if is_own || patch.data.named_for == element {
            patch.name.clone()
        } else {
            element[..1].to_uppercase() + &element[1..]
        }
    }

    fn sustains(_: &Values) -> bool {
        true
    }

    fn follows_transport(values: &Values) -> bool {
        Params::from(values).trigger == Trigger::Transport
    }

    /// A note goes on under a redrawn curve.
    fn succeeds(new: &Sound, old: &Sound) -> bool {
        Arc::ptr_eq(&new.pour, &old.pour)
    }
}

impl Scriptable for Elements {}
