//! `rustle inspect`.

use crate::listing::number;
use anyhow::{Context, Result};
use rustle::{Kind, Listed, Visitor};
use rustle_core::disk::{is_meant_as_document, is_model, read_card, read_document};
use rustle_core::{Preset, preset};
use rustle_files::audio::Decoder;
use rustle_files::disk;
use serde_json::{Value, json};
use std::path::Path;

pub fn run(path: &Path, as_json: bool) -> Result<String> {
    let facts = disk::about(path, || {
        if is_model(path) {
            card(path)
        } else if is_meant_as_document(path) {
            document(path)
        } else {
            audio(path)
        }
    })?;
    if as_json {
        return Ok(format!("{facts}\n"));
    }
    // The fitted data is for programs.
    let fields = facts.as_object().into_iter().flatten().filter(|(key, _)| *key != "data");
    Ok(fields
        .map(|(key, value)| {
            format!("{key:<11} {}\n", value.as_str().map_or_else(|| value.to_string(), String::from))
        })
        .collect())
}

/// Streams the file, so that no length is too long.
fn audio(path: &Path) -> Result<Value> {
    let mut decoder = Decoder::open(path)?;
    let (mut block, mut frames, mut peak) = (Vec::new(), 0, 0.0f32);
    while decoder.read(&mut block)? {
        frames += (block.len() / decoder.channels) as u64;
        peak = peak.max(rustle_dsp::peak(&block));
    }
    Ok(json!({ "rate": decoder.rate, "channels": decoder.channels, "frames": frames, "peak": number(peak) }))
}

fn card(path: &Path) -> Result<Value> {
    let card = read_card(path)?;
    let controls: Value = serde_json::to_string(&card.controls)?.parse()?;
    Ok(json!({
        "instrument": card.kind,
        "name": card.name,
        "credits": card.credits,
        "rate": card.rate,
        "controls": controls,
        "params": card.params,
    }))
}

fn document(path: &Path) -> Result<Value> {
    let json = read_document(path)?;
    let instrument = preset::instrument_of(&json)?;
    let kind = Kind::find(&instrument)
        .with_context(|| format!("it is for \"{instrument}\", which this Rustle does not have"))?;
    kind.visit(Describe(&json))
}

struct Describe<'a>(&'a str);

impl Visitor for Describe<'_> {
    type Output = Result<Value>;

    fn visit<I: Listed>(self) -> Result<Value> {
        let preset = Preset::<I>::from_json(self.0)?;
        let patch = &preset.patch;
        let sources = patch.sources.iter().map(|source| source.name());
        Ok(json!({
            "instrument": I::ID,
            "name": patch.name,
            "credits": patch.credits,
            "sources": Value::from_iter(sources),
            "params": preset.values.to_json::<I>(),
            "data": serde_json::to_string(&patch.data)?.parse::<Value>()?,
        }))
    }
}
