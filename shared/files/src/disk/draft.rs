//! A file that appears under its name only once it is whole.

use super::{about, plain, system};
use anyhow::{Context, Result, anyhow, ensure};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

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
            system::check_name(path)?;
            // Resolving a link writes through it, instead of replacing it.
            let linked = path.is_symlink().then(|| fs::canonicalize(path).ok()).flatten();
            let path = linked.unwrap_or_else(|| path.to_owned());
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
            folders.0.iter().try_for_each(|folder| system::check_name(folder))?;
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
        self.with_file(|file| system::flush(file))?;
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
            match system::rename_if_free(hidden, &path) {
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
        about(&path, || system::rename(hidden, &path).map_err(|failure| plain(failure.error)))
    }
}
