//! Errors as users read them.

use anyhow::anyhow;
use std::io;

/// The system's words for an error, without its number.
pub fn plain(error: io::Error) -> anyhow::Error {
    let text = error.to_string();
    let cause = text.split(" (os error").next().unwrap_or(&text);
    anyhow!("{}", cause.to_lowercase())
}
