//! Bounded reads and atomic writes.

pub use crate::error::plain;
use anyhow::{Context, Result, anyhow, ensure};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Runs `action`, and puts the path in front of its error.
pub fn about<T>(path: &Path, action: impl FnOnce() -> Result<T>) -> Result<T> {
    action().with_context(|| path.display().to_string())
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

/// A file that is being written under a hidden name.
pub struct Draft {
    file: File,
    finished: Finished,
}

/// A whole file that appears under its name when it is committed. Dropping it leaves no trace.
pub struct Finished {
    hidden: TempPath,
    folders: NewFolders,
    path: PathBuf,
}

/// Folders that were made for a file, innermost first. They go again if they stay empty.
struct NewFolders(Vec<PathBuf>);

impl Drop for NewFolders {
    fn drop(&mut self) {
        let _ = self.0.iter().try_for_each(fs::remove_dir);
    }
}

impl Draft {
    /// Makes missing folders on the way.
    pub fn new(path: &Path) -> Result<Self> {
        about(path, || {
            // Resolving links writes through them, instead of replacing them.
            let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            if let Ok(existing) = fs::metadata(&path) {
                ensure!(!existing.is_dir(), "this is a folder, not a file");
                ensure!(existing.is_file(), "this is not an ordinary file");
                ensure!(!existing.permissions().readonly(), "the file is read-only");
            }
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let folders = NewFolders(
                folder.ancestors().take_while(|folder| !folder.exists()).map(PathBuf::from).collect(),
            );
            fs::create_dir_all(folder).map_err(plain).context("cannot make its folder")?;
            let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
            let made = tempfile::Builder::new().prefix(".rustle-").make_in(folder, create);
            let (file, hidden) = made.map_err(plain).context("cannot write in its folder")?.into_parts();
            Ok(Self { file, finished: Finished { hidden, folders, path } })
        })
    }

    /// Runs `write` on the open file, and names the file in its error.
    pub fn with_file(&mut self, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        about(&self.finished.path, || write(&mut self.file).map_err(plain).context("cannot write"))
    }

    pub fn finish(mut self) -> Result<Finished> {
        self.with_file(|file| file.sync_all())?;
        Ok(self.finished)
    }
}

impl Finished {
    /// Where it can be read until it is committed.
    pub fn hidden_path(&self) -> &Path {
        &self.hidden
    }

    /// Gives the file the first of `paths`, all in its folder, that is free. It replaces nothing.
    pub fn commit_new(self, paths: impl IntoIterator<Item = PathBuf>) -> Result<PathBuf> {
        let Self { mut hidden, folders: _folders, path: first } = self;
        for path in paths.into_iter().filter(|path| !path.exists()) {
            match hidden.persist_noclobber(&path) {
                Ok(()) => return Ok(path),
                Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => hidden = failure.path,
                Err(failure) => return about(&path, || Err(plain(failure.error))),
            }
        }
        Err(anyhow!("{}: the name is taken", first.display()))
    }

    /// Gives the file its name, replacing any file there.
    pub fn commit(self) -> Result<()> {
        let Self { hidden, folders: _folders, path } = self;
        about(&path, || hidden.persist(&path).map_err(|failure| plain(failure.error)))
    }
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
