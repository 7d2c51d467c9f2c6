//! The frames' numbers in the names of an OBJ sequence.

use std::path::{Path, PathBuf};

/// A name as `ball.` and `--` and `010`.
struct Numbered {
    name: PathBuf,
    hyphens: usize,
    number: i64,
}

fn numbered(path: &Path) -> Option<Numbered> {
    let stem = path.file_stem()?.to_string_lossy();
    let signed = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    let name = signed.trim_end_matches('-');
    let number = stem[signed.len()..].parse().ok().filter(|&number| number < 1 << 50)?;
    Some(Numbered {
        name: path.with_file_name(format!("{name}#")),
        hyphens: signed.len() - name.len(),
        number,
    })
}

/// Whether they differ only in the numbers that they end in.
pub fn are_siblings(a: &Path, b: &Path) -> bool {
    numbered(a).zip(numbered(b)).is_some_and(|(a, b)| a.name == b.name)
}

/// Each with its frame. A hyphen that they all have only sets the number off, unless a dot or underscore does that already.
pub fn in_order(siblings: Vec<PathBuf>) -> Vec<(i64, PathBuf)> {
    let all: Vec<_> = siblings.into_iter().filter_map(|path| Some((numbered(&path)?, path))).collect();
    let is_set_off =
        |own: &Numbered| [".#", "_#"].iter().any(|end| own.name.to_string_lossy().ends_with(end));
    let shared = all.iter().map(|(own, _)| if is_set_off(own) { 0 } else { own.hyphens }).min().unwrap_or(0);
    let frame = |own: &Numbered| if own.hyphens > shared { -own.number } else { own.number };
    let mut frames: Vec<_> = all.into_iter().map(|(own, path)| (frame(&own), path)).collect();
    frames.sort();
    frames.dedup_by_key(|frame| frame.0);
    frames
}
