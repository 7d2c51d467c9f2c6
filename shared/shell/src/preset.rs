//! The one document behind preset files, models and a plugin's saved state.

use crate::offline::MAX_SECONDS;
use crate::param::same_name;
use crate::{Factory, Instrument, Job, Patch, Take, Values, model};
use anyhow::{Context, Result, bail, ensure};
use rustle_files::source::Analysis;
use rustle_files::{broadcast, disk, folders, text};
use rustle_neural::ModelFile;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Raised whenever an older Rustle would misread a document. Every older version must still open.
pub const FORMAT_VERSION: u32 = 1;
const LIMIT_MB: u64 = 256;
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
    /// By the hash of the patch's source that each is of.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    analyses: BTreeMap<String, Analysis>,
}

/// Whether the file opens like a document, and not like audio.
pub fn is_document(path: &Path) -> bool {
    text::decode(&disk::head(path)).trim_start().starts_with('{')
}

/// Whether the file is a whole sound, and not a recording to make one from.
pub fn is_preset_or_model(path: &Path) -> bool {
    is_document(path) || model::is_model(path)
}

/// The document that a file is, or that a rendered WAV file carries.
pub fn read_text(path: &Path) -> Result<String> {
    if disk::head(path).get(8..12) == Some(b"WAVE") {
        return broadcast::read_document(path);
    }
    Ok(text::decode(&disk::read(path, LIMIT_MB, "a preset or model")?))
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

impl<I: Instrument> Preset<I> {
    pub const EXTENSION: &str = "rustle";

    pub fn new(values: Values, patch: impl Into<Arc<Patch<I>>>) -> Self {
        Self { values, patch: patch.into(), pending: None, take: None }
    }

    pub fn factory(factory: &Factory) -> Result<Self> {
        let mut preset = match factory.file {
            model if ModelFile::is_one(model) => Self::from_model(factory.name, model.to_vec())?,
            document => Self::from_json(str::from_utf8(document)?)?,
        };
        Arc::make_mut(&mut preset.patch).name = factory.name.to_owned();
        Ok(Self { values: preset.values.with::<I>(factory.settings)?, ..preset })
    }

    /// What a new instance plays.
    pub fn initial() -> Result<Self> {
        Self::factory(I::FACTORY.first().context("there are no factory presets")?)
    }

    /// A preset file, or else the factory or user preset of that name.
    pub fn find(name: &Path) -> Result<Self> {
        let text = name.to_string_lossy();
        if name.is_file() {
            Self::read(name)
        } else if let Some(factory) = I::FACTORY.iter().find(|factory| same_name(factory.name, &text)) {
            Self::factory(factory)
        } else if let Some((_, path)) = Self::user_presets().iter().find(|(name, _)| same_name(name, &text)) {
            Self::read(path)
        } else {
            bail!("\"{text}\" is neither a file nor a preset; `rustle presets {}` lists them", I::ID)
        }
    }

    /// The name and file of each of the user's presets, in order of name.
    pub fn user_presets() -> Vec<(String, PathBuf)> {
        let entries = folders::presets(I::ID).ok().and_then(|folder| folder.read_dir().ok());
        let paths = entries.into_iter().flatten().flatten().map(|entry| entry.path());
        let mut presets: Vec<_> = paths
            .filter(|path| path.extension().is_some_and(|extension| extension == Self::EXTENSION))
            .map(|path| (path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), path))
            .collect();
        presets.sort_by_key(|(name, _)| name.to_lowercase());
        presets
    }

    /// Reads recordings, and at most one model or preset for them to join.
    pub fn from_files(paths: &[PathBuf], job: &Job) -> Result<Self> {
        let (models, recordings): (Vec<_>, Vec<_>) =
            paths.iter().cloned().partition(|path| is_preset_or_model(path));
        ensure!(models.len() <= 1, "{}: only one model can be loaded at a time", models[1].display());
        let base = models.first().map(|path| Self::read(path)).transpose()?;
        let Self { values, patch, .. } =
            base.unwrap_or_else(|| Self::new(Values::defaults::<I>(), Patch::default()));
        let values = values.with::<I>(if models.is_empty() { I::WITH_RECORDINGS } else { &[] })?;
        Ok(Self::new(values, Arc::unwrap_or_clone(patch).with_recordings(&recordings, job)?))
    }

    pub fn read(path: &Path) -> Result<Self> {
        disk::about(path, || {
            if model::is_model(path) { Self::read_model(path) } else { Self::from_json(&read_text(path)?) }
        })
    }

    /// Replaces another document at `path`, but no other kind of file.
    pub fn write(&self, path: &Path) -> Result<()> {
        ensure!(
            disk::head(path).is_empty() || is_document(path),
            "{}: this is not a preset or model, and would be overwritten",
            path.display()
        );
        let mut slim = self.clone();
        Patch::slim(&mut slim.patch)?;
        disk::write(path, (slim.to_json() + "\n").as_bytes())
    }

    pub fn from_json(json: &str) -> Result<Self> {
        let instrument = instrument_of(json)?;
        ensure!(instrument == I::ID, "it is for {instrument}, not for {}", I::ID);
        let mut document: Document<I> = serde_json::from_str(json).context("it is damaged")?;
        for patch in document.pending.iter_mut().chain([&mut document.patch]) {
            for source in &mut Arc::make_mut(patch).sources {
                source.set_analysis(document.analyses.get(source.hash()).cloned().unwrap_or_default());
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
                analyses.insert(source.hash().to_owned(), source.analysis().clone());
            }
        }
        analyses
    }

    pub fn to_json(&self) -> String {
        let document = Document {
            rustle_format: FORMAT_VERSION,
            instrument: I::ID.to_owned(),
            params: self.values.to_json::<I>(),
            patch: self.patch.clone(),
            pending: self.pending.clone(),
            take: self.take.clone(),
            analyses: self.analyses(),
        };
        serde_json::to_string(&document).expect("the document has only text keys")
    }
}
