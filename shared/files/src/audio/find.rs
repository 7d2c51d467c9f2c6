//! The recordings in a folder.

use crate::disk;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

pub const EXTENSIONS: &[&str] =
    &["wav", "wave", "bwf", "rf64", "aif", "aiff", "aifc", "flac", "ogg", "oga", "mp3"];
const MAX_ENTRIES: usize = 20_000;

/// Those at any depth, in order of path and without hidden ones. What is no folder is its own only recording.
pub fn find(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    disk::about(path, || {
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let entries = walkdir::WalkDir::new(path)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_shown);
        let mut found = Vec::new();
        for (count, entry) in entries.enumerate() {
            ensure!(count <= MAX_ENTRIES, "it holds more than the limit of {MAX_ENTRIES} files");
            let path = entry.map_err(|error| anyhow::anyhow!("{error}"))?.into_path();
            let is_audio = path
                .extension()
                .is_some_and(|end| EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known)));
            found.extend((is_audio && !path.is_dir()).then_some(path));
        }
        ensure!(!found.is_empty(), "there are no recordings in this folder");
        Ok(found)
    })
}
