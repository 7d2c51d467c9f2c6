//! Parameters, described once for hosts, editors, presets and the command line.

use crate::Instrument;
use anyhow::{Context, Result, ensure};
use rustle_files::text;
use serde_json::Value;
use std::collections::BTreeMap;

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

/// Every instrument has these, and the shell applies them.
pub const COMMON: [Param; 6] = [
    Param::number("Gain", [-60.0, 12.0], 0.0, "dB")
        .id("gain")
        .help("The output level. A limiter stops it from clipping."),
    Param::choice("Key Pitch", SWITCH)
        .id("key_pitch")
        .help("Keys transpose the sound. Note 60 is its own pitch."),
    Param::number("Seed", [0.0, 999_999.0], 0.0, "")
        .decimals(0)
        .id("seed")
        .help("Another seed gives other takes."),
    Param::choice("Room", crate::room::CHOICES)
        .id("room")
        .in_space()
        .help("Where it is heard. Own is the impulse response that you loaded."),
    Param::percent("Room Mix", 25.0)
        .id("room_mix")
        .in_space()
        .help("From the direct sound alone to the room alone."),
    Param::number("Distance", [1.0, 100.0], 1.0, "m")
        .decimals(2)
        .logarithmic()
        .id("distance")
        .in_space()
        .help("Further is quieter and duller, with more of the room. It is never later."),
];

/// Where each of [`COMMON`] is in an instrument's [`Values`].
pub const fn gain<I: Instrument>() -> usize {
    I::PARAMS.len()
}

pub const fn key_pitch<I: Instrument>() -> usize {
    I::PARAMS.len() + 1
}

pub const fn seed<I: Instrument>() -> usize {
    I::PARAMS.len() + 2
}

/// The room, its mix and the distance.
pub const fn space<I: Instrument>() -> [usize; 3] {
    [I::PARAMS.len() + 3, I::PARAMS.len() + 4, I::PARAMS.len() + 5]
}

/// All of an instrument's parameters, in the order of its [`Values`].
pub fn all<I: Instrument>() -> impl Iterator<Item = &'static Param> + Clone {
    const { assert!(I::PARAMS.len() + COMMON.len() <= MAX_PARAMS) };
    I::PARAMS.iter().chain(&COMMON)
}

/// Finds a parameter by id or name, ignoring case, spaces, hyphens and underscores.
pub fn find<I: Instrument>(name: &str) -> Result<(usize, &'static Param)> {
    let found =
        all::<I>().enumerate().find(|(_, param)| same_name(param.id, name) || same_name(param.name, name));
    found.with_context(|| {
        let ids: Vec<_> = all::<I>().chain(I::SETTINGS).map(|param| param.id).collect();
        format!("{} has no parameter \"{}\"; it has {}", I::ID, text::excerpt(name), ids.join(", "))
    })
}

/// The same among [`Instrument::SETTINGS`].
pub fn find_setting<I: Instrument>(name: &str) -> Option<(usize, &'static Param)> {
    I::SETTINGS.iter().enumerate().find(|(_, setting)| same_name(setting.id, name))
}

pub(crate) fn same_name(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    letters(a) == letters(b)
}

/// A value for each parameter, in its own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values(pub [f32; MAX_PARAMS]);

impl Values {
    pub fn defaults<I: Instrument>() -> Self {
        let mut values = [0.0; MAX_PARAMS];
        values.iter_mut().zip(all::<I>()).for_each(|(value, param)| *value = param.default);
        Self(values)
    }

    /// Sets parameters from names and typed values.
    pub fn with<I: Instrument>(mut self, settings: &[(&str, &str)]) -> Result<Self> {
        for (name, typed) in settings {
            let (index, param) = find::<I>(name)?;
            self.0[index] = param.parse(typed)?;
        }
        Ok(self)
    }

    /// Reads what [`Self::to_json`] writes. What is left out has its default.
    pub fn from_json<I: Instrument>(params: &BTreeMap<String, Value>) -> Result<Self> {
        params.iter().try_fold(Self::defaults::<I>(), |values, (id, value)| {
            values.with::<I>(&[(id, &value.as_str().map_or_else(|| value.to_string(), String::from))])
        })
    }

    /// Each parameter by its id: a number, or the name of a choice.
    pub fn to_json<I: Instrument>(&self) -> BTreeMap<String, Value> {
        let entry = |(param, value): (&Param, f32)| {
            let digits = param.digits(value);
            let number = digits.parse().ok().filter(|_| param.choices.is_empty());
            (param.id.to_owned(), number.map_or(Value::String(digits), Value::Number))
        };
        all::<I>().zip(self.0).map(entry).collect()
    }
}

/// Declares an instrument's parameters: a table `PARAMS`, and a struct `Params` that names the
/// entries of a [`Values`]. Each field's name is the parameter's id.
#[macro_export]
macro_rules! params {
    ($($id:ident: $param:expr,)*) => {
        pub const PARAMS: &[$crate::Param] = &[$($param.id(stringify!($id))),*];

        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct Params {
            $(pub $id: f32,)*
        }

        impl From<&$crate::Values> for Params {
            fn from(&$crate::Values([$($id,)* ..]): &$crate::Values) -> Self {
                Self { $($id),* }
            }
        }
    };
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
