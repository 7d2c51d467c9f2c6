//! Rustle Transfer: a NoiseBandNet learns a recording, and plays it from any loudness or curve.

// Without its features, what only they use of the rest is left over.
#![cfg_attr(not(feature = "learn"), allow(dead_code))]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod abilities;
mod baked;
mod calibrate;
pub mod data;
#[cfg(feature = "editor")]
mod editor;
mod factory;
mod follower;
#[cfg(feature = "learn")]
mod learn;
mod material;
pub mod model;
mod params;
mod pitch;
mod quantiles;
mod recording;
mod scale;
mod voice;

use anyhow::{Context, Result};
use data::Data;
use material::Material;
use model::Model;
use params::{Params, Trigger};
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
use rustle_files::curve::Curve;
use rustle_neural::band_net::MAX_CONTROLS;
use std::sync::Arc;

/// CatIDs, and the words that suggest them.
const CATEGORIES: &[(&str, &[&str])] = &[
    ("TOOLPowr", &["drill", "drilling", "saw", "sawing", "chainsaw", "jigsaw", "grinder", "dremel"]),
    ("METLFric", &["metl", "metal", "metallic", "steel", "pipe"]),
    ("ROCKMvmt", &["stone", "rock", "brick", "gravel"]),
    ("FIREBurn", &["fire", "flame", "campfire", "bonfire"]),
    ("CLOTHMvmt", &["cloth", "clothing", "fabric"]),
    ("PAPRHndl", &["paper", "newspaper"]),
    ("RUBRFric", &["rubber", "balloon"]),
    ("WATRFlow", &["water", "stream", "river"]),
    ("WATRSurf", &["surf", "wave"]),
    ("WIND", &["wind", "windy"]),
    ("RAIN", &["rain", "rainy", "raining", "rainfall"]),
    ("MOTRComb", &["engine", "motor"]),
];

pub struct Transfer;

impl Sound {
    /// Whether Detail has anything to play: the recordings, or events on the model's card.
    pub fn has_detail(&self) -> bool {
        self.material.is_some()
    }
}

pub struct Sound {
    /// `None` while the model is missing from the library.
    pub model: Option<Model>,
    /// What Detail plays grains of.
    material: Option<Arc<Material>>,
    /// What notes play in place of the learned curves.
    curves: [Curve; MAX_CONTROLS],
    /// What it was learned from, or else the model's hash.
    lineage: Vec<String>,
}

impl Instrument for Transfer {
    const ID: &'static str = "transfer";
    const NAME: &'static str = "Rustle Transfer";
    const DESCRIPTION: &'static str = "Perform a sound with a voice, a track or a curve";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 8;
    const MAX_SOURCE_SECONDS: f64 = 600.0;
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] = &[("detail", "100")];
    const HOLD_S: f64 = 4.0;
    const EFFECT: bool = true;
    const TRAINS: bool = true;

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::TransferVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        patch.data.check()?;
        patch.check_model(Model::check)
    }

    #[cfg(feature = "learn")]
    fn train(patch: &mut Patch<Self>, job: &Job, watcher: Option<&dyn Fn(Patch<Self>)>) -> Result<()> {
        learn::run(patch, job, watcher)
    }

    /// What notes play belongs to no recording. A control that was drawn over the old recordings does.
    fn inherit(patch: &mut Patch<Self>, old: &Patch<Self>) {
        patch.data.curves.iter_mut().zip(&old.data.curves).for_each(|(curve, old)| curve.or_keep(old));
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.find_model_among(rustle_core::built_in(&factory::RETIRED).iter().copied());
        let source = patch.model.as_ref().context("there is no model, and no recording to learn one from")?;
        patch.report_missing(job);
        let model = source.bytes().ok().map(|bytes| Model::load(&bytes)).transpose()?;
        let mut lineage = patch.learned_from.clone();
        if lineage.is_empty() {
            lineage.push(source.hash().to_owned());
        }
        lineage.extend(model.iter().flat_map(|model| &model.scales.all).map(|scale| scale.name().to_owned()));
        let material = model.as_ref().map(|model| Material::of(patch, model, job)).transpose()?.flatten();
        Ok(Sound { model, material, curves: patch.data.curves.clone(), lineage })
    }

    fn category(patch: &Patch<Self>, _: &Values) -> String {
        let words = format!("{} {}", patch.tags, patch.name);
        rustle_files::ucs::first_named(&words, CATEGORIES).unwrap_or("DSGNSynth").to_owned()
    }

    fn sustains(values: &Values) -> bool {
        Params::from(values).sustains()
    }

    fn latency(rate: f32) -> usize {
        voice::latency(rate)
    }

    fn dry(values: &Values) -> f32 {
        1.0 - Params::from(values).mix / 100.0
    }

    fn listens(values: &Values) -> bool {
        Params::from(values).trigger == Trigger::Input
    }

    fn follows_transport(values: &Values) -> bool {
        Params::from(values).trigger == Trigger::Transport
    }

    fn succeeds(new: &Sound, old: &Sound) -> bool {
        new.lineage == old.lineage
    }
}
