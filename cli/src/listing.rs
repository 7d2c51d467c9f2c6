//! `rustle instruments`, `rustle params` and `rustle presets`.

use crate::settings;
use anyhow::Result;
use rustle::{Kind, Listed, Visitor};
use rustle_core::{Factory, Instrument, Job, Param, Preset, param};
use serde_json::{Value, json};
use std::path::Path;

/// An `f32` as JSON, without the digits that widening it would add.
pub fn number(value: f32) -> Value {
    value.to_string().parse().map_or(Value::Null, Value::Number)
}

pub struct Params {
    pub as_json: bool,
}

pub struct Presets<'a> {
    pub export: Option<&'a Path>,
}

struct Summary;

/// What `--export` calls it. Factory presets have only letters, spaces and apostrophes in their names.
fn file_name<I: Instrument>(factory: &Factory) -> String {
    format!("{}.{}", factory.name.to_lowercase().replace(' ', "-").replace('\'', ""), Preset::<I>::EXTENSION)
}

impl Visitor for Summary {
    type Output = Value;

    fn visit<I: Listed>(self) -> Value {
        let preset =
            |own: &Factory| json!({ "name": own.name, "group": own.group, "file": file_name::<I>(own) });
        let presets = Value::from_iter(I::FACTORY.iter().map(preset));
        json!({ "id": I::ID, "name": I::NAME, "description": I::DESCRIPTION, "presets": presets })
    }
}

pub fn instruments(as_json: bool) -> String {
    let all = Kind::all().map(|kind| (kind.id(), kind.visit(Summary)));
    if as_json {
        return format!("{:#}\n", Value::from_iter(all.map(|(_, summary)| summary)));
    }
    all.map(|(id, summary)| format!("{id:<10}{}\n", summary["description"].as_str().unwrap_or_default()))
        .collect()
}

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

/// With its model in it. Some factory presets only name theirs.
fn whole<I: Instrument>(factory: &Factory) -> Result<Preset<I>> {
    let mut preset = Preset::<I>::factory(factory)?;
    if preset.patch.model.as_ref().is_some_and(|model| model.embedded_bytes() == 0) {
        preset.patch = preset.patch.build(&Job::default())?.patch.clone();
    }
    Ok(preset)
}

impl Visitor for Presets<'_> {
    type Output = Result<String>;

    fn visit<I: Listed>(self) -> Result<String> {
        if let Some(folder) = self.export {
            for factory in I::FACTORY {
                whole::<I>(factory)?.write(&folder.join(file_name::<I>(factory)))?;
            }
        }
        let factory = I::FACTORY.iter().map(|factory| factory.name.to_owned());
        let users = Preset::<I>::user_presets().into_iter().map(|(name, _)| name);
        Ok(factory.chain(users).map(|name| name + "\n").collect())
    }
}
