//! `rustle params` and `rustle presets`.

use rustle_shell::{Instrument, Param, Preset, param};
use serde_json::{Value, json};

/// An `f32` as JSON, without the digits that widening it would add.
pub fn number(value: f32) -> Value {
    value.to_string().parse().map_or(Value::Null, Value::Number)
}

pub fn params<I: Instrument>(as_json: bool) -> String {
    if as_json {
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
    let all = || param::all::<I>().chain(I::SETTINGS);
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

pub fn presets<I: Instrument>() -> String {
    let factory = I::FACTORY.iter().map(|factory| factory.name.to_owned());
    factory
        .chain(Preset::<I>::user_presets().into_iter().map(|(name, _)| name))
        .map(|name| name + "\n")
        .collect()
}
