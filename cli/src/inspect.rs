//! `rustle inspect`.

use crate::listing::number;
use crate::{Id, with_instrument};
use anyhow::{Result, anyhow};
use clap::ValueEnum;
use rustle_files::audio::Decoder;
use rustle_files::disk;
use rustle_shell::{Instrument, Preset, model, preset};
use serde_json::{Value, json};
use std::path::Path;

pub fn run(path: &Path, as_json: bool) -> Result<String> {
    let facts = disk::about(path, || {
        if model::is_model(path) {
            card(path)
        } else if preset::is_document(path) {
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
    let card = model::card(path)?;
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
    let json = preset::read_text(path)?;
    let instrument = preset::instrument_of(&json)?;
    let id = Id::from_str(&instrument, false)
        .map_err(|_| anyhow!("it is for \"{instrument}\", which this Rustle does not have"))?;
    with_instrument!(id, describe(&json))
}

fn describe<I: Instrument>(json: &str) -> Result<Value> {
    let preset = Preset::<I>::from_json(json)?;
    let (patch, sources) = (&preset.patch, preset.patch.sources.iter().map(|source| source.name()));
    Ok(json!({
        "instrument": I::ID,
        "name": patch.name,
        "credits": patch.credits,
        "sources": Value::from_iter(sources),
        "params": preset.values.to_json::<I>(),
        "data": serde_json::to_string(&patch.data)?.parse::<Value>()?,
    }))
}
