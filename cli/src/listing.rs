//! `rustle params` and `rustle presets`.

use crate::settings;
use rustle::{Listed, Visitor};
use rustle_core::{Param, Preset, param};
use serde_json::{Value, json};

/// An `f32` as JSON, without the digits that widening it would add.
pub fn number(value: f32) -> Value {
    value.to_string().parse().map_or(Value::Null, Value::Number)
}

pub struct Params {
    pub as_json: bool,
}

pub struct Presets;

impl Visitor for Params {
    type Output = String;

    fn visit<I: Listed>(self) -> String {
        if self.as_json {
            let describe = |param: &Param| match param.choices {
                [] => json!({
                    "id": param.id, "name": param.name, "help": param.help, "unit": param.unit,
                    "min": number(param.min), "max": number(param.max), "default": number(param.default),
                }),
                choices => json!({
                    "id": param.id, "name": param.name, "help": param.help,
                    "choices": choices, "default": param.digits(param.default),
                }),
            };
            return format!("{:#}\n", Value::from_iter(param::all::<I>().map(describe)));
        }
        let all = settings::all::<I>;
        let width = all().map(|param| param.id.len()).max().unwrap_or(0);
        let line = |param: &Param| {
            format!(
                "{:<width$}  {} (default {}). {}\n",
                param.id,
                param.range(),
                param.digits(param.default),
                param.help
            )
        };
        all().map(line).collect()
    }
}

impl Visitor for Presets {
    type Output = String;

    fn visit<I: Listed>(self) -> String {
        let factory = I::FACTORY.iter().map(|factory| factory.name.to_owned());
        factory
            .chain(Preset::<I>::user_presets().into_iter().map(|(name, _)| name))
            .map(|name| name + "\n")
            .collect()
    }
}
