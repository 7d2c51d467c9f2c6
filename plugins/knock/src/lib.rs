//! Rustle Knock: knocking with an emotion. A performance is drawn first, and then given a sound.

// Without its features, what only they use of the rest is left over.
#![cfg_attr(not(feature = "learn"), allow(dead_code))]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod action;
mod baked;
mod doors;
#[cfg(feature = "editor")]
mod editor;
mod factory;
pub mod generator;
#[cfg(feature = "learn")]
mod learn;
mod params;
mod recording;
mod rhythm;
mod sample;
pub mod style;
mod voice;

#[cfg(feature = "learn")]
pub use learn::emotion_in;

use action::{Hit, MAX_KNOCKS};
use anyhow::{Result, ensure};
use generator::{Bank, Generator};
use params::{EMOTIONS, Engine, Params, Playing, Timing};
use rustle_core::abilities::{Abilities, NamesChoices};
use rustle_core::script::Scriptable;
use rustle_core::{Factory, Instrument, Job, Param, Patch, Values};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};
use style::Style;

pub struct Knock;

/// What a project keeps beside the recordings and the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// What was learned. One with an emotion's name takes the designed one's place.
    pub styles: Vec<Style>,
    /// The knocks of every action, unless it is empty.
    pub rhythm: Vec<Hit>,
    /// The seed of the generator's takes.
    pub bank: u64,
}

pub struct Sound {
    /// By the choices of `emotion`, as far as there are any.
    styles: Vec<Style>,
    rhythm: Vec<Hit>,
    bank: Arc<Bank>,
    /// A baked sound that did not play the factory's generator makes its takes from this seed when they are first wanted.
    bank_seed: u64,
    late_bank: OnceLock<Arc<Bank>>,
    doors: Arc<doors::Doors>,
    has_own_model: bool,
    recorded: recording::Recorded,
}

impl Sound {
    fn new(
        data: &Data,
        bank: Arc<Bank>,
        has_own_model: bool,
        doors: Arc<doors::Doors>,
        recorded: recording::Recorded,
    ) -> Self {
        Self {
            styles: styles(&data.styles, if bank.makes_actions { &bank.labels } else { &[] }),
            rhythm: data.rhythm.clone(),
            bank,
            bank_seed: data.bank,
            late_bank: OnceLock::new(),
            doors,
            has_own_model,
            recorded,
        }
    }

    /// The generator's takes, whenever they were made.
    fn generated(&self) -> &Arc<Bank> {
        self.late_bank.get().unwrap_or(&self.bank)
    }

    fn engine(&self, params: &Params) -> Playing {
        match params.engine {
            Some(Engine::Neural) => Playing::Neural,
            Some(Engine::Modal) => Playing::Modal,
            _ if !self.recorded.knocks.is_empty() => Playing::Recorded,
            _ if self.has_own_model => Playing::Neural,
            _ if params.events => Playing::Events,
            _ => Playing::Modal,
        }
    }
}

/// The designed styles with the learned ones in their places, then the user's labels, then those of a model of actions.
fn styles(learned: &[Style], labels: &[String]) -> Vec<Style> {
    let mut styles = style::designed();
    let named = labels
        .iter()
        .map(|name| Style { name: name.clone(), ..style::designed().swap_remove(style::NEUTRAL) });
    for (style, replaces) in
        learned.iter().cloned().map(|style| (style, true)).chain(named.map(|style| (style, false)))
    {
        match styles.iter_mut().find(|known| known.name == style.name) {
            Some(known) if replaces => *known = style,
            Some(_) => {}
            None => styles.push(style),
        }
    }
    styles.truncate(EMOTIONS.len());
    styles
}

impl Instrument for Knock {
    const ID: &'static str = "knock";
    const NAME: &'static str = "Rustle Knock";
    const DESCRIPTION: &'static str = "Knocking with an emotion";
    const PARAMS: &'static [Param] = params::PARAMS;
    const FACTORY: &'static [Factory] = factory::PRESETS;
    const VOICES: usize = 16;
    const MAX_SOURCE_SECONDS: f64 = 600.0;
    const NEEDS_RECORDINGS: bool = true;

    type Data = Data;
    type Sound = Sound;
    type Voice = voice::KnockVoice;

    rustle_core::forward_released_items!();

    fn check(patch: &Patch<Self>) -> Result<()> {
        let Data { styles, rhythm, .. } = &patch.data;
        ensure!(
            styles.len() <= EMOTIONS.len() && styles.iter().all(Style::is_possible),
            "its styles are out of range"
        );
        let is_in_order = rhythm.is_sorted_by_key(|hit| hit.time_s);
        ensure!(
            rhythm.len() <= MAX_KNOCKS && is_in_order && rhythm.iter().all(Hit::is_possible),
            "its rhythm is out of range"
        );
        patch.check_model(|bytes| Generator::parse(bytes).map(drop))
    }

    /// A drawn rhythm and learned styles belong to no door.
    fn inherit(patch: &mut Patch<Self>, old: &Patch<Self>) {
        if patch.data.rhythm.is_empty() {
            patch.data.rhythm.clone_from(&old.data.rhythm);
        }
        if patch.data.styles.is_empty() {
            patch.data.styles.clone_from(&old.data.styles);
        }
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Sound> {
        patch.report_missing(job);
        let model = patch.model.as_ref().filter(|model| !model.is_missing());
        let recorded = recording::Recorded::new(&patch.sources, &job.part(0.0, 0.5))?;
        let bank = Bank::shared(model, patch.data.bank, &job.part(0.5, 0.8))?;
        let doors = doors::Doors::shared(&job.part(0.8, 1.0))?;
        Ok(Sound::new(&patch.data, bank, model.is_some(), doors, recorded))
    }

    #[cfg(feature = "learn")]
    fn study(patch: Patch<Self>, paths: &[std::path::PathBuf], job: &Job) -> Result<Patch<Self>> {
        learn::study(patch, paths, job)
    }

    /// A model is the performance alone.
    fn learn(patch: &mut Patch<Self>, _: &Job) -> Result<()> {
        patch.sources.clear();
        Ok(())
    }

    fn category(_: &Patch<Self>, _: &Values) -> String {
        "DOORKnck".to_owned()
    }

    /// A factory preset's name would soon be untrue of it.
    fn title(patch: &Patch<Self>, values: &Values) -> String {
        let params = Params::from(values);
        match factory::PRESETS.iter().any(|preset| preset.name == patch.name) {
            true => {
                let (emotion, _) = action::prevailing(params.emotion, &params);
                format!("Knock {} {}", params::DOORS[params.door], EMOTIONS[emotion])
            }
            false => patch.name.clone(),
        }
    }

    fn sustains(values: &Values) -> bool {
        Params::from(values).timing == Timing::Fit
    }

    fn lacks(sound: &Sound, values: &Values) -> Option<&'static str> {
        let params = Params::from(values);
        if params.engine == Some(Engine::Recorded) && sound.recorded.knocks.is_empty() {
            return Some("engine is recorded, and no recording is loaded");
        }
        (params.emotion >= sound.styles.len()).then_some("emotion is a label that has not been learned")
    }
}

impl Scriptable for Knock {
    const ABILITIES: Abilities<Self> = Abilities::NONE.naming_choices();
}

impl NamesChoices for Knock {
    fn choice_named(patch: &Patch<Self>, id: &str, name: &str) -> Option<f32> {
        let card =
            patch.model.as_ref().and_then(|model| Some(Generator::parse(&model.bytes().ok()?).ok()?.facts));
        let (labels, makes_actions) =
            card.map(|facts| (facts.labels.clone(), facts.makes_actions())).unwrap_or_default();
        let names: Vec<String> = match id {
            "emotion" => styles(&patch.data.styles, if makes_actions { &labels } else { &[] })
                .into_iter()
                .map(|style| style.name)
                .collect(),
            "door" if !makes_actions => {
                generator::doors(&labels).iter().filter_map(|&label| labels.get(label).cloned()).collect()
            }
            _ => Vec::new(),
        };
        names
            .iter()
            .position(|own| own.to_lowercase() == name.trim().to_lowercase())
            .map(|index| index as f32)
    }
}
