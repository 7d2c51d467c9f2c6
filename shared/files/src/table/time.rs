//! A table's column of time: which it is, and what it counts.

use super::{Row, Table, header, numbers};
use crate::text::{self, has_any, is_among};
use crate::timecode::{Clock, FrameRate, clock_time_s, is_timecode};
use anyhow::{Context, Result, bail, ensure};

const SECONDS: &str =
    "time times t timestamp seconds second sec secs s zeit temps tiempo start timecode tc smpte location";
/// Other units, and their seconds.
const UNITS: [(&str, f64); 4] = [
    ("ms msec millis milliseconds", 1e-3),
    ("us µs usec microseconds", 1e-6),
    ("ns nanoseconds", 1e-9),
    ("min minutes", 60.0),
];
const FRAMES: &str = "frame frames";
const SAMPLES: &str = "sample samples";
const BEATS: &str = "beat beats bar bars tick ticks";
/// Words that may stand beside those in the name of a column of time.
const FILLERS: &str =
    "in at of from since elapsed stamp number no nr num index idx count id fps hz khz k position pos";

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// This many each.
    Seconds(f64),
    /// At a rate that the table does not give.
    Frames,
    Samples,
    Beats,
}

#[derive(Clone, Copy)]
pub struct Time {
    pub column: usize,
    pub unit: Unit,
    /// It counts frames or samples, whether or not their rate is known.
    pub is_count: bool,
    /// What timecode is read by.
    pub clock: Clock,
}

fn is_time_word(word: &str) -> bool {
    [SECONDS, FRAMES, SAMPLES, BEATS]
        .into_iter()
        .chain(UNITS.map(|unit| unit.0))
        .any(|list| is_among(word, list))
}

/// Whether these words name a time and nothing else, unlike "decay time" or "sub frame".
pub fn is_named(words: &[String]) -> bool {
    words.iter().any(|word| is_time_word(word))
        && words.iter().all(|word| is_time_word(word) || is_among(word, FILLERS))
}

/// The first number in `text`, as a rate: "30 fps", "48 kHz" or "SampleRate=450".
fn rate_in(text: &str) -> Option<f64> {
    let digits = &text[text.find(|c: char| c.is_ascii_digit())?..];
    let whole = numbers::ungrouped(digits, Some(','));
    let (rate, unit) = text::number(&whole)?;
    Some(if unit.starts_with(['k', 'K']) { 1e3 * rate } else { rate })
        .filter(|rate| (1.0..1e7).contains(rate))
}

impl Table<'_> {
    /// The column whose name says that it is the time. Seconds go before frames.
    pub fn named_time(&self) -> Option<Time> {
        let numeric = || (0..self.columns.len()).filter(|&place| self.columns[place].has_numbers());
        let named =
            numeric().filter(|&place| is_named(&self.columns[place].words)).map(|place| self.time_in(place));
        let mentions = |&place: &usize| {
            let column = &self.columns[place];
            let is_lead = place == self.lead && column.words.iter().any(|word| is_time_word(word));
            is_lead
                || (column.rises && !self.columns[self.lead].rises && has_any(&column.words, "time seconds"))
        };
        let best = named
            .min_by_key(|time| (time.is_count || time.unit == Unit::Beats, !self.columns[time.column].rises));
        best.or_else(|| numeric().find(mentions).map(|place| self.time_in(place)))
    }

    /// That column as the time. It has seconds, unless its name says otherwise.
    pub fn time_in(&self, column: usize) -> Time {
        let has = |list: &str| has_any(&self.columns[column].words, list);
        let stated = self.rate(column);
        // Only the clock can say that the same rate is drop-frame.
        let is_stated = |rate: &FrameRate| stated.is_none_or(|stated| (rate.fps() - stated).abs() < 0.01);
        let rate = self.clock.rate.filter(is_stated).or_else(|| format!("{:.3}", stated?).parse().ok());
        let clock = Clock { rate, ..self.clock };
        let unit = if has(FRAMES) {
            clock.rate.map(FrameRate::fps).or(stated).map_or(Unit::Frames, |rate| Unit::Seconds(rate.recip()))
        } else if has(SAMPLES) {
            stated.map_or(Unit::Samples, |rate| Unit::Seconds(rate.recip()))
        } else if has(BEATS) {
            Unit::Beats
        } else {
            Unit::Seconds(UNITS.iter().find(|unit| has(unit.0)).map_or(1.0, |unit| unit.1))
        };
        Time { column, unit, is_count: has(FRAMES) || has(SAMPLES), clock }
    }

    /// Frames or samples in a second, from a column's name or from the rows above the header.
    pub fn rate(&self, column: usize) -> Option<f64> {
        let is_rate = |words: &[String]| {
            let is_of_rows = words.len() == 1 || has_any(words, "frame sample sampling data camera");
            has_any(words, "fps frequency framerate samplerate") || (has_any(words, "rate") && is_of_rows)
        };
        let name = &self.columns[column].name;
        let in_name =
            || rate_in(name).filter(|_| name.contains('@') || has_any(&text::words(name), "fps hz khz k at"));
        // Vicon gives it alone, under the name of the section.
        let alone = || match &self.preamble[..] {
            [section, rate, _, ..] if section.filled() == 1 && rate.filled() == 1 => {
                rate.cell(0).parse().ok()
            }
            _ => None,
        };
        let stated = || header::facts(&self.preamble, is_rate).find_map(rate_in);
        in_name().or_else(stated).or_else(alone).filter(|rate| (1.0..1e7).contains(rate))
    }
}

impl Time {
    /// Refuses a count that cannot be turned into seconds.
    pub fn check(self) -> Result<Self> {
        match self.unit {
            Unit::Samples => bail!(
                "its time is in samples, at no stated rate; call that column \"samples (48000 Hz)\", or give seconds"
            ),
            Unit::Beats => bail!("its time is in beats, and it has no tempo; give seconds"),
            _ => Ok(self),
        }
    }

    /// A row's time in seconds, or in frames if their rate is unknown. A cell can be "1.5", "1500 ms", "0:01.5", or
    /// timecode, which counts from midnight.
    pub fn of(self, row: &Row) -> Result<f64> {
        let cell = row.plain(self.column);
        ensure!(!cell.is_empty(), "the row has no time");
        if is_timecode(&cell) {
            return self.clock.timecode_s(&cell);
        }
        let time = text::number(&cell).and_then(|(value, own)| match (own, self.unit) {
            ("", Unit::Seconds(each)) => Some(scaled(value, each)),
            ("", _) => Some(value),
            (_, Unit::Frames) => None,
            ("s" | "sec" | "secs", _) => Some(value),
            _ if cell.contains(':') => clock_time_s(&cell),
            _ => UNITS.iter().find(|unit| is_among(own, unit.0)).map(|unit| scaled(value, unit.1)),
        });
        let wanted = if self.is_count { "a count of frames or samples" } else { "a time in seconds" };
        time.filter(|time| time.abs() < 1e17)
            .with_context(|| format!("\"{}\" is not {wanted}", text::excerpt(&cell)))
    }
}

/// Dividing by a whole rate gives exactly the number that typing the seconds would.
fn scaled(count: f64, seconds_each: f64) -> f64 {
    let rate = seconds_each.recip();
    if (rate - rate.round()).abs() < 1e-6 * rate { count / rate.round() } else { count * seconds_each }
}
