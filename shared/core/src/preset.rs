//! The one document behind preset files, models and a plugin's saved state.

use crate::cues::Sheet;
use crate::offline::MAX_SECONDS;
use crate::param::same_name;
use crate::{Factory, Instrument, Patch, Take, Values, baked, built_in};
use anyhow::{Context, Result, ensure};
use rustle_files::source::{Analysis, Source};
use rustle_files::text;
use rustle_neural::{Card, ModelFile};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Raised whenever an older Rustle would misread a document. Every older version must still open.
pub const FORMAT_VERSION: u32 = 1;
/// What analyses may add to a project or preset, and to a rendered file. Those that do not fit are measured again.
const ANALYSES_BYTES: usize = 16 << 20;
const ANALYSES_IN_TAKE_BYTES: usize = 1 << 20;

pub struct Preset<I: Instrument> {
    pub values: Values,
    pub patch: Arc<Patch<I>>,
    /// What was still being analysed when the project was saved.
    pub pending: Option<Arc<Patch<I>>>,
    /// In a rendered file, the note that it is.
    pub take: Option<Take>,
}

impl<I: Instrument> Clone for Preset<I> {
    fn clone(&self) -> Self {
        Self {
            values: self.values,
            patch: self.patch.clone(),
            pending: self.pending.clone(),
            take: self.take.clone(),
        }
    }
}

/// What every version of the document starts with.
#[derive(Deserialize)]
struct Header {
    rustle_format: u32,
    instrument: String,
}

#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
struct Document<I: Instrument> {
    rustle_format: u32,
    instrument: String,
    #[serde(default)]
    params: BTreeMap<String, Value>,
    patch: Arc<Patch<I>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pending: Option<Arc<Patch<I>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    take: Option<Take>,
    /// By the played hash of the patch's source that each is of.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    analyses: BTreeMap<String, Analysis>,
    /// [`Sheet::of_document`] reads them.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    cues: Option<Sheet>,
}

/// The id of the instrument that a document is for. Fails if this Rustle cannot read the document.
pub fn instrument_of(json: &str) -> Result<String> {
    let header: Header =
        serde_json::from_str(json).context("this is not a Rustle preset or model, or it is damaged")?;
    let version = header.rustle_format;
    ensure!(
        version <= FORMAT_VERSION,
        "it was saved by a newer Rustle (format {version}); update Rustle to open it"
    );
    Ok(text::excerpt(&header.instrument))
}

/// The same for the contents of a preset file or of a model.
pub fn instrument_of_bytes(bytes: &[u8]) -> Result<String> {
    if ModelFile::is_one(bytes) {
        Ok(text::excerpt(&ModelFile::parse(bytes)?.card.kind))
    } else {
        instrument_of(&document_in(bytes)?)
    }
}

fn document_in(bytes: &[u8]) -> Result<String> {
    Ok(text::decode(if baked::is_one(bytes) { baked::document(bytes)? } else { bytes }))
}

impl<I: Instrument> Preset<I> {
    pub const EXTENSION: &str = "rustle";

    pub fn new(values: Values, patch: impl Into<Arc<Patch<I>>>) -> Self {
        Self { values, patch: patch.into(), pending: None, take: None }
    }

    pub fn factory(factory: &Factory) -> Result<Self> {
        let mut preset = Self::from_bytes(factory.name, factory.file)?;
        Arc::make_mut(&mut preset.patch).name = factory.name.to_owned();
        Ok(Self { values: preset.values.with::<I>(factory.settings)?, ..preset })
    }

    /// The factory preset of that name, ignoring case, spaces, hyphens and underscores.
    pub fn named(name: &str) -> Option<Result<Self>> {
        built_in(I::FACTORY).iter().find(|factory| same_name(factory.name, name)).map(Self::factory)
    }

    /// The contents of a preset file or of a model. `file_name` is what errors call a model.
    pub fn from_bytes(file_name: &str, bytes: &[u8]) -> Result<Self> {
        if ModelFile::is_one(bytes) {
            Self::from_model(file_name, bytes.to_vec())
        } else {
            Self::from_json(&document_in(bytes)?)
        }
    }

    /// A model's card has its name, credits and settings.
    pub(crate) fn from_model(file_name: &str, bytes: Vec<u8>) -> Result<Self> {
        let Card { kind, name, credits, params, .. } = ModelFile::parse(&bytes)?.card;
        ensure!(kind == I::ID, "it is for {}, not for {}", text::excerpt(&kind), I::ID);
        let patch =
            Patch { name, credits, model: Some(Source::from_bytes(file_name, bytes)), ..Patch::default() };
        patch.check()?;
        Ok(Self::new(Values::from_json::<I>(&params)?, patch))
    }

    /// What a new instance plays.
    pub fn initial() -> Result<Self> {
        Self::factory(built_in(I::FACTORY).first().context("there are no factory presets")?)
    }

    pub fn from_json(json: &str) -> Result<Self> {
        let instrument = instrument_of(json)?;
        ensure!(instrument == I::ID, "it is for {instrument}, not for {}", I::ID);
        let mut document: Document<I> = serde_json::from_str(json).context("it is damaged")?;
        for patch in document.pending.iter_mut().chain([&mut document.patch]) {
            for source in &mut Arc::make_mut(patch).sources {
                source
                    .set_analysis(document.analyses.get(&source.played_hash()).cloned().unwrap_or_default());
            }
        }
        document
            .pending
            .iter()
            .chain([&document.patch])
            .try_for_each(|patch| patch.check())
            .context("it is damaged")?;
        let is_playable = |take: &Take| {
            take.velocity > 0.0 && take.hold_s.is_none_or(|hold_s| (0.0..=MAX_SECONDS).contains(&hold_s))
        };
        ensure!(document.take.as_ref().is_none_or(is_playable), "its take is damaged");
        let values = Values::from_json::<I>(&document.params)?;
        Ok(Self { values, patch: document.patch, pending: document.pending, take: document.take })
    }

    fn analyses(&self) -> BTreeMap<String, Analysis> {
        let mut room = if self.take.is_some() { ANALYSES_IN_TAKE_BYTES } else { ANALYSES_BYTES };
        let mut analyses = BTreeMap::new();
        for source in &self.patch.sources {
            let size = source.analysis().bytes().len();
            if (1..=room).contains(&size) {
                room -= size;
                analyses.insert(source.played_hash(), source.analysis().clone());
            }
        }
        analyses
    }

    pub fn to_json(&self) -> String {
        self.to_json_with(&Sheet::default())
    }

    /// The same with cues beside it.
    pub fn to_json_with(&self, cues: &Sheet) -> String {
        let document = Document {
            rustle_format: FORMAT_VERSION,
            instrument: I::ID.to_owned(),
            params: self.values.to_json::<I>(),
            patch: self.patch.clone(),
            pending: self.pending.clone(),
            take: self.take.clone(),
            analyses: self.analyses(),
            cues: (*cues != Sheet::default()).then(|| cues.clone()),
        };
        serde_json::to_string(&document).expect("the document has only text keys")
    }
}
