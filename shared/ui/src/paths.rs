//! Paths as people paste them, and as desktops pass them.

use percent_encoding::percent_decode_str;
use std::path::PathBuf;

/// One path a line: plain, quoted, from `~`, or a `file:` URI.
pub fn parse(text: &str) -> Vec<PathBuf> {
    let lines = text.lines().map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\0'));
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(one).collect()
}

fn one(line: &str) -> PathBuf {
    let unquoted =
        ['"', '\''].iter().find_map(|&quote| line.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(line);
    if let Some(rest) = unquoted.strip_prefix("file:") {
        // What stands between the slashes is a host name.
        let path = rest.strip_prefix("//").map_or(rest, |rest| &rest[rest.find('/').unwrap_or(0)..]);
        let path = if cfg!(windows) { path.trim_start_matches('/') } else { path };
        return from_bytes(percent_decode_str(path).collect());
    }
    let in_home = unquoted.strip_prefix("~/").zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
    in_home.unwrap_or_else(|| unquoted.into())
}

fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// The `text/uri-list` for one absolute path.
#[cfg(target_os = "linux")]
pub fn uri_list(path: &std::path::Path) -> String {
    use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.');
    format!("file://{}\r\n", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}

pub fn file_name(path: &std::path::Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_path() {
        let path = PathBuf::from("/my sounds/100% #1 é金🔔.wav");
        let (plain, uri) = (path.to_str().unwrap(), uri_list(&path));
        assert!(uri.is_ascii() && !uri.contains([' ', '#']));
        for text in [
            format!(" {plain}\n"),
            format!("\"{plain}\""),
            format!("# a comment\r\n{uri}"),
            uri.replace("//", "//localhost"),
        ] {
            assert_eq!(parse(&text), std::slice::from_ref(&path), "{text}");
        }
    }
}
