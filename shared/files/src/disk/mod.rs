//! Bounded reads and atomic writes.

mod draft;
mod system;

pub use crate::error::plain;
pub use draft::{Draft, Finished};

use crate::{kinds, notes, text};
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;

/// Runs `action`, and puts the path in front of its error and the file's name in front of its [`notes`].
pub fn about<T>(path: &Path, action: impl FnOnce() -> Result<T>) -> Result<T> {
    let (result, said) = notes::gather(action);
    let name = path.file_name().unwrap_or(path.as_os_str()).display();
    said.iter().for_each(|note| notes::say(format!("{name}: {note}")));
    result.with_context(|| path.display().to_string())
}

/// Whether its name ends in one of these, in any case.
pub fn has_extension(path: &Path, any: &[&str]) -> bool {
    path.extension().is_some_and(|own| any.iter().any(|end| own.eq_ignore_ascii_case(end)))
}

/// Reads a whole file of text, as [`read`] does. A binary file is refused from its first bytes, and for that error
/// `kind` may end in a list of formats in brackets.
pub fn read_text(path: &Path, limit_mb: u64, kind: &str) -> Result<String> {
    let mut head = Vec::new();
    open(path)?.0.take(kinds::TELLING_BYTES as u64).read_to_end(&mut head).map_err(plain)?;
    kinds::ensure_text(&head, kind)?;
    let short_kind = kind.split(" (").next().unwrap_or(kind);
    Ok(text::decode(&read(path, limit_mb, short_kind)?))
}

/// Opens an ordinary file that holds something, and gives its length.
pub fn open(path: &Path) -> Result<(File, u64)> {
    let metadata = fs::metadata(path).map_err(plain)?;
    ensure!(!metadata.is_dir(), "this is a folder, not a file");
    ensure!(metadata.is_file(), "this is not an ordinary file");
    ensure!(metadata.len() > 0, "the file is empty");
    Ok((File::open(path).map_err(plain)?, metadata.len()))
}

/// The first bytes of a file, or none if it cannot be read.
pub fn head(path: &Path) -> Vec<u8> {
    let mut head = Vec::new();
    let _ = open(path).map(|(file, _)| file.take(64).read_to_end(&mut head));
    head
}

/// Reads a whole file, unless it is larger than `limit_mb`. `kind` names such files in the error.
pub fn read(path: &Path, limit_mb: u64, kind: &str) -> Result<Vec<u8>> {
    let (file, length) = open(path)?;
    ensure!(
        length <= limit_mb << 20,
        "the file is {} MB, and the limit for {kind} is {limit_mb} MB",
        length.div_ceil(1 << 20)
    );
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(length).read_to_end(&mut bytes).map_err(plain)?;
    Ok(bytes)
}

/// Replaces the file at `path` with `bytes`, or leaves it as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut draft = Draft::new(path)?;
    draft.with_file(|file| file.write_all(bytes))?;
    draft.finish()?.commit()
}

/// Whether the file at `path` is exactly `bytes`.
pub fn holds(path: &Path, bytes: &[u8]) -> bool {
    let mut block = vec![0; 1 << 18];
    open(path).is_ok_and(|(mut file, length)| {
        let matches =
            |part: &[u8]| file.read_exact(&mut block[..part.len()]).is_ok() && block[..part.len()] == *part;
        length == bytes.len() as u64 && bytes.chunks(1 << 18).all(matches)
    })
}
