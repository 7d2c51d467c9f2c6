//! Parameters, described once for hosts, editors, presets and the command line.

pub(crate) mod common;
mod declare;
mod values;

use crate::Instrument;
#[doc(hidden)]
#[expect(deprecated)]
pub use crate::compat::{find_setting, space};
use anyhow::{Context, Result, ensure};
pub use common::{COMMON, Placement, Trigger, gain, key_pitch, room, seed};
pub use declare::{Choice, FromValue};
use rustle_files::text;
use rustle_files::timecode::{Clock, is_timecode};
pub use values::Values;

pub const MAX_PARAMS: usize = 48;
const AUTO: &str = "auto";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Param {
    /// Projects and scripts depend on it, and automation on the range. Neither ever changes.
    pub id: &'static str,
    pub name: &'static str,
    /// What the user will hear.
    pub help: &'static str,
    pub unit: &'static str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    /// Values are rounded to this many decimals, so that one that has been through a host's
    /// normalised range gives the same samples as one typed on the command line.
    pub decimals: u8,
    pub logarithmic: bool,
    /// If not empty, the value is an index into these.
    pub choices: &'static [&'static str],
    /// The least value is called `auto`, and leaves the value to the instrument.
    pub auto: bool,
    pub place: Place,
}

/// Where an editor has a parameter's control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Among the eight or fewer that show first.
    Main,
    More,
    Space,
    Picture,
}

impl Param {
    pub const fn number(name: &'static str, [min, max]: [f32; 2], default: f32, unit: &'static str) -> Self {
        Self {
            id: "",
            name,
            help: "",
            unit,
            min,
            max,
            default,
            decimals: 1,
            logarithmic: false,
            choices: &[],
            auto: false,
            place: Place::More,
        }
    }

    pub const fn percent(name: &'static str, default: f32) -> Self {
        Self::number(name, [0.0, 100.0], default, "%")
    }

    /// The first choice is the default.
    pub const fn choice(name: &'static str, choices: &'static [&'static str]) -> Self {
        Self { choices, decimals: 0, ..Self::number(name, [0.0, (choices.len() - 1) as f32], 0.0, "") }
    }

    pub const fn id(self, id: &'static str) -> Self {
        Self { id, ..self }
    }

    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub const fn decimals(self, decimals: u8) -> Self {
        Self { decimals, ..self }
    }

    pub const fn logarithmic(self) -> Self {
        Self { logarithmic: true, ..self }
    }

    pub const fn main(self) -> Self {
        Self { place: Place::Main, ..self }
    }

    pub const fn in_picture(self) -> Self {
        Self { place: Place::Picture, ..self }
    }

    pub const fn in_space(self) -> Self {
        Self { place: Place::Space, ..self }
    }

    pub const fn auto(self) -> Self {
        Self { auto: true, ..self }
    }

    /// The nearest value that the parameter can take.
    pub fn snap(&self, value: f64) -> f32 {
        let scale = 10f64.powi(self.decimals.into());
        // Adding zero turns -0 into 0.
        if value.is_nan() {
            self.default
        } else {
            (((value * scale).round() / scale) as f32).clamp(self.min, self.max) + 0.0
        }
    }

    /// The value's place from 0 to 1, on a knob or an automation lane.
    pub fn normalise(&self, value: f32) -> f32 {
        let [min, max, value] = [self.min, self.max, value].map(f64::from);
        (if self.logarithmic { (value / min).log(max / min) } else { (value - min) / (max - min) }) as f32
    }

    pub fn denormalise(&self, place: f32) -> f32 {
        let [min, max, place] = [self.min, self.max, place].map(f64::from);
        self.snap(if self.logarithmic { min * (max / min).powf(place) } else { min + (max - min) * place })
    }

    /// The value as the user sees it, without the unit.
    pub fn digits(&self, value: f32) -> String {
        let name =
            if self.auto && value == self.min { Some(&AUTO) } else { self.choices.get(value as usize) };
        name.map_or_else(|| value.to_string(), |&name| name.to_owned())
    }

    pub fn display(&self, value: f32) -> String {
        let unit = if self.auto && value == self.min { "" } else { self.unit };
        format!("{} {unit}", self.digits(value)).trim_end().to_owned()
    }

    /// The values that it takes, in words.
    pub fn range(&self) -> String {
        let numbered = self.choices.iter().position(|&choice| choice == "1");
        match (self.choices, numbered) {
            ([], _) if self.auto && self.min <= -self.max => {
                format!("{AUTO}, or up to ±{}", self.display(self.max))
            }
            ([], _) if self.auto => format!("{AUTO}, or up to {}", self.display(self.max)),
            ([], _) => format!("{} to {}", self.min, self.display(self.max)),
            ([.., last], Some(first)) => format!("{}, 1 to {last}", self.choices[..first].join(", ")),
            _ => self.choices.join(", "),
        }
    }

    /// Reads what [`Self::display`] writes. The unit may be left out, and case is ignored.
    pub fn parse(&self, typed: &str) -> Result<f32> {
        self.parse_with(typed, Clock::default())
    }

    /// The same. Seconds may be typed as timecode, which is a place on this clock's timeline.
    pub fn parse_with(&self, typed: &str, clock: Clock) -> Result<f32> {
        let refusal = || format!("{} takes {}, not \"{}\"", self.id, self.range(), text::excerpt(typed));
        if !self.choices.is_empty() {
            let typed = match (self.choices == SWITCH, typed.trim().to_lowercase().as_str()) {
                (true, "1" | "true" | "yes") => "on",
                (true, "0" | "false" | "no") => "off",
                _ => typed.trim(),
            };
            let index = self.choices.iter().position(|choice| choice.eq_ignore_ascii_case(typed));
            return index.map(|index| index as f32).with_context(refusal);
        }
        if self.auto && typed.trim().eq_ignore_ascii_case(AUTO) {
            return Ok(self.min);
        }
        if self.unit == "s" && typed.contains([':', ';']) {
            // What is in the first hour and long before the start is a length.
            let is_length = is_timecode(typed)
                && typed.trim().starts_with("00")
                && clock.position_s(typed)? < self.min.into();
            let seconds = if is_length { clock.timecode_s(typed)? } else { clock.position_s(typed)? };
            ensure!(
                (self.min..=self.max).contains(&(seconds as f32)),
                "{}, which is at {seconds:.3} s",
                refusal()
            );
            return Ok(self.snap(seconds));
        }
        let (value, unit) = text::number(typed).with_context(refusal)?;
        let value = match (unit.to_lowercase().as_str(), self.unit) {
            ("s", "ms") | ("khz", "Hz") => value * 1e3,
            ("ms", "s") => value / 1e3,
            (unit, own) if unit.is_empty() || unit.eq_ignore_ascii_case(own) => value,
            _ => f64::NAN,
        };
        ensure!((self.min..=self.max).contains(&(value as f32)), refusal());
        Ok(self.snap(value))
    }
}

pub const SWITCH: &[&str] = &["off", "on"];

/// All of an instrument's parameters, in the order of its [`Values`].
pub fn all<I: Instrument>() -> impl Iterator<Item = &'static Param> + Clone {
    const { assert!(I::PARAMS.len() + COMMON.len() <= MAX_PARAMS) };
    I::PARAMS.iter().chain(&COMMON)
}

/// Finds a parameter by id or name, ignoring case, spaces, hyphens and underscores.
pub fn find<I: Instrument>(name: &str) -> Result<(usize, &'static Param)> {
    find_among(I::ID, all::<I>(), name)
}

/// The same among `params`, with its place in them. `owner` is named in the error.
pub fn find_among(
    owner: &str,
    params: impl Iterator<Item = &'static Param> + Clone,
    name: &str,
) -> Result<(usize, &'static Param)> {
    let found = params
        .clone()
        .enumerate()
        .find(|(_, param)| same_name(param.id, name) || same_name(param.name, name));
    found.with_context(|| {
        let ids: Vec<_> = params.map(|param| param.id).collect();
        format!("{owner} has no parameter \"{}\"; it has {}", text::excerpt(name), ids.join(", "))
    })
}

pub(crate) fn same_name(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    letters(a) == letters(b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn values_survive_a_host_and_typed_entry_exactly() {
        let size = Param::number("Size", [25.0, 400.0], 100.0, "%").logarithmic().decimals(2);
        let mut random = Random::new(1);
        let grain = Param::number("Grain", [0.0, 50.0], 0.0, "ms").auto();
        for param in COMMON.iter().chain([&size, &grain]) {
            for _ in 0..5000 {
                let value = param.denormalise(random.unit());
                assert_eq!(param.denormalise(param.normalise(value)), value);
                assert_eq!(param.parse(&param.display(value)).unwrap(), value);
            }
            assert_eq!(param.denormalise(f32::NAN), param.default);
        }
    }

    #[test]
    fn typed_entry_is_lenient_about_form_and_strict_about_range() {
        let [gain, switch, ..] = COMMON;
        assert_eq!(gain.parse(" \u{2212}6,5DB").unwrap(), -6.5);
        assert_eq!(switch.parse("True").unwrap(), 1.0);
        for wrong in ["13", "3 Hz", "loud", "nan", ""] {
            assert!(gain.parse(wrong).unwrap_err().to_string().starts_with("gain takes -60 to 12 dB, not"));
        }
    }
}
