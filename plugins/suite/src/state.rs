//! The state that a host keeps: the framework's JSON, with a preset document in one of its fields.

use crate::params::{EDITED, HostParams, Parameter};
use anyhow::{Context, Result, ensure};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use rustle_core::cues::Sheet;
use rustle_core::{Instrument, Preset, Values, param};
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

const DOCUMENT: &str = "rustle";
const WINDOW: &str = "window";
const MIDI_MAP: &str = "midi_map";
const LIMIT_MB: u64 = 256;

pub type Fields = BTreeMap<String, String>;
type Places = BTreeMap<String, ParamValue>;

/// Reads a host's stream to its end, or for `length` bytes.
pub fn read(stream: impl Read, length: Option<u64>) -> Result<Vec<u8>> {
    let too_large = || format!("it is larger than the limit of {LIMIT_MB} MB");
    ensure!(length.is_none_or(|length| length <= LIMIT_MB << 20), too_large());
    let mut bytes = Vec::new();
    stream.take(length.unwrap_or((LIMIT_MB << 20) + 1)).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= LIMIT_MB << 20, too_large());
    Ok(bytes)
}

/// Reads a document, and gives the session its cues. One that cannot be read has none.
fn open<I: Instrument>(params: &HostParams<I>, document: &str) -> Result<Preset<I>> {
    let read = rustle_core::Job::guard(|| Ok((Preset::from_json(document)?, Sheet::of_document(document)?)));
    params.session.set_cues(Arc::new(read.as_ref().map(|(_, cues)| cues.clone()).unwrap_or_default()));
    read.map(|(preset, _)| preset)
}

/// Fails, and changes nothing, unless there is a document in it. One that cannot be played is kept.
pub fn load<I: Instrument>(params: &Arc<HostParams<I>>, bytes: Vec<u8>) -> Result<()> {
    // A newer Rustle may store more, or otherwise, so nothing but the document is required.
    let state: Value = serde_json::from_slice(&bytes).context("it is cut short or damaged")?;
    let document = state["fields"][DOCUMENT].as_str().context("it is not Rustle's")?;
    let preset = open(params, document);
    if let Ok(preset) = &preset {
        let saved = serde_json::from_value(state["params"].clone()).unwrap_or_default();
        let places = agreed_places::<I>(&saved, &preset.values);
        for ((id, ..), parameter) in params.param_map().iter().zip(Parameter::all(params)) {
            places.get(id).inspect(|value| parameter.restore(value));
        }
        restore_window(params, state["fields"][WINDOW].as_str());
        restore_midi_map(params, state["fields"][MIDI_MAP].as_str());
    }
    params.session.begin_restore(preset, bytes.into());
    Ok(())
}

pub fn save<I: Instrument>(params: &Arc<HostParams<I>>) -> Result<Arc<[u8]>> {
    let fields = own_fields(params);
    if let Some(project) = params.session.unopened() {
        return Ok(project.state.clone());
    }
    let ids = params.param_map().into_iter().map(|(id, ..)| id);
    let places = ids.zip(Parameter::all(params).iter().map(Parameter::saved)).collect();
    let state = PluginState { version: env!("CARGO_PKG_VERSION").to_owned(), params: places, fields };
    Ok(serde_json::to_vec(&state)?.into())
}

/// The document is the truth. Only where a saved place agrees with it is that used, since it is finer and the host
/// expects it back.
fn agreed_places<I: Instrument>(saved: &Places, values: &Values) -> Places {
    let place = |(spec, value): (&rustle_core::Param, f32)| {
        let place = match saved.get(spec.id) {
            _ if !spec.choices.is_empty() => ParamValue::I32(value as i32),
            Some(&ParamValue::F32(place))
                if (0.0..=1.0).contains(&place) && spec.denormalise(place) == value =>
            {
                ParamValue::F32(place)
            }
            _ => ParamValue::F32(spec.normalise(value)),
        };
        (spec.id.to_owned(), place)
    };
    let edited = saved.get_key_value(EDITED).map(|(id, value)| (id.clone(), value.clone()));
    param::all::<I>().zip(values.0).map(place).chain(edited).collect()
}

fn restore_window<I: Instrument>(params: &HostParams<I>, size: Option<&str>) {
    if let Some((width, height)) = size.and_then(|size| size.split_once('x')) {
        *params.window.lock() = width.parse().ok().zip(height.parse().ok()).map(Into::into);
    }
}

fn restore_midi_map<I: Instrument>(params: &HostParams<I>, json: Option<&str>) {
    let saved = json.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
    params.session.link.midi_map().restore::<I>(&saved);
}

fn own_fields<I: Instrument>(params: &HostParams<I>) -> Fields {
    // Building can add to a patch, and a host may save before it activates.
    params.session.ensure_sound();
    let document = params.session.snapshot(params.values()).to_json_with(&params.session.cues());
    let window = params.window.lock().map(|[width, height]| (WINDOW.to_owned(), format!("{width}x{height}")));
    let learned = Some(params.session.link.midi_map().saved::<I>()).filter(|learned| !learned.is_empty());
    let midi_map = learned.map(|learned| (MIDI_MAP.to_owned(), serde_json::json!(learned).to_string()));
    window.into_iter().chain(midi_map).chain([(DOCUMENT.to_owned(), document)]).collect()
}

/// The same three steps, for where the framework itself handles the state.
pub mod framework {
    use super::*;

    pub fn vet<I: Instrument>(state: &mut PluginState) {
        let preset = state.fields.get(DOCUMENT).and_then(|document| Preset::<I>::from_json(document).ok());
        state.params =
            preset.map(|preset| agreed_places::<I>(&state.params, &preset.values)).unwrap_or_default();
    }

    pub fn load<I: Instrument>(params: &HostParams<I>, fields: &Fields) {
        let Some(preset) = fields.get(DOCUMENT).map(|document| open(params, document)) else {
            return params.session.fail("the saved state was not loaded: it is not Rustle's");
        };
        restore_window(params, fields.get(WINDOW).map(String::as_str));
        restore_midi_map(params, fields.get(MIDI_MAP).map(String::as_str));
        params.session.begin_restore(preset, serde_json::to_vec(fields).unwrap_or_default().into());
        params.session.wait_for_restore();
    }

    pub fn save<I: Instrument>(params: &HostParams<I>) -> Fields {
        let own = own_fields(params);
        params
            .session
            .unopened()
            .and_then(|project| serde_json::from_slice(&project.state).ok())
            .unwrap_or(own)
    }
}
