//! A recording, or a model, as a project or preset keeps it.

#[cfg(feature = "disk")]
mod on_disk;
mod selection;

pub use selection::{Selection, Span};

use crate::audio::{Audio, Decoder, packed};
use crate::layout::Layout;
use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// A larger source goes to the library, and the project holds only its hash.
pub const EMBED_LIMIT_BYTES: usize = 32 << 20;
/// A named recording, losslessly packed. Clones share the data.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Source {
    name: String,
    sha256: String,
    /// `None` if it is in the library.
    packed: Option<Bytes>,
    layout: Option<Layout>,
    folds_by_layout: bool,
    dropped_ms: Vec<u32>,
    selection: Selection,
    analysis: Analysis,
}

/// What an instrument measured of a recording, in a form of its own. In a document it is base64.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Analysis(Bytes);

impl Analysis {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self(bytes.into())
    }

    /// Empty if there is none.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

/// One that is damaged is no loss, since it can be measured again.
impl From<String> for Analysis {
    fn from(text: String) -> Self {
        Self::new(BASE64_STANDARD.decode(text).unwrap_or_default())
    }
}

impl From<Analysis> for String {
    fn from(analysis: Analysis) -> Self {
        BASE64_STANDARD.encode(analysis.0)
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.sha256 == other.sha256
            && self.name == other.name
            && self.folds_by_layout == other.folds_by_layout
            && self.dropped_ms == other.dropped_ms
            && self.selection == other.selection
    }
}

impl Source {
    pub fn from_audio(name: &str, audio: &Audio) -> Self {
        Self::from_bytes(name, packed::pack(audio))
    }

    /// Wraps the contents of a file. They are checked only when decoded.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            name: name.to_owned(),
            sha256: sha256(&bytes),
            packed: Some(bytes.into()),
            layout: None,
            folds_by_layout: false,
            dropped_ms: Vec::new(),
            selection: Selection::default(),
            analysis: Analysis::default(),
        }
    }

    /// The name of the file that it came from.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Tells recordings apart by their contents.
    pub fn hash(&self) -> &str {
        &self.sha256
    }

    /// Tells apart what is played of them. It is the hash, unless only a part is.
    pub fn played_hash(&self) -> String {
        if self.selection.is_whole() {
            return self.sha256.clone();
        }
        sha256(format!("{} {:?}", self.sha256, self.selection.spans()).as_bytes())
    }

    /// The part that instruments play. [`Self::decode`] still gives all of it.
    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// Dropped hits stay dropped where they are still played, and the analysis is forgotten.
    pub fn select(&mut self, selection: Selection) {
        let moved = |&time_ms: &u32| {
            let whole_s = self.selection.origin_of(f64::from(time_ms) / 1e3)?;
            Some((1e3 * selection.place_of(whole_s)?).round() as u32)
        };
        self.dropped_ms = self.dropped_ms.iter().filter_map(moved).collect();
        self.selection = selection;
        self.analysis = Analysis::default();
    }

    /// What its channels mean, if it has more than two and came from a file.
    pub fn layout(&self) -> Option<Layout> {
        self.layout
    }

    /// Whether [`Self::layout`] decides its fold to stereo. Sources that 0.1.0 stored keep the fold of
    /// [`Audio::stereo`], since their sounds were made with it.
    pub fn folds_by_layout(&self) -> bool {
        self.folds_by_layout
    }

    /// When the hits that the user has dropped begin in it.
    pub fn dropped_ms(&self) -> &[u32] {
        &self.dropped_ms
    }

    pub fn set_dropped_ms(&mut self, starts_ms: Vec<u32>) {
        self.dropped_ms = starts_ms;
    }

    /// It does not count when sources are compared, and a document stores it apart from them.
    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    pub fn set_analysis(&mut self, analysis: Analysis) {
        self.analysis = analysis;
    }

    /// The bytes that it adds to a project, before text encoding.
    pub fn embedded_bytes(&self) -> usize {
        self.packed.as_ref().map_or(0, |packed| packed.len())
    }

    /// Keeps only what names it. Unless the library has its bytes, it is then missing.
    pub fn strip(&mut self) {
        self.packed = None;
        self.analysis = Analysis::default();
    }

    /// Takes its bytes back from the library, or else from among `known` files, if it can.
    pub fn embed<'a>(&mut self, mut known: impl Iterator<Item = &'a [u8]>) {
        self.packed = self
            .bytes()
            .ok()
            .or_else(|| known.find(|bytes| sha256(bytes) == self.sha256).map(Bytes::copy_from_slice));
    }

    pub fn decode(&self, max_seconds: f64) -> Result<Audio> {
        self.decode_while(max_seconds, &|| Ok(()))
    }

    /// As [`Decoder::read_all_while`].
    pub fn decode_while(&self, max_seconds: f64, goes_on: &dyn Fn() -> Result<()>) -> Result<Audio> {
        let decode = || Decoder::from_bytes(self.bytes()?)?.read_all_while(max_seconds, goes_on);
        decode().with_context(|| self.name.clone())
    }

    /// Whether it should be in the library, and is not.
    pub fn is_missing(&self) -> bool {
        self.bytes().is_err()
    }

    /// The file that it holds.
    pub fn bytes(&self) -> Result<Bytes> {
        if let Some(packed) = &self.packed {
            return Ok(packed.clone());
        }
        self.library_bytes()
    }

    #[cfg(not(feature = "disk"))]
    fn library_bytes(&self) -> Result<Bytes> {
        anyhow::bail!("it is in the library of the computer that saved it, and this build reads no files")
    }
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[derive(Serialize, Deserialize)]
struct Stored {
    name: String,
    sha256: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    base64: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layout: Option<Layout>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    folds_by_layout: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dropped_ms: Vec<u32>,
    #[serde(default, skip_serializing_if = "Selection::is_whole")]
    selection: Selection,
}

impl From<Source> for Stored {
    fn from(
        Source { name, sha256, packed, layout, folds_by_layout, dropped_ms, selection, .. }: Source,
    ) -> Self {
        Self {
            name,
            sha256,
            layout,
            folds_by_layout,
            dropped_ms,
            selection,
            base64: packed.map(|packed| BASE64_STANDARD.encode(packed)),
        }
    }
}

impl TryFrom<Stored> for Source {
    type Error = anyhow::Error;

    fn try_from(
        Stored { name, sha256: hash, base64, layout, folds_by_layout, dropped_ms, selection }: Stored,
    ) -> Result<Self> {
        // The hash becomes a file name, so it must not be able to spell a path.
        ensure!(
            hash.len() == 64 && hash.bytes().all(|byte| byte.is_ascii_hexdigit()),
            "the hash of {name} is malformed"
        );
        selection.check().with_context(|| name.clone())?;
        let damaged = || format!("the copy of {name} is damaged");
        let packed = base64.map(|text| BASE64_STANDARD.decode(text)).transpose().with_context(damaged)?;
        ensure!(packed.as_ref().is_none_or(|packed| sha256(packed) == hash), damaged());
        Ok(Self {
            name,
            sha256: hash,
            layout,
            folds_by_layout,
            dropped_ms,
            selection,
            packed: packed.map(Bytes::from),
            analysis: Analysis::default(),
        })
    }
}
