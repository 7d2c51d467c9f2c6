//! Curves: rows of seconds and value.

use crate::text;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
#[cfg(feature = "disk")]
use {crate::disk, std::path::Path};

#[cfg(feature = "disk")]
const LIMIT_MB: u64 = 64;

/// Points in order of time. Two at one time make a jump.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    pub points: Vec<(f64, f32)>,
}

impl Curve {
    /// Becomes `old`, unless it has points of its own.
    pub fn or_keep(&mut self, old: &Self) {
        if self.is_empty() {
            self.clone_from(old);
        }
    }

    /// Reads a CSV or similar file. `value` turns the text of a second cell into a number.
    #[cfg(feature = "disk")]
    pub fn read(path: &Path, value: impl Fn(&str) -> Result<f32>) -> Result<Self> {
        disk::about(path, || Self::parse(&text::decode(&disk::read(path, LIMIT_MB, "a curve")?), value))
    }

    /// Cells are separated by tabs, semicolons, bars, commas or spaces. Comments that start with
    /// `#`, titles above the first row of numbers and columns of remarks are skipped.
    pub fn parse(content: &str, value: impl Fn(&str) -> Result<f32>) -> Result<Self> {
        let mut points: Vec<(f64, f32)> = Vec::new();
        let (mut splitter, mut header) = (None, Header::default());
        for (number, line) in (1..).zip(content.lines()) {
            let line = without_comment(line).trim();
            if line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c)) {
                continue;
            }
            let delimiter = splitter.unwrap_or_else(|| delimiter(line));
            let cells = split(line, delimiter);
            if points.is_empty() && cells.iter().take(2).all(|cell| text::number(cell).is_none()) {
                header = Header::new(&cells);
                continue;
            }
            splitter = Some(delimiter);
            let point = || {
                let (time, cell) = header.pick(&cells).with_context(|| {
                    format!("expected seconds and one value, not \"{}\"", text::excerpt(line))
                })?;
                let time = seconds(time, header.in_ms)
                    .with_context(|| format!("\"{}\" is not a time in seconds", text::excerpt(time)))?;
                ensure!(
                    points.last().is_none_or(|last| last.0 <= time),
                    "{time} s is earlier than the row before it"
                );
                Ok((time, value(cell)?))
            };
            points.push(point().with_context(|| format!("line {number}"))?);
        }
        ensure!(!points.is_empty(), "there are no rows of seconds and value");
        Ok(Self { points })
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// Whether it is as a curve editor makes it: in order, and from 0 to 1 on both axes.
    pub fn is_within_unit_square(&self) -> bool {
        self.points.is_sorted_by_key(|point| point.0)
            && self.points.iter().all(|(x, y)| (0.0..=1.0).contains(x) && (0.0..=1.0).contains(y))
    }

    /// Douglas and Peucker's thinning: a point stays wherever leaving it out would err by more than `tolerance`.
    #[must_use]
    pub fn thinned(&self, tolerance: f32) -> Self {
        let (mut points, mut spans) = (Vec::from_iter(self.points.first().copied()), Vec::new());
        // Cutting it up first bounds the work on a long curve.
        let last = self.points.len().saturating_sub(1);
        spans.extend((0..last).step_by(1024).rev().map(|from| (from, last.min(from + 1024))));
        while let Some((from, to)) = spans.pop() {
            let chord = Self { points: vec![self.points[from], self.points[to]] };
            let error = |index: &usize| (self.points[*index].1 - chord.at(self.points[*index].0)).abs();
            match (from + 1..to)
                .max_by(|a, b| error(a).total_cmp(&error(b)))
                .filter(|worst| error(worst) > tolerance)
            {
                Some(worst) => spans.extend([(worst, to), (from, worst)]),
                None => points.push(self.points[to]),
            }
        }
        Self { points }
    }

    pub fn end_s(&self) -> f64 {
        self.points.last().map_or(0.0, |last| last.0)
    }

    /// The value of the last point at or before `time_s`, or of the first point.
    pub fn held_at(&self, time_s: f64) -> f32 {
        let passed = self.points.partition_point(|point| point.0 <= time_s);
        self.points.get(passed.saturating_sub(1)).map_or(0.0, |point| point.1)
    }

    /// The value on straight lines between the points, and level beyond them.
    pub fn at(&self, time_s: f64) -> f32 {
        let passed = self.points.partition_point(|point| point.0 <= time_s);
        match self.points.get(passed.wrapping_sub(1)).zip(self.points.get(passed)) {
            Some((from, to)) => from.1 + (to.1 - from.1) * ((time_s - from.0) / (to.0 - from.0)) as f32,
            None => self.held_at(time_s),
        }
    }
}

/// What the row above the numbers says of the time column.
#[derive(Default)]
struct Header {
    time_is_second: bool,
    in_ms: bool,
}

impl Header {
    fn new(cells: &[String]) -> Self {
        let has = |column: usize, words: &[&str]| {
            cells.get(column).is_some_and(|cell| {
                cell.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word))
            })
        };
        let time_is_second =
            has(1, &["time", "seconds"]) && !has(0, &["time", "seconds", "sec", "s", "t", "ms"]);
        Self { time_is_second, in_ms: has(time_is_second.into(), &["ms", "milliseconds"]) }
    }

    /// A row's time and value. A third number would leave it unclear which is meant.
    fn pick<'a>(&self, cells: &'a [String]) -> Option<(&'a str, &'a str)> {
        let [first, second, rest @ ..] = cells else { return None };
        let pair = if self.time_is_second { (&second[..], &first[..]) } else { (&first[..], &second[..]) };
        rest.iter().all(|cell| text::number(cell).is_none()).then_some(pair)
    }
}

/// A spreadsheet's error, such as `#VALUE!` or `#N/A`, is a bad cell and no comment.
pub(crate) fn without_comment(line: &str) -> &str {
    let Some((before, after)) = line.split_once('#') else { return line };
    let word = after.split([',', ';', '\t', '|', '"', ' ']).next().unwrap_or_default();
    if word == word.to_uppercase() && word.contains(['!', '?', '/']) { line } else { before }
}

pub(crate) fn delimiter(line: &str) -> u8 {
    let spaced_decimal_commas = line.split_whitespace().count() == 2
        && line
            .split_whitespace()
            .all(|cell| text::number(cell).is_some_and(|(_, unit)| unit.is_empty()) && !cell.ends_with(','));
    let found = b"\t;|,".iter().copied().find(|&mark| line.contains(char::from(mark)));
    found.filter(|&mark| mark != b',' || !spaced_decimal_commas).unwrap_or(b' ')
}

/// The line's cells, without empty ones at either end.
pub(crate) fn split(line: &str, delimiter: u8) -> Vec<String> {
    let mut cells: Vec<String> = if delimiter == b' ' {
        line.split_whitespace().map(String::from).collect()
    } else if line.contains('"') {
        let mut reader =
            csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).from_reader(line.as_bytes());
        reader.records().flatten().next().unwrap_or_default().iter().map(String::from).collect()
    } else {
        line.split(char::from(delimiter)).map(String::from).collect()
    };
    cells.iter_mut().for_each(|cell| *cell = cell.trim().trim_matches(['"', '\'']).trim().to_owned());
    let end = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    cells.into_iter().take(end).skip_while(String::is_empty).collect()
}

/// Reads "1.5", "1.5 s", "1500 ms" or "0:01.5". A bare number is in seconds, unless `in_ms`.
pub(crate) fn seconds(cell: &str, in_ms: bool) -> Option<f64> {
    let plain = |part: &str| text::number(part).filter(|(_, unit)| unit.is_empty()).map(|(value, _)| value);
    let time_s = match text::number(cell)? {
        (value, "") if in_ms => Some(value / 1000.0),
        (value, "" | "s" | "sec") => Some(value),
        (value, "ms") => Some(value / 1000.0),
        // Four parts would be timecode, whose frame rate is unknown.
        _ if cell.matches(':').count() <= 2 => {
            cell.split(':').try_fold(0.0, |total, part| Some(total * 60.0 + plain(part)?))
        }
        _ => None,
    };
    time_s.filter(|time_s| time_s.abs() < 1e17)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(bytes: &[u8]) -> Result<Curve> {
        Curve::parse(&text::decode(bytes), |cell| Ok(text::number(cell).context("no number")?.0 as f32))
    }

    #[test]
    fn one_curve_however_it_was_saved() {
        let utf16: Vec<u8> = "\u{feff}0\t10\r\n1.5\t20.5".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let files: [&[u8]; 10] = [
            b"0,10\n1.5,20.5\n",
            b"\xef\xbb\xbfseconds,value\r\n0, 10\r\n\r\n1.5, 20.5\r\n,,\r\n",
            b"sep=;\nDur\xe9e;Valeur\n0;10\n1,5;20,5",
            b"\"0\",\"10\"\r\"1,5\",\"20,5\"\r",
            b"# a ramp\n0,0   10,0\n1,5 20,5 # top",
            b"Take 3, final\ntime (ms),speed\n0,10,\n1500,20.5,",
            b"0:00,10%\n0:01.5,20.5%",
            b"0e0|1e1\n1.5 s|20.5",
            b"speed,seconds,remark\n10,0,start\n20.5,1.5,\"fast, loud\"",
            &utf16,
        ];
        for file in files {
            assert_eq!(parse(file).unwrap().points, [(0.0, 10.0), (1.5, 20.5)], "{}", file.escape_ascii());
        }
    }

    #[test]
    fn a_bad_row_is_named() {
        for (file, cause) in [
            ("0,1\n1,5,2,5", "line 2: expected seconds and one value"),
            ("1,1\n0,1", "line 2: 0 s is earlier"),
            ("O.5,1\n1,2", "line 1: \"O.5\" is not a time"),
            ("0,1\nnan,1", "line 2: \"nan\" is not a time"),
            ("#VALUE!,1\n1,2", "line 1: \"#VALUE!\" is not a time"),
            ("time,value", "no rows"),
        ] {
            let message = format!("{:#}", parse(file.as_bytes()).unwrap_err());
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn interpolates_jumps_and_holds_its_ends() {
        let curve = Curve { points: vec![(1.0, 0.0), (2.0, 10.0), (2.0, 50.0)] };
        assert_eq!([0.0, 1.5, 2.0, 9.0].map(|time| curve.at(time)), [0.0, 5.0, 50.0, 50.0]);
        assert_eq!(curve.held_at(1.9), 0.0);
    }
}
