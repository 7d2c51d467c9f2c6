//! Rustle Impact: a recording of a struck object becomes decaying sinusoids (its modes) and what is
//! left over (its residue), which can be struck, rubbed, bounced and resized.

// Without its features, what only they use of the rest is left over.
#![cfg_attr(not(feature = "learn"), allow(dead_code))]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

#[cfg(feature = "learn")]
mod analysis;
mod baked;
mod bands;
mod category;
#[cfg(feature = "editor")]
mod editor;
mod factory;
pub mod model;
mod noise;
mod params;
mod recording;
mod sound;
mod striker;
mod strikes;
mod voice;

pub use sound::Sound;

use anyhow::Result;
use params::{Action, Params};
use rustle_core::script::{Scriptable, Setting};
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};

pub struct Impact;

impl Instrument for Impact {
    const ID: &'static str = "impact";
    const NAME: &'static str = "Rustle Impact";
    const DESCRIPTION: &'static str = "Strike, scrape and resize any recorded object";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 32;
    const MAX_SOURCE_SECONDS: f64 = 600.0;

    type Data = model::Model;
    type Sound = Sound;
    type Voice = voice::ImpactVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        patch.data.check(patch.sources.len())
    }

    /// The drawn stroke belongs to no object.
    fn inherit(patch: &mut Patch<Self>, old: &Patch<Self>) {
        patch.data.stroke.or_keep(&old.data.stroke);
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        let residues = strikes::complete(patch, &job.part(0.0, 0.95))?;
        Sound::new(&patch.data, &residues, &job.part(0.95, 1.0))
    }

    fn learn(patch: &mut Patch<Self>, job: &Job) -> Result<()> {
        let residues = strikes::complete(patch, job)?;
        for (strike, residue) in patch.data.strikes.iter_mut().zip(&residues) {
            if let Some(residue) = residue {
                strike.residue = model::Residue::Bands(bands::measure(residue));
            }
        }
        patch.sources.clear();
        Ok(())
    }

    fn category(patch: &Patch<Self>, values: &Values) -> String {
        category::guess(&format!("{} {}", patch.tags, patch.name), Params::from(values).action)
    }

    fn sustains(values: &Values) -> bool {
        Params::from(values).action.rubs()
    }

    fn listens(values: &Values) -> bool {
        Params::from(values).action == Action::Sidechain
    }
}

impl Scriptable for Impact {
    const INPUT_IMPLIES: &'static [Setting] = &[("action", "sidechain")];
}
