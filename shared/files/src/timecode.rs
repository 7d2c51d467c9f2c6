//! SMPTE timecode, and positions on a timeline as people type them.

use crate::{notes, text};
use anyhow::{Context, Error, Result, ensure};
use serde::{Deserialize, Serialize};
use std::fmt;

pub const HOUR_S: f64 = 3600.0;
/// NTSC's rates are slower than their names by this factor.
const PULL_DOWN: f64 = 1000.0 / 1001.0;

/// Frames in a second, and how timecode counts them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct FrameRate {
    /// The frames in one of timecode's seconds.
    nominal: u32,
    is_pulled_down: bool,
    /// Some frames' numbers are left out, so that timecode keeps up with the clock.
    is_drop: bool,
}

impl FrameRate {
    pub const FILM: Self = Self { nominal: 24, is_pulled_down: false, is_drop: false };
    const DROP: Self = Self { nominal: 30, is_pulled_down: true, is_drop: true };
    /// For a menu.
    pub const USUAL: [&str; 12] =
        ["23.976", "24", "25", "29.97", "29.97df", "30", "47.952", "48", "50", "59.94", "59.94df", "60"];

    pub fn fps(self) -> f64 {
        f64::from(self.nominal) * if self.is_pulled_down { PULL_DOWN } else { 1.0 }
    }

    pub fn is_drop(self) -> bool {
        self.is_drop
    }

    /// As a ratio of whole numbers.
    pub fn ratio(self) -> [u32; 2] {
        if self.is_pulled_down { [1000 * self.nominal, 1001] } else { [self.nominal, 1] }
    }

    /// The numbers that are left out at the start of nine minutes in ten.
    fn dropped(self) -> u64 {
        if self.is_drop { u64::from(self.nominal) / 15 } else { 0 }
    }

    /// From hours, minutes, seconds and frames.
    fn seconds(self, [hours, minutes, seconds, frames]: [u64; 4]) -> Result<f64> {
        let nominal = u64::from(self.nominal);
        ensure!(hours < 24 && minutes < 60 && seconds < 60, "timecode ends at 23:59:59");
        ensure!(frames < nominal, "at {self} frames a second, the last frame of a second is {}", nominal - 1);
        let is_left_out = seconds == 0 && minutes % 10 != 0 && frames < self.dropped();
        ensure!(!is_left_out, "drop-frame timecode leaves that frame's number out");
        let all_minutes = 60 * hours + minutes;
        let count = (60 * all_minutes + seconds) * nominal + frames
            - self.dropped() * (all_minutes - all_minutes / 10);
        Ok(count as f64 / self.fps())
    }

    /// Of the frame in which a time after midnight falls.
    pub fn timecode(self, time_s: f64) -> String {
        let nominal = u64::from(self.nominal);
        // A time that was rounded to a millisecond is still in its frame.
        let count = ((time_s + 1e-3) * self.fps()).floor().max(0.0) as u64;
        let short_minute = 60 * nominal - self.dropped();
        let ten_minutes = 10 * short_minute + self.dropped();
        let short_minutes =
            9 * (count / ten_minutes) + (count % ten_minutes).saturating_sub(self.dropped()) / short_minute;
        let number = count.saturating_add(self.dropped() * short_minutes);
        let (seconds, mark) = (number / nominal, if self.is_drop { ';' } else { ':' });
        format!(
            "{:02}:{:02}:{:02}{mark}{:02}",
            seconds / 3600 % 24,
            seconds / 60 % 60,
            seconds % 60,
            number % nominal
        )
    }

    /// When the hour of timecode began that `time_s` is in.
    pub fn hour_of(self, time_s: f64) -> f64 {
        let hour_s = self.seconds([1, 0, 0, 0]).unwrap_or(HOUR_S);
        ((time_s + 1e-6) / hour_s).floor() * hour_s
    }
}

impl std::str::FromStr for FrameRate {
    type Err = Error;

    /// Such as "25", "23.98" or "29.97 df".
    fn from_str(typed: &str) -> Result<Self> {
        let refusal =
            || format!("\"{}\" is not a frame rate, such as 23.976, 25 or 29.97df", text::excerpt(typed));
        let (fps, suffix) =
            text::number(typed).filter(|(fps, _)| (1.0..=1000.0).contains(fps)).with_context(refusal)?;
        let words = text::words(&suffix.to_lowercase());
        ensure!(words.iter().all(|word| text::is_among(word, "fps df drop frame ndf nd non")), refusal());
        let is_pulled_down = fps != fps.round();
        ensure!(!is_pulled_down || (fps - fps.round() * PULL_DOWN).abs() < 0.006, refusal());
        let is_drop = text::has_any(&words, "df drop") && !text::has_any(&words, "non");
        let rate = Self { nominal: fps.round() as u32, is_pulled_down, is_drop };
        ensure!(!is_drop || rate.nominal.is_multiple_of(30), "only 29.97 and 59.94 have drop-frame timecode");
        Ok(rate)
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", (1e3 * self.fps()).round() / 1e3, if self.is_drop { "df" } else { "" })
    }
}

impl TryFrom<String> for FrameRate {
    type Error = Error;

    fn try_from(typed: String) -> Result<Self> {
        typed.parse()
    }
}

impl From<FrameRate> for String {
    fn from(rate: FrameRate) -> Self {
        rate.to_string()
    }
}

/// Whether it has the four fields of timecode.
pub fn is_timecode(typed: &str) -> bool {
    fields(typed).is_some()
}

fn fields(typed: &str) -> Option<[u64; 4]> {
    let number = |field: &str| field.parse().ok().filter(|_| field.bytes().all(|byte| byte.is_ascii_digit()));
    typed.trim().split([':', ';']).map(number).collect::<Option<Vec<u64>>>()?.try_into().ok()
}

/// What is known of a timeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Clock {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<FrameRate>,
    /// The timecode of its first sample, in seconds after midnight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_s: Option<f64>,
}

impl Clock {
    pub fn rate_or_film(self) -> FrameRate {
        self.rate.unwrap_or(FrameRate::FILM)
    }

    /// The rate that timecode is read at. A semicolon marks drop-frame.
    pub fn rate_of(self, timecode: &str) -> Result<FrameRate> {
        let rate = self.rate.unwrap_or_else(|| {
            let rate = if timecode.contains(';') { FrameRate::DROP } else { FrameRate::FILM };
            notes::say(format!("timecode is taken at {rate} frames a second, since no rate was given"));
            rate
        });
        let can_drop = rate.nominal.is_multiple_of(30);
        ensure!(
            can_drop || !timecode.contains(';'),
            "a semicolon marks drop-frame timecode, which {rate} frames a second has not"
        );
        Ok(FrameRate { is_drop: rate.is_drop || timecode.contains(';'), ..rate })
    }

    /// Seconds after midnight.
    pub fn timecode_s(self, typed: &str) -> Result<f64> {
        let seconds =
            || self.rate_of(typed)?.seconds(fields(typed).context("it should be like 01:00:12:10")?);
        seconds().with_context(|| format!("\"{}\" is not timecode", text::excerpt(typed)))
    }

    /// Seconds on the timeline, from timecode, "1:02.5" or "62.5". Without a start, the timeline begins on the timecode's hour.
    pub fn position_s(self, typed: &str) -> Result<f64> {
        if !is_timecode(typed) {
            return clock_time_s(typed).with_context(|| {
                format!("\"{}\" is neither seconds nor timecode such as 01:00:12:10", text::excerpt(typed))
            });
        }
        let time_s = self.timecode_s(typed)?;
        Ok(time_s - self.start_s.unwrap_or(self.rate_of(typed)?.hour_of(time_s)))
    }

    /// Of a position on the timeline.
    pub fn timecode(self, position_s: f64) -> String {
        self.rate_or_film().timecode(position_s + self.start_s.unwrap_or(0.0))
    }
}

/// From "62.5", "62.5 s", "1:02.5" or "0:01:02.5".
pub fn clock_time_s(typed: &str) -> Option<f64> {
    let typed = typed.trim();
    let (sign, unsigned) = typed.strip_prefix('-').map_or((1.0, typed), |rest| (-1.0, rest));
    let part = |part: &str| {
        text::number(part)
            .and_then(|(value, unit)| (value >= 0.0 && ["", "s"].contains(&unit)).then_some(value))
    };
    let total = unsigned.split(':').try_fold(0.0, |total, own| Some(60.0 * total + part(own)?))?;
    Some(sign * total).filter(|total| total.abs() < 1e17 && unsigned.matches(':').count() <= 2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    fn at(rate: &str) -> Clock {
        Clock { rate: Some(rate.parse().unwrap()), start_s: None }
    }

    #[test]
    fn timecode_counts_its_rates_frames() {
        for (rate, timecode, frames) in [
            ("24", "01:00:12:10", 86_698),
            ("23.98", "01:00:00:00", 86_400),
            ("29.97", "01:00:00:00", 108_000),
            ("29.97", "01:00:00;00", 107_892),
            ("29.97 DF", "00:01:00:02", 1800),
            ("29.97df", "00:10:00;00", 17_982),
            ("59.94df", "00:01:00;04", 3600),
        ] {
            let clock = at(rate);
            let counted = clock.timecode_s(timecode).unwrap() * clock.rate_or_film().fps();
            assert!((counted - f64::from(frames)).abs() < 1e-6, "{timecode} at {rate}: {counted}");
        }
        assert!((at("23.976").timecode_s("01:00:00:00").unwrap() - 3603.6).abs() < 1e-9);
        for (rate, timecode) in
            [("24", "00:00:00:24"), ("29.97df", "00:01:00;01"), ("25", "00:00:01;00"), ("24", "1:2:3")]
        {
            assert!(at(rate).timecode_s(timecode).is_err(), "{timecode} at {rate}");
        }
    }

    #[test]
    fn every_frame_comes_back_from_its_timecode() {
        let mut random = Random::new(1);
        for name in FrameRate::USUAL {
            let (clock, rate) = (at(name), at(name).rate_or_film());
            assert_eq!(rate.to_string(), name);
            for frame in (0..20_000).chain((0..2000).map(|_| random.index(2_000_000))) {
                let time_s = frame as f64 / rate.fps();
                assert!(
                    (clock.timecode_s(&rate.timecode(time_s)).unwrap() - time_s).abs() < 1e-6,
                    "{frame} at {name}"
                );
            }
        }
    }

    #[test]
    fn a_position_counts_from_the_start_or_else_from_the_hour() {
        let session = Clock { start_s: Some(3598.0), ..at("25") };
        let positions = [
            at("25").position_s("01:00:12:10"),
            session.position_s("01:00:12:10"),
            session.position_s("1:02.5"),
        ];
        assert_eq!(
            positions.map(|position| (1e3 * position.unwrap()).round()),
            [12_400.0, 14_400.0, 62_500.0]
        );
    }
}
