//! The steps of an atomic write that systems, network shares and memory cards each do in their own way.

use crate::text;
use anyhow::{Result, ensure};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;
use tempfile::{PathPersistError, TempPath};

/// On Windows an open file cannot be renamed or replaced, and virus scanners open each new one for a moment.
const RENAME_RETRIES: u32 = if cfg!(windows) { 20 } else { 0 };
const RETRY_AFTER: Duration = Duration::from_millis(100);
/// Windows gives one error for both.
const HELD_OR_DENIED: &str = "another program has the file open, or you may not replace it";

/// Refuses a last part of `path` that Windows would take for a device or a stream, or would silently change.
pub fn check_name(path: &Path) -> Result<()> {
    let Some(name) = path.file_name().filter(|_| cfg!(windows)).map(|name| name.to_string_lossy()) else {
        return Ok(());
    };
    ensure!(!text::is_device(&name), "Windows keeps the name \"{name}\" for a device");
    ensure!(!name.ends_with(['.', ' ']), "on Windows a name cannot end in a dot or a space");
    ensure!(!name.contains(text::is_forbidden), "on Windows a name cannot have any of : * ? \" < > |");
    Ok(())
}

/// Waits until the file is on the disk, as far as its file system will say.
pub fn flush(file: &File) -> io::Result<()> {
    let flushed = file.sync_all();
    // On macOS that was F_FULLFSYNC, which network shares refuse. Plain fsync still reports a full share.
    #[cfg(target_os = "macos")]
    let flushed = flushed.or_else(|error| match is_refusal(&error) {
        true => rustix::fs::fsync(file).map_err(io::Error::from),
        false => Err(error),
    });
    flushed.or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

/// Whether a file system lacks a call, rather than failed at it.
fn is_refusal(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [rustix::io::Errno::NOTSUP, rustix::io::Errno::NOTTY].map(rustix::io::Errno::raw_os_error);
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Replaces any file at `path`. Unlike `TempPath::persist`, it takes paths of over 260 characters on Windows.
pub fn rename(mut hidden: TempPath, path: &Path) -> Result<(), PathPersistError> {
    let is_held =
        |error: &io::Error| error.kind() == ErrorKind::PermissionDenied || crate::error::is_in_use(error);
    let mut renamed = fs::rename(&hidden, path);
    let mut retries = RENAME_RETRIES;
    while retries > 0 && renamed.as_ref().is_err_and(is_held) {
        std::thread::sleep(RETRY_AFTER);
        renamed = fs::rename(&hidden, path);
        retries -= 1;
    }
    hidden.disable_cleanup(renamed.is_ok());
    renamed.map_err(|error| {
        let is_unclear = cfg!(windows) && error.kind() == ErrorKind::PermissionDenied;
        let error = if is_unclear { io::Error::other(HELD_OR_DENIED) } else { error };
        PathPersistError { error, path: hidden }
    })
}

/// Fails with [`ErrorKind::AlreadyExists`] if there is a file at `path`.
pub fn rename_if_free(hidden: TempPath, path: &Path) -> Result<(), PathPersistError> {
    // On Windows, a failure of this marks the file as temporary, and replication then skips it.
    #[cfg(not(windows))]
    let hidden = match hidden.persist_noclobber(path) {
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => failure.path,
        done => return done,
    };
    // Shares and memory cards may have neither exclusive renames nor hard links. An empty file then claims the name.
    if let Err(error) = File::create_new(path) {
        return Err(PathPersistError { error, path: hidden });
    }
    rename(hidden, path).inspect_err(|_| _ = fs::remove_file(path))
}
