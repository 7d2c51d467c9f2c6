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
    let value: f64 = digits.replace(',', ".").replace('\u{2212}', "-").parse().ok()?;
    value.is_finite().then_some((value, unit.trim()))
}

/// A number in any unit, small enough to do sums with.
pub fn finite(text: &str) -> anyhow::Result<f32> {
    let value = number(text).map(|(value, _)| value as f32).filter(|value| value.abs() < 1e30);
    value.ok_or_else(|| anyhow::anyhow!("\"{}\" is not a number", excerpt(text)))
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
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || "/\\:*?\"<>|".contains(c);
    let words = text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let name = words[..words.floor_char_boundary(max_bytes)].trim_matches(['.', ' ']);
    if name.is_empty() { "Untitled" } else { name }.to_owned()
}
