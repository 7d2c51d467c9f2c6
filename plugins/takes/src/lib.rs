//! Rustle Takes: new takes of a one-shot from one example or a few.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod attack;
mod baked;
mod draws;
#[cfg(feature = "editor")]
mod editor;
mod factory;
mod family;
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
use borsh::{BorshDeserialize, BorshSerialize};
use layers::Layer;
use params::{Engine, LAYERS, MAX_SIBLINGS, MAX_TAKE, Params, PlayFrom, Recordings};
use rustle_core::script::Scriptable;
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
use rustle_dsp::frames::Grid;
use rustle_files::ucs;
use rustle_stock::hits;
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
    /// Factory sounds by name, as layers before the recordings.
    pub sounds: Vec<String>,
    /// A single layer becomes its attack, its tones and its noise.
    pub split: bool,
    pub lanes: Vec<Lane>,
    /// The numbers of takes.
    pub kept: Vec<u32>,
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Sound {
    /// One for each sound and recording, unless there are too many for that.
    layers: Vec<Layer>,
    /// If there are several recordings, one layer that has them all as its takes.
    siblings: Vec<Layer>,
    /// Those of a model, if there is one.
    generated: Vec<Layer>,
    grid: Grid,
    kept: Vec<u32>,
}

/// Which of a [`Sound`]'s sets of layers is played.
#[derive(Clone, Copy, Default, PartialEq)]
enum Set {
    #[default]
    Layers,
    Siblings,
    Generated,
}

impl Sound {
    fn set(&self, params: &Params) -> Set {
        let wants_siblings = params.recordings == Recordings::Takes || self.layers.is_empty();
        if params.engine == Engine::SpecSinGan && !self.generated.is_empty() {
            Set::Generated
        } else if wants_siblings && !self.siblings.is_empty() {
            Set::Siblings
        } else {
            Set::Layers
        }
    }

    fn layers(&self, set: Set) -> &[Layer] {
        match set {
            Set::Layers => &self.layers,
            Set::Siblings => &self.siblings,
            Set::Generated => &self.generated,
        }
    }
}

impl Instrument for Takes {
    const ID: &'static str = "takes";
    const NAME: &'static str = "Rustle Takes";
    const DESCRIPTION: &'static str = "New takes of a one-shot from one example or a few";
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
            sounds.len() + patch.sources.len() <= if sounds.is_empty() { MAX_SIBLINGS } else { LAYERS },
            "Takes plays one sound: at most {LAYERS} layers of it, or {MAX_SIBLINGS} takes"
        );
        let is_possible = |lane: &Lane| {
            lane.moved_s.abs() <= 60.0 && lane.trimmed_s.iter().all(|cut_s| (0.0..=60.0).contains(cut_s))
        };
        ensure!(lanes.len() <= LAYERS && lanes.iter().all(is_possible), "its lanes are out of range");
        ensure!(
            kept.len() <= MAX_KEPT && kept.iter().all(|number| (1..=MAX_TAKE).contains(number)),
            "its kept takes are out of range"
        );
        sounds.iter().try_for_each(|name| hits::check(name))?;
        patch.check_model(|bytes| generator::Generator::parse(bytes).map(drop))
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.find_model_among(rustle_core::built_in(&factory::RETIRED).iter().copied());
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
