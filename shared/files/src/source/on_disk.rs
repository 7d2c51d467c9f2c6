//! Where a source meets the disk: the file that it comes from, and the library.

use super::{Source, sha256};
use crate::audio::{Decoder, packed};
use crate::layout::Layout;
use crate::{disk, folders};
use anyhow::{Context, Result};
use bytes::Bytes;
use std::path::{Path, PathBuf};

/// A little more than the largest audio that can be decoded takes, packed or not.
const FILE_LIMIT_MB: u64 = 2200;
/// A larger file is kept as it is. It is bound for the library anyway, and packing it would take seconds.
const PACK_LIMIT_BYTES: u64 = 64 << 20;

impl Source {
    /// Takes in an audio file of at most `max_seconds`.
    pub fn read(path: &Path, max_seconds: f64) -> Result<Self> {
        disk::about(path, || {
            let decoder = Decoder::open(path)?;
            decoder.check_length(max_seconds)?;
            let layout = (decoder.channels > 2).then(|| Layout::of_file(path, decoder.channels));
            let packed = match decoder.compact
                || (PACK_LIMIT_BYTES..FILE_LIMIT_MB * 1_000_000).contains(&disk::open(path)?.1)
            {
                true => disk::read(path, FILE_LIMIT_MB, "a recording")?,
                false => packed::pack(&decoder.read_all(max_seconds)?),
            };
            Ok(Self {
                layout,
                folds_by_layout: layout.is_some(),
                ..Self::from_bytes(&path.file_name().unwrap_or_default().to_string_lossy(), packed)
            })
        })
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
