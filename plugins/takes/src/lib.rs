//! Rustle Takes: new takes of a one-shot from a single example.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod draws;
#[cfg(feature = "editor")]
mod editor;
mod factory;
pub mod generator;
mod layers;
mod params;
mod rounds;
mod settling;
mod sibling;
mod split;
mod stem;
mod strand;
mod voice;

use anyhow::{Result, ensure};
use layers::Layer;
use params::{Engine, LAYERS, MAX_TAKE, Params, PlayFrom};
use rustle_core::script::Scriptable;
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
use rustle_dsp::frames::Grid;
use rustle_files::ucs;
use rustle_stock::impacts;
use serde::{Deserialize, Serialize};

pub struct Takes;

pub const MAX_KEPT: usize = 64;

/// What the user did to a layer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lane {
    /// From where it was.
    pub moved_s: f32,
    /// What is cut from its start and from its end.
    pub trimmed_s: [f32; 2],
    pub muted: bool,
}

/// What a project keeps beside the recordings and the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// Factory latents by name, as layers before the recordings.
    pub sounds: Vec<String>,
    /// A single layer becomes its attack, its tones and its noise.
    pub split: bool,
    pub lanes: Vec<Lane>,
    /// The numbers of takes.
    pub kept: Vec<u32>,
}

pub struct Sound {
    /// Those of the instant engine, and those of a model if there is one.
    layers: Vec<Layer>,
    generated: Vec<Layer>,
    grid: Grid,
    kept: Vec<u32>,
}

impl Sound {
    fn is_generated(&self, params: &Params) -> bool {
        params.engine == Engine::SpecSinGan && !self.generated.is_empty()
    }

    fn layers(&self, is_generated: bool) -> &[Layer] {
        if is_generated { &self.generated } else { &self.layers }
    }
}

impl Instrument for Takes {
    const ID: &'static str = "takes";
    const NAME: &'static str = "Rustle Takes";
    const DESCRIPTION: &'static str = "New takes of a one-shot from a single example";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 12;
    const MAX_SOURCE_SECONDS: f64 = 45.0;
    const NEEDS_RECORDINGS: bool = true;
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] = &[("keep_attack", "on")];

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::TakesVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        let Data { sounds, lanes, kept, .. } = &patch.data;
        ensure!(
            sounds.len() + patch.sources.len() <= LAYERS,
            "Takes plays one sound of at most {LAYERS} layers"
        );
        let is_possible = |lane: &Lane| {
            lane.moved_s.abs() <= 60.0 && lane.trimmed_s.iter().all(|cut_s| (0.0..=60.0).contains(cut_s))
        };
        ensure!(lanes.len() <= LAYERS && lanes.iter().all(is_possible), "its lanes are out of range");
        ensure!(
            kept.len() <= MAX_KEPT && kept.iter().all(|number| (1..=MAX_TAKE).contains(number)),
            "its kept takes are out of range"
        );
        sounds.iter().try_for_each(|name| impacts::latent(name).map(drop))?;
        patch.check_model(|bytes| generator::Generator::parse(bytes).map(drop))
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.report_missing(job);
        layers::build(patch, job)
    }

    fn category(patch: &Patch<Self>, _: &Values) -> String {
        let words = format!("{} {}", patch.tags, patch.name);
        let is_step = ucs::first_named(
            &words,
            &[((), &["foot", "feet", "footstep", "footfall", "step", "walk", "walking"])],
        )
        .is_some();
        if is_step {
            "FEETHmn".to_owned()
        } else {
            ucs::material(&words).unwrap_or("DSGN").to_owned() + "Impt"
        }
    }

    fn sustains(_: &Values) -> bool {
        false
    }

    fn lacks(sound: &Sound, values: &Values) -> Option<&'static str> {
        let params = Params::from(values);
        if params.engine == Engine::SpecSinGan && sound.generated.is_empty() {
            return Some("engine is specsingan, and no such model is loaded");
        }
        (params.play == PlayFrom::Kept && sound.kept.len() < 2)
            .then_some("play is kept, and fewer than two takes have been kept")
    }
}

impl Scriptable for Takes {}
