//! The recordings in a folder.

use super::FORMATS;
use crate::{disk, notes};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

pub const EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "w64", "amb", "aif", "aiff", "aifc", "caf", "flac", "wv", "ogg", "oga",
    "opus", "mp3", "aac", "m4a", "mp4", "m4v", "mov",
];
const MOVIES: &[&str] = &["mp4", "m4v", "mov"];
/// What systems and DAWs leave beside recordings. No one misses these.
const LITTER: &[&str] = &["db", "ini", "asd", "reapeaks", "pkf", "pk", "sfk", "ovw"];
const MAX_ENTRIES: usize = 20_000;

/// Those at any depth, in order of path and without hidden ones. What is no folder is its own only recording.
/// A [note](notes) names the files that are left out.
pub fn find(path: &Path) -> Result<Vec<PathBuf>> {
    find_beside(path, &[])
}

/// The same, where the `others` in the folder have a use too. They need no note, and it may hold nothing else.
pub fn find_beside(path: &Path, others: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    disk::about(path, || {
        let used: std::collections::HashSet<_> = others.iter().collect();
        let (found, mut left_out): (Vec<_>, Vec<_>) =
            files(path)?.into_iter().partition(|file| is_recording(file));
        left_out.retain(|file| !used.contains(file) && !disk::has_extension(file, LITTER));
        ensure!(
            !found.is_empty() || !others.is_empty(),
            "there are no recordings in this folder ({FORMATS})"
        );
        let names: Vec<_> =
            left_out.iter().map(|file| file.strip_prefix(path).unwrap_or(file).display()).collect();
        if !names.is_empty() {
            notes::say(format!("left out, as no audio that Rustle reads: {}", notes::listed(&names)));
        }
        Ok(found)
    })
}

/// A movie beside the recordings may be only a picture to work to.
fn is_recording(file: &Path) -> bool {
    let is_mute =
        || disk::has_extension(file, MOVIES) && notes::gather(|| super::Decoder::open(file)).0.is_err();
    disk::has_extension(file, EXTENSIONS) && !is_mute()
}

fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let mut files = Vec::new();
    for (count, entry) in entries.filter_entry(is_shown).enumerate() {
        ensure!(count <= MAX_ENTRIES, "it holds more than the limit of {MAX_ENTRIES} files");
        let path = entry.map_err(|error| anyhow::anyhow!("{error}"))?.into_path();
        files.extend((!path.is_dir()).then_some(path));
    }
    Ok(files)
}
