//! Errors as users read them.

use anyhow::anyhow;
use std::io::{self, ErrorKind};

const IN_USE: &str = "another program has the file open; close it there, or choose another name";

/// Windows' ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION.
pub(crate) fn is_in_use(error: &io::Error) -> bool {
    cfg!(windows) && matches!(error.raw_os_error(), Some(32 | 33))
}

/// The system's words for an error, without its number. The commonest are the same on every system.
pub fn plain(error: io::Error) -> anyhow::Error {
    let text = error.to_string();
    let cause = match error.kind() {
        _ if is_in_use(&error) => IN_USE,
        ErrorKind::NotFound if cfg!(windows) => "no such file or directory",
        ErrorKind::PermissionDenied if cfg!(windows) => "permission denied",
        _ => text.split(" (os error").next().unwrap_or(&text),
    };
    anyhow!("{}", cause.trim_end().trim_end_matches('.').to_lowercase())
}
