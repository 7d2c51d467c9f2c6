//! Where a source meets the disk: the file that it comes from, and the library.

use super::{Source, sha256};
use crate::audio::{Audio, Bulk, Decoder, packed};
use crate::layout::Layout;
use crate::tracks::Tracks;
use crate::{disk, folders};
use anyhow::{Context, Result};
use bytes::Bytes;
use std::path::{Path, PathBuf};

/// A little more than the largest audio that can be decoded takes, packed or not.
const FILE_LIMIT_MB: u64 = 2200;
/// A larger file is kept as it is. It is bound for the library anyway, and packing it would take seconds.
const PACK_LIMIT_BYTES: u64 = 64 << 20;

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Source {
    /// Takes in an audio file of at most `max_seconds`.
    pub fn read(path: &Path, max_seconds: f64) -> Result<Self> {
        disk::about(path, || {
            let decoder = Decoder::open(path)?;
            decoder.check_length(max_seconds)?;
            let tracks = Tracks::of(&decoder, path);
            let layout = tracks.layout();
            let is_large = (PACK_LIMIT_BYTES..FILE_LIMIT_MB * 1_000_000).contains(&disk::open(path)?.1);
            let is_kept_whole = decoder.bulk == Bulk::Compact || (decoder.bulk == Bulk::Plain && is_large);
            let packed = if is_kept_whole && tracks.is_in_order() {
                tracks.tell_guess(|| decoder.read_all(max_seconds))?;
                disk::read(path, FILE_LIMIT_MB, "a recording")?
            } else {
                packed::pack(&tracks.arranged(decoder.read_all(max_seconds)?))
            };
            Ok(Self { layout, folds_by_layout: layout.is_some(), ..Self::from_bytes(&name_of(path), packed) })
        })
    }

    /// Takes in audio that was read from `path` and then changed. It has one or two channels, or else `layout`.
    pub fn from_changed(path: &Path, audio: &Audio, layout: Option<Layout>) -> Self {
        Self { layout, folds_by_layout: layout.is_some(), ..Self::from_audio(&name_of(path), audio) }
    }

    fn library_path(&self) -> Result<PathBuf> {
        Ok(folders::library()?.join(&self.sha256))
    }

    /// Copies the data to the library, and keeps only its hash.
    pub fn move_to_library(&mut self) -> Result<()> {
        let path = self.library_path()?;
        let is_there = |packed: &[u8]| disk::holds(&path, packed);
        if let Some(packed) = self.packed.as_ref().filter(|packed| !is_there(packed)) {
            disk::write(&path, packed)
                .context("the recording is too large for a project and cannot be put in the library")?;
        }
        self.packed = None;
        Ok(())
    }

    pub(super) fn library_bytes(&self) -> Result<Bytes> {
        let path = self.library_path()?;
        let bytes =
            disk::read(&path, FILE_LIMIT_MB, "a recording").ok().filter(|bytes| sha256(bytes) == self.sha256);
        let advice =
            "load the original file again, or copy this file from the computer that saved the project";
        Ok(bytes.with_context(|| format!("missing from the library; {advice}: {}", path.display()))?.into())
    }
}
