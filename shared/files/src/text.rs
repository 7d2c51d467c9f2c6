//! Text as editors and spreadsheets save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
/// Every kind of line ending becomes `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (_, [1..=255, 0, ..]) => UTF_16LE,
        (_, [0, 1..=255, ..]) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let text = encoding.decode(bytes).0;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

/// Splits "-1,5 dB" into a finite number and what follows it. A comma is a decimal mark.
pub fn number(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let numeric = |c: char| c.is_ascii_digit() || "+-\u{2212}.,eE".contains(c);
    let (digits, unit) = text.split_at(text.find(|c| !numeric(c)).unwrap_or(text.len()));
    let value: f64 =
        digits.parse().or_else(|_| digits.replace(',', ".").replace('\u{2212}', "-").parse()).ok()?;
    value.is_finite().then_some((value, unit.trim()))
}

/// A number in any unit, small enough to do sums with.
pub fn finite(text: &str) -> anyhow::Result<f32> {
    let is_small = |value: &f32| value.abs() < 1e30;
    if let Some(plain) = text.parse::<f64>().ok().map(|value| value as f32).filter(is_small) {
        return Ok(plain);
    }
    let whole =
        number(text).filter(|(_, unit)| !unit.starts_with(|c: char| c.is_ascii_digit() || "':".contains(c)));
    let value = whole.map(|(value, _)| value as f32).filter(is_small);
    value.ok_or_else(|| anyhow::anyhow!("\"{}\" is not a number", excerpt(text)))
}

/// The words of a name, in lower case and without its digits. `posX` and `METLImpt` have two each.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let is = |at: usize, case: fn(char) -> bool| letters.get(at).is_some_and(|&letter| case(letter));
    let mut spaced = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let follows_word = is(at.wrapping_sub(1), char::is_lowercase);
        let ends_capitals = is(at + 1, char::is_lowercase) && is(at + 2, char::is_lowercase);
        if letter.is_uppercase() && (follows_word || ends_capitals) {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// Whether any of `words` is in `list`, which has spaces between its own.
pub fn has_any(words: &[String], list: &str) -> bool {
    words.iter().any(|word| is_among(word, list))
}

pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed.eq_ignore_ascii_case(word))
}

/// `text` on one line and short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let mut short: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(40).is_some() {
        short.push('…');
    }
    short
}

/// `text` as a file name that every platform takes, of at most `max_bytes`.
pub fn file_name(text: &str, max_bytes: usize) -> String {
    // The mark on a device's name takes a byte.
    let name = no_device(name_part(text, max_bytes));
    if name.len() > max_bytes { no_device(name_part(text, max_bytes.saturating_sub(1))) } else { name }
}

/// `text` as a part of a file name, of at most `max_bytes`.
pub(crate) fn name_part(text: &str, max_bytes: usize) -> String {
    let is_gap = |c: char| c.is_whitespace() || is_forbidden(c);
    let words = text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let name = words[..words.floor_char_boundary(max_bytes)].trim_matches(['.', ' ']);
    if name.is_empty() { "Untitled" } else { name }.to_owned()
}

/// Whether Windows refuses it in a file name.
pub(crate) fn is_forbidden(c: char) -> bool {
    c.is_control() || "/\\:*?\"<>|".contains(c)
}

/// Whether Windows takes a file name for a device. It looks only at what stands before the first dot.
pub(crate) fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|port| port.chars().count() == 1 && "0123456789¹²³".contains(port));
    is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
}

/// `name`, with a hyphen after it if it is a device's. Presets travel between systems, so this is done on all.
pub(crate) fn no_device(mut name: String) -> String {
    if is_device(&name) {
        name.insert(name.find('.').unwrap_or(name.len()), '-');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn only_a_devices_name_is_marked() {
        for (typed, name) in [("CON", "CON-"), (" aux. ", "aux-"), ("Nul.v2", "Nul-.v2"), ("com¹", "com¹-")]
        {
            assert_eq!(file_name(typed, 200), name);
        }
        for name in ["Concrete", "Aux 2", "COM10", "LPT", "my.con"] {
            assert_eq!(file_name(name, 200), name);
        }
    }

    #[test]
    fn any_text_gives_a_name_that_windows_keeps() {
        let pieces = ["CON", "lpt", "1", ".", " ", ":", "\\", "\n", "é", "x"];
        let mut random = Random::new(1);
        for _ in 0..20_000 {
            let typed: String = (0..random.index(9)).map(|_| pieces[random.index(pieces.len())]).collect();
            let name = file_name(&typed, 9);
            assert!(!is_device(&name) && !name.ends_with(['.', ' ']), "{typed:?} gave {name:?}");
            assert!((1..=9).contains(&name.len()) && !name.contains(is_forbidden), "{typed:?} gave {name:?}");
        }
    }
}
