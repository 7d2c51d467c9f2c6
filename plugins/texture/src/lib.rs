//! Rustle Texture: a recording is cut into grains, and a walk through their timbres plays on for ever.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod baked;
mod compare;
mod describe;
#[cfg(feature = "editor")]
mod editor;
mod factory;
mod grains;
mod join;
pub mod model;
mod params;
mod recording;
mod scene;
mod sound;
mod stored;
mod trim;
mod voice;
mod walk;

#[doc(hidden)]
pub use recording::measure_scene;
pub use sound::Sound;

use anyhow::Result;
use params::Params;
use rustle_core::abilities::{Abilities, Advises};
use rustle_core::param::Trigger;
use rustle_core::script::Scriptable;
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
use rustle_files::layout::Layout;

/// CatIDs, and the words that suggest them.
const CATEGORIES: &[(&str, &[&str])] = &[
    ("WIND", &["wind", "windy", "breeze", "breezy", "gale", "blizzard"]),
    ("RAIN", &["rain", "rainy", "raining", "rainfall", "raindrop", "drizzle", "downpour"]),
    ("STORM", &["storm", "stormy", "thunderstorm", "rainstorm", "snowstorm", "sandstorm", "windstorm"]),
    ("THUN", &["thun", "thunder", "thunderclap"]),
    ("FIREBurn", &["fire", "flame", "campfire", "bonfire", "fireplace", "wildfire"]),
    ("WATRFlow", &["stream", "river", "creek", "brook"]),
    ("WATRFall", &["waterfall"]),
    ("WATRSurf", &["surf", "wave", "beach", "ocean"]),
    ("CRWDWalla", &["crwd", "crowd", "walla"]),
    ("AMBTraf", &["traf", "traffic", "street"]),
    ("AMBInsc", &["insc", "cricket", "insect", "cicada"]),
    ("AMBRoom", &["room", "roomtone", "bedroom", "bathroom"]),
    ("MACHFan", &["fan"]),
    ("MOTRComb", &["engine"]),
];

pub struct Texture;

impl Instrument for Texture {
    const ID: &'static str = "texture";
    const NAME: &'static str = "Rustle Texture";
    const DESCRIPTION: &'static str = "Endless ambience from a short recording";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 8;
    const MAX_SOURCE_SECONDS: f64 = 7200.0;
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] = &[("glide", "on")];
    const HOLD_S: f64 = 10.0;
    const LOOPS: bool = true;

    type Data = model::Model;
    type Sound = Sound;
    type Voice = voice::TextureVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        patch.data.check(patch.sources.len() + usize::from(patch.model.is_some()))?;
        patch.check_model(|bytes| scene::Scene::parse(bytes).map(drop))
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        let recordings = recording::load_all(patch, &job.part(0.0, 0.95))?;
        Sound::new(recordings, &patch.data, &job.part(0.95, 1.0))
    }

    fn category(patch: &Patch<Self>, _: &Values) -> String {
        let words = format!("{} {}", patch.tags, patch.name);
        rustle_files::ucs::first_named(&words, CATEGORIES).unwrap_or("AMBMisc").to_owned()
    }

    fn sustains(_: &Values) -> bool {
        true
    }

    fn follows_transport(values: &Values) -> bool {
        Params::from(values).trigger == Trigger::Transport
    }

    fn succeeds(new: &Sound, old: &Sound) -> bool {
        new.has_recordings_of(old)
    }

    fn surround(sound: &Sound) -> Option<(usize, Layout)> {
        sound.surround
    }
}

impl Advises for Texture {
    fn advice(sound: &Sound) -> Option<&str> {
        sound.hint.as_deref()
    }
}

impl Scriptable for Texture {
    const ABILITIES: Abilities<Self> = Abilities::NONE.advising();
}
