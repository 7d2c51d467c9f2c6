//! An instrument's parameters and state, as the framework wants them.
//!
//! The framework's parameters hold places from 0 to 1. The saved truth is one field, a [`Preset`].

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use parking_lot::Mutex;
use rustle_shell::{Instrument, Preset, Session, Values, param};
use std::collections::BTreeMap;
use std::sync::Arc;

const DOCUMENT: &str = "rustle";
const WINDOW: &str = "window";
const EDITED: &str = "edited";
/// Takes the place of the document when that is refused, and holds the reason.
const REFUSAL: &str = "refusal";

/// Only choices are stepped: hosts list every step of a stepped parameter.
pub enum HostParam {
    Number(FloatParam),
    Choice(IntParam),
}

impl HostParam {
    fn new(spec: &'static rustle_shell::Param) -> Self {
        if spec.choices.is_empty() {
            let range = FloatRange::Linear { min: 0.0, max: 1.0 };
            let param = FloatParam::new(spec.name, spec.normalise(spec.default), range)
                .with_value_to_string(Arc::new(|place| spec.display(spec.denormalise(place))))
                .with_string_to_value(Arc::new(|text| {
                    spec.parse(text).ok().map(|value| spec.normalise(value))
                }));
            Self::Number(param)
        } else {
            let param = IntParam::new(
                spec.name,
                spec.default as i32,
                IntRange::Linear { min: 0, max: spec.max as i32 },
            )
            .with_value_to_string(Arc::new(|index| spec.display(index as f32)))
            .with_string_to_value(Arc::new(|text| spec.parse(text).ok().map(|index| index as i32)));
            Self::Choice(param)
        }
    }

    /// From 0 to 1, with or without the host's modulation.
    pub fn place(&self, modulated: bool) -> f32 {
        match (self, modulated) {
            (Self::Number(param), true) => param.modulated_normalized_value(),
            (Self::Number(param), false) => param.unmodulated_normalized_value(),
            (Self::Choice(param), true) => param.modulated_normalized_value(),
            (Self::Choice(param), false) => param.unmodulated_normalized_value(),
        }
    }
}

pub struct HostParams<I: Instrument> {
    pub all: Vec<HostParam>,
    pub session: Arc<Session<I>>,
    /// Hidden, and flipped on each edit of the patch. The framework has no other way to tell a
    /// host that the project needs saving.
    pub edited: BoolParam,
    /// The editor's size in points, once it has been opened.
    pub window: Mutex<Option<[f32; 2]>>,
}

impl<I: Instrument> Default for HostParams<I> {
    fn default() -> Self {
        let patch = Preset::<I>::initial().map(|preset| preset.patch).unwrap_or_default();
        let session = Session::new(patch, |message| nice_plug::nice_error!("{}: {message}", I::NAME));
        Self {
            all: param::all::<I>().map(HostParam::new).collect(),
            session: Arc::new(session),
            edited: BoolParam::new("Edited", false).hide(),
            window: Mutex::default(),
        }
    }
}

impl<I: Instrument> HostParams<I> {
    /// The values without modulation.
    pub fn values(&self) -> Values {
        let mut values = Values::defaults::<I>();
        for ((value, spec), param) in values.0.iter_mut().zip(param::all::<I>()).zip(&self.all) {
            *value = spec.denormalise(param.place(false));
        }
        values
    }

    /// Checks a state before the framework applies any of it. A bad one is emptied, so that
    /// nothing changes; in a good one, every parameter is made to agree with the document.
    pub fn vet(state: &mut PluginState) {
        let saved = std::mem::take(&mut state.params);
        let values = match Preset::<I>::from_json(state.fields.get(DOCUMENT).map_or("", String::as_str)) {
            Ok(preset) => preset.values,
            Err(error) => return state.fields = [(REFUSAL.to_owned(), format!("{error:#}"))].into(),
        };
        state.params.extend(saved.get_key_value(EDITED).map(|(id, value)| (id.clone(), value.clone())));
        for (spec, value) in param::all::<I>().zip(values.0) {
            let value = match saved.get(spec.id) {
                _ if !spec.choices.is_empty() => ParamValue::I32(value as i32),
                // The host's own place is finer than the value, and it expects that back.
                Some(&ParamValue::F32(place))
                    if (0.0..=1.0).contains(&place) && spec.denormalise(place) == value =>
                {
                    ParamValue::F32(place)
                }
                _ => ParamValue::F32(spec.normalise(value)),
            };
            state.params.insert(spec.id.to_owned(), value);
        }
    }
}

#[expect(unsafe_code)]
// SAFETY: the pointers are into `self` and its `all`, which is never changed and lives as long as `self`.
unsafe impl<I: Instrument> Params for HostParams<I> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let pointer = |param: &HostParam| match param {
            HostParam::Number(param) => param.as_ptr(),
            HostParam::Choice(param) => param.as_ptr(),
        };
        param::all::<I>()
            .zip(&self.all)
            .map(|(spec, param)| (spec.id, pointer(param)))
            .chain([(EDITED, self.edited.as_ptr())])
            .map(|(id, pointer)| (id.to_owned(), pointer, String::new()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        // Building can add to a patch, and a host may save before it activates.
        self.session.ensure_sound();
        let window =
            self.window.lock().map(|[width, height]| (WINDOW.to_owned(), format!("{width}x{height}")));
        window
            .into_iter()
            .chain([(DOCUMENT.to_owned(), self.session.snapshot(self.values()).to_json())])
            .collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some((width, height)) = fields.get(WINDOW).and_then(|size| size.split_once('x')) {
            *self.window.lock() = width.parse().ok().zip(height.parse().ok()).map(Into::into);
        }
        match fields.get(DOCUMENT).and_then(|json| Preset::from_json(json).ok()) {
            Some(preset) => self.session.restore(&preset),
            None => self.session.fail(&format!(
                "the saved state was not loaded: {}",
                fields.get(REFUSAL).map_or("", String::as_str)
            )),
        }
    }
}
