//! Rustle Morph: reshapes an impact in the latent space of an autoencoder.
//!
//! The worker decodes the ends of every control once, and keeps what each changes. A voice mixes those changes and
//! applies them to the recording, so automation needs no network and a bounce never waits for one.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod baked;
#[cfg(feature = "editor")]
mod editor;
mod edits;
mod factory;
mod params;
mod voice;

use anyhow::{Context, Result, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
use edits::{Edits, Encoded};
use params::Params;
use rustle_core::intake::{Conditioned, Intake};
use rustle_core::script::Scriptable;
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
use rustle_dsp::frames::Grid;
use rustle_dsp::one_shot::{self, OneShot};
use rustle_files::{Audio, ucs};
use rustle_neural::autoencoder::Autoencoder;
use rustle_stock::{hits, impacts};
use serde::{Deserialize, Serialize};

pub struct Morph;

/// What a project keeps beside the recordings and the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// Factory sounds by name. They come before the recordings.
    pub sounds: Vec<String>,
}

/// One of the sounds, with all that can be done to it.
#[derive(BorshSerialize, BorshDeserialize)]
struct Layer {
    hit: OneShot,
    /// What the decoder makes of it, at the hit's rate.
    decoded: Vec<f32>,
    edits: Edits,
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Sound {
    /// One or two.
    layers: Vec<Layer>,
    grid: Grid,
}

fn hits(patch: &Patch<Morph>, job: &Job) -> Result<Vec<OneShot>> {
    const INTAKE: Intake = Intake::of_one_shots(Morph::MAX_SOURCE_SECONDS);
    let stock =
        |name: &str| INTAKE.condition(Audio { rate: hits::RATE, channels: hits::takes(name, 1)? }, None);
    let mut recordings = Vec::new();
    for name in &patch.data.sounds {
        recordings.push((name.as_str(), stock(name)?));
    }
    for source in patch.sources.iter().filter(|source| !source.is_missing()) {
        recordings.push((source.name(), INTAKE.read(source, job)?));
    }
    if recordings.is_empty() {
        recordings.push((factory::FIRST, stock(factory::FIRST)?));
    }
    let rate = one_shot::common_rate(recordings.iter().map(|(_, recording)| recording.audio.rate));
    let levelled = |(name, recording): (&str, Conditioned)| {
        let mut hit = recording.one_shot(rate).with_context(|| name.to_owned())?;
        hit.amplify(one_shot::gain_for(hit.peak()));
        Ok(hit)
    };
    recordings.into_iter().map(levelled).collect()
}

impl Instrument for Morph {
    const ID: &'static str = "morph";
    const NAME: &'static str = "Rustle Morph";
    const DESCRIPTION: &'static str = "Reshape a hit, or blend two of them";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 12;
    const MAX_SOURCE_SECONDS: f64 = 45.0;
    const NEEDS_RECORDINGS: bool = true;
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] = &[("keep_attack", "on")];
    const KEEPS_MODEL: bool = true;

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::MorphVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        ensure!(
            patch.data.sounds.len() + patch.sources.len() <= 2,
            "Morph takes one sound, or two to morph between"
        );
        patch.data.sounds.iter().try_for_each(|name| hits::check(name))?;
        patch.check_model(Autoencoder::check)
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.find_model_among(rustle_core::built_in(&factory::MODELS).iter().copied());
        patch.report_missing(job);
        let hits = hits(patch, &job.part(0.0, 0.1))?;
        let mut net = match patch.model.as_ref().filter(|model| !model.is_missing()) {
            Some(model) => Autoencoder::load(&model.bytes()?)?,
            None => Autoencoder::load(impacts::AUTOENCODER)?,
        };
        let encoded = hits
            .iter()
            .map(|hit| Encoded::new(hit, &mut net, &job.part(0.1, 0.1)))
            .collect::<Result<Vec<_>>>()?;
        let (rate, mut layers) = (hits[0].rate, Vec::new());
        let grid = Grid::new(hits.iter().map(OneShot::frame_size).max().unwrap_or(0), rate);
        for (index, hit) in hits.into_iter().enumerate() {
            let (job, other) = (job.part(0.1, 1.0).step(index, encoded.len()), encoded.get(1 - index));
            let edits = Edits::new(&encoded[index], other, &mut net, &job.part(0.0, 0.7))?;
            layers.push(Layer {
                decoded: encoded[index].resynthesis(&mut net, rate, &job.part(0.7, 1.0))?,
                hit,
                edits,
            });
        }
        Ok(Sound { layers, grid })
    }

    /// It plays its recordings, so its model holds them.
    fn learn(patch: &mut Patch<Self>, job: &Job) -> Result<()> {
        Self::check(patch)?;
        hits(patch, job).map(drop)
    }

    fn category(patch: &Patch<Self>, _: &Values) -> String {
        ucs::material(&format!("{} {}", patch.tags, patch.name)).unwrap_or("DSGN").to_owned() + "Impt"
    }

    fn sustains(_: &Values) -> bool {
        false
    }

    fn lacks(sound: &Sound, values: &Values) -> Option<&'static str> {
        (Params::from(values).morph > 0.0 && sound.layers.len() < 2).then_some("morph needs a second sound")
    }
}

impl Scriptable for Morph {}
