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
        return from_bytes(percent_decode_str(uri_path(rest, cfg!(windows))).collect());
    }
    let in_home = unquoted.strip_prefix("~/").zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
    in_home.unwrap_or_else(|| unquoted.into())
}

/// The path in what follows `file:`.
fn uri_path(rest: &str, is_windows: bool) -> &str {
    let (host, path) =
        rest.strip_prefix("//").map_or(("", rest), |rest| rest.split_at(rest.find('/').unwrap_or(0)));
    match host {
        _ if !is_windows => path,
        "" | "localhost" => path.trim_start_matches('/'),
        drive if drive.ends_with(':') => &rest[2..],
        // A network share.
        _ => rest,
    }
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
    fn on_windows_a_uri_names_a_drive_or_a_share() {
        for rest in ["///C:/a.wav", "//localhost/C:/a.wav", "/C:/a.wav", "//C:/a.wav"] {
            assert_eq!(uri_path(rest, true), "C:/a.wav");
        }
        assert_eq!(uri_path("//server/sounds/a.wav", true), "//server/sounds/a.wav");
    }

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
