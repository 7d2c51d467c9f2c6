//! Splits a table's text into cells, and finds what separates them.
//!
//! The `csv` crate lets one stray quote in a remark swallow the rows after it, so quotes are followed here only if they close.

use super::numbers;
use crate::timecode::is_timecode;
use std::borrow::Cow;

/// In the order that wins a tie. A space stands for any run of spaces and tabs.
const DELIMITERS: [char; 5] = ['\t', ';', '|', ' ', ','];
/// Enough for an animation's most points.
pub const MAX_COLUMNS: usize = 4_000_000;
const TIMECODE_BYTES: usize = "01:00:00;00".len();
const MAX_QUOTED_BYTES: usize = 4096;
/// How much of a table shows its delimiter and its shape.
const SAMPLE_BYTES: usize = 1 << 18;
pub const SAMPLE_ROWS: usize = 1000;

/// A line that is not blank, or several if a quoted cell runs on.
pub struct Record<'a> {
    pub line: usize,
    pub text: &'a str,
    /// Trimmed, and without quotes or comments.
    pub cells: Vec<Cow<'a, str>>,
    /// It begins with `#`, though it may still be the header.
    pub is_comment: bool,
}

impl Record<'_> {
    /// Empty past its end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The columns in which it has a number.
    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.is_comment && numbers::is_one(&self.cells[column]))
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

#[derive(Clone)]
pub struct Records<'a> {
    rest: &'a str,
    line: usize,
    pub delimiter: char,
}

impl<'a> Records<'a> {
    pub fn with(content: &'a str, delimiter: char) -> Self {
        Self { rest: content, line: 1, delimiter }
    }

    /// With the delimiter that leaves most of the table's digits in cells that are plain numbers.
    pub fn new(content: &'a str) -> Self {
        let sample = &content[..content.floor_char_boundary(SAMPLE_BYTES)];
        let score = |delimiter: &char| {
            let (mut digits, mut cells, mut stray_digits) = (0, 0, 0);
            for record in Self::with(sample, *delimiter).take(SAMPLE_ROWS) {
                let numbers: Vec<usize> = record.numbers().collect();
                let is_split = record.cells.len() > 1;
                let bytes = numbers.iter().flat_map(|&column| record.cell(column).bytes());
                let own = if is_split { bytes.filter(u8::is_ascii_digit).count() } else { 0 };
                // A title has few numbers, and none first.
                if is_split && (numbers.first() == Some(&0) || 2 * numbers.len() >= record.filled()) {
                    digits += own;
                    cells += numbers.len();
                } else {
                    stray_digits += own;
                }
            }
            // So has every row of a list of markers.
            let stray_digits = if digits == 0 { stray_digits } else { 0 };
            // Spaces split whatever tabs do, and a little more in titles. They and commas may also be parts of numbers.
            let digits = if *delimiter == ' ' { digits - digits / 20 } else { digits };
            (digits, stray_digits, !matches!(delimiter, ' ' | ','), cells)
        };
        Self::with(content, DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(','))
    }

    fn is_delimiter(&self, c: char) -> bool {
        c == self.delimiter || (self.delimiter == ' ' && c == '\t')
    }

    fn skip_padding(&mut self) {
        self.rest = self.rest.trim_start_matches(|c| c == ' ' || (c == '\t' && self.delimiter != '\t'));
    }

    /// The inside of the quotes that begin here, if they close at the end of a cell and hold no row of the table.
    fn quoted(&self) -> Option<&'a str> {
        let inside = self.rest.strip_prefix('"')?;
        let inside = &inside[..inside.floor_char_boundary(MAX_QUOTED_BYTES)];
        let mut end = inside.find('"')?;
        while inside[end..].starts_with("\"\"") {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let next = inside[end + 1..].chars().find(|&c| c != ' ' || self.delimiter == ' ');
        let is_row =
            |line: &str| line.split_once(self.delimiter).is_some_and(|(first, _)| numbers::is_one(first));
        let holds_row = self.delimiter != ' ' && inside[..end].lines().skip(1).any(is_row);
        (next.is_none_or(|c| c == '\n' || self.is_delimiter(c)) && !holds_row).then(|| &inside[..end])
    }

    /// Moves past a cell that is only digits, signs and points. Nearly all of a large table's are.
    fn plain_number(&mut self) -> Option<&'a str> {
        let length = self.rest.bytes().position(|byte| !matches!(byte, b'0'..=b'9' | b'.' | b'-'))?;
        let (number, rest) = self.rest.split_at(length);
        (length > 0 && rest.starts_with(['\n', self.delimiter])).then(|| {
            self.rest = rest;
            number
        })
    }

    /// Moves to the delimiter or the line's end. The flag is true if a comment takes the rest of the line.
    fn cell(&mut self) -> (Cow<'a, str>, bool) {
        self.skip_padding();
        let quoted = self.quoted();
        // Drop-frame timecode has semicolons of its own.
        let timecode = self.rest.get(..TIMECODE_BYTES).filter(|_| self.delimiter == ';').filter(|start| {
            start.split([':', ';']).all(|field| field.len() == 2)
                && start.contains(':')
                && is_timecode(start)
                && !self.rest[TIMECODE_BYTES..].starts_with(|c: char| c.is_ascii_digit() || c == '.')
        });
        let from = quoted.map_or(timecode.map_or(0, str::len), |inside| inside.len() + 2);
        let length =
            self.rest[from..].find(|c| c == '\n' || self.is_delimiter(c)).unwrap_or(self.rest.len() - from);
        let (raw, rest) = self.rest.split_at(from + length);
        self.rest = rest;
        if let Some(inside) = quoted {
            self.line += inside.matches('\n').count();
            let cell = if inside.contains('"') {
                inside.trim().replace("\"\"", "\"").into()
            } else {
                inside.trim().into()
            };
            return (cell, false);
        }
        let (kept, has_comment) = match raw.split_once('#') {
            // "Frame#" and "take #3" are no comments.
            Some((before, _)) if !is_spreadsheet_error(raw.trim()) => {
                (before, before.trim().is_empty() || numbers::is_one(before.trim()))
            }
            _ => (raw, false),
        };
        (kept.trim().trim_matches(['"', '\'']).trim().into(), has_comment)
    }

    fn record(&mut self) -> Record<'a> {
        let (start, line) = (self.rest, self.line);
        self.skip_padding();
        let first = self.rest.split(|c| c == '\n' || self.is_delimiter(c)).next().unwrap_or_default();
        let is_comment = first.starts_with('#') && !is_spreadsheet_error(first);
        if is_comment {
            self.rest = self.rest.trim_start_matches('#');
        }
        let mut cells = Vec::new();
        loop {
            let (cell, is_last) =
                self.plain_number().map_or_else(|| self.cell(), |number| (number.into(), false));
            cells.extend((self.delimiter != ' ' || !cell.is_empty()).then_some(cell));
            if is_last || cells.len() > MAX_COLUMNS || !self.rest.starts_with(|c| self.is_delimiter(c)) {
                break;
            }
            self.rest = &self.rest[1..];
        }
        self.rest = self.rest.split_once('\n').map_or("", |(_, next)| next);
        self.line += 1;
        Record { line, text: start[..start.len() - self.rest.len()].trim(), cells, is_comment }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        while !self.rest.is_empty() {
            let record = self.record();
            if record.filled() > 0 {
                return Some(record);
            }
        }
        None
    }
}

/// Such as `#VALUE!` or `#N/A`: a bad cell, and no comment.
fn is_spreadsheet_error(cell: &str) -> bool {
    cell.starts_with('#')
        && cell == cell.to_uppercase()
        && cell.contains(['!', '?', '/'])
        && !cell.contains(' ')
}
