//! Numbers the files of `render --takes`, so that none that is already in the folder is lost.

use anyhow::Result;
use rustle_files::broadcast;
use rustle_files::disk::Finished;
use rustle_files::ucs::Label;
use std::path::{Path, PathBuf};

pub struct Batch<'a> {
    folder: &'a Path,
    label: &'a Label,
    /// How long numbers are, so that the files sort in order.
    digits: usize,
}

impl<'a> Batch<'a> {
    pub fn new(folder: &'a Path, label: &'a Label, count: usize) -> Self {
        Self { folder, label, digits: count.to_string().len().max(2) }
    }

    pub fn path(&self, number: usize) -> PathBuf {
        self.folder.join(self.label.file_name(number, self.digits))
    }

    /// `path` if that is free, and otherwise a name beside it that is. Errors in writing speak of it.
    pub fn draft_path(path: &Path) -> PathBuf {
        let names =
            std::iter::successors(Some(path.to_owned()), |taken| Some(taken.with_added_extension("new")));
        names.into_iter().find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
    }

    /// Gives the files numbers in a row, and returns the first. They go where an earlier run left the same takes, and
    /// otherwise after the highest number in the folder.
    pub fn commit(&self, files: Vec<Finished>) -> Result<usize> {
        let is_free = |number: usize| self.path(number).symlink_metadata().is_err();
        let is_same =
            |number: usize, file: &Finished| broadcast::is_same_take(file.hidden_path(), &self.path(number));
        let fits = |&first: &usize| {
            let places = || (first..).zip(&files);
            let is_a_rerun = first == 1 || is_same(first, &files[0]);
            is_a_rerun
                && places().all(|(number, file)| is_free(number) || is_same(number, file))
                && places().any(|(number, _)| !is_free(number))
        };
        let next = self.label.next_number(self.folder);
        let first = (1..next).find(fits).unwrap_or(next);
        for (number, file) in (first..).zip(files) {
            // Another run may have taken the name meanwhile.
            if !is_same(number, &file) {
                file.commit_new((number..).map(|number| self.path(number)))?;
            }
        }
        Ok(first)
    }
}
