//! What a model says about itself, in its file's metadata.

use crate::onnx::Entry;
use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

/// Raised whenever an older Rustle would misread a model. Every older version must still open.
pub const FORMAT_VERSION: u32 = 1;
const PREFIX: &str = "rustle.";
/// More would be no name, and could fill the screen.
const MAX_TEXT_BYTES: usize = 4096;
const MAX_JSON_BYTES: usize = 1 << 16;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Card {
    /// The id of the instrument that plays it.
    pub kind: String,
    pub rate: u32,
    pub controls: Vec<Control>,
    pub name: String,
    pub credits: String,
    /// Settings that come with it, as in a preset.
    pub params: BTreeMap<String, Value>,
    /// The entries that only its kind knows.
    pub details: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Control {
    pub name: String,
    #[serde(default)]
    pub unit: String,
    /// What the network's input stands for, at two or more even steps from 0 to 1. It rises.
    pub range: Vec<f32>,
}

fn parse<T: DeserializeOwned>(key: &str, text: Option<&String>) -> Result<T> {
    let text = text.with_context(|| format!("the model's card has no {key}"))?;
    ensure!(text.len() <= MAX_JSON_BYTES, "the {key} on the model's card is too long");
    serde_json::from_str(text).with_context(|| format!("the {key} on the model's card is damaged"))
}

impl Card {
    pub(crate) fn read(entries: Vec<Entry>) -> Result<Self> {
        let own = |Entry { key, value }| Some((key.strip_prefix(PREFIX)?.to_owned(), value));
        let mut details: BTreeMap<String, String> = entries.into_iter().filter_map(own).collect();
        ensure!(
            details.contains_key("kind"),
            "this ONNX file has no Rustle card, so it is not a model that Rustle can play"
        );
        let version: u32 = parse("format_version", details.remove("format_version").as_ref())?;
        ensure!(
            version <= FORMAT_VERSION,
            "it was made by a newer Rustle (model format {version}); update Rustle to open it"
        );
        let [kind, name, credits] =
            ["kind", "name", "credits"].map(|key| details.remove(key).unwrap_or_default());
        let rate = parse("rate", details.remove("rate").as_ref())?;
        let controls: Vec<Control> = parse("controls", details.remove("controls").as_ref())?;
        let params =
            details.remove("params").map_or(Ok(BTreeMap::new()), |text| parse("params", Some(&text)))?;
        let texts = controls.iter().flat_map(|control| [&control.name, &control.unit]);
        let longest = texts.chain([&kind, &name, &credits]).map(String::len).max();
        ensure!(
            longest <= Some(MAX_TEXT_BYTES),
            "a text on the model's card is over the limit of {MAX_TEXT_BYTES} bytes"
        );
        for Control { name, range, .. } in &controls {
            let rises = range.windows(2).all(|pair| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite());
            ensure!(range.len() >= 2 && rises, "the range of the model's control \"{name}\" does not rise");
        }
        Ok(Self { kind, rate, controls, name, credits, params, details })
    }

    pub(crate) fn entries(&self) -> Vec<Entry> {
        let own = [
            ("kind", self.kind.clone()),
            ("format_version", FORMAT_VERSION.to_string()),
            ("rate", self.rate.to_string()),
            ("controls", json(&self.controls)),
            ("name", self.name.clone()),
            ("credits", self.credits.clone()),
            ("params", json(&self.params)),
        ];
        let details = self.details.iter().map(|(key, value)| (key.as_str(), value.clone()));
        own.into_iter()
            .chain(details)
            .map(|(key, value)| Entry { key: format!("{PREFIX}{key}"), value })
            .collect()
    }

    /// A detail that is JSON.
    pub fn detail<T: DeserializeOwned>(&self, key: &str) -> Result<T> {
        parse(key, self.details.get(key))
    }

    pub fn set_detail(&mut self, key: &str, value: &impl Serialize) {
        self.details.insert(key.to_owned(), json(value));
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("a card has only text keys")
}
