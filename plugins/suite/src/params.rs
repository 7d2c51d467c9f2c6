//! An instrument's parameters, as the framework and hosts want them: places from 0 to 1.

use crate::state::{self, Fields};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use parking_lot::Mutex;
use rustle_core::{Instrument, Preset, Values, param};
use rustle_shell::Session;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub const EDITED: &str = "edited";

/// Only choices are stepped: hosts list every step of a stepped parameter.
pub enum HostParam {
    Number(FloatParam),
    Choice(IntParam),
}

impl HostParam {
    fn new(spec: &'static rustle_core::Param) -> Self {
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

    /// From 0 to 1, without the host's modulation.
    fn place(&self) -> f32 {
        match self {
            Self::Number(param) => param.unmodulated_normalized_value(),
            Self::Choice(param) => param.unmodulated_normalized_value(),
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
            *value = spec.denormalise(param.place());
        }
        values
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

    fn serialize_fields(&self) -> Fields {
        state::framework::save(self)
    }

    fn deserialize_fields(&self, fields: &Fields) {
        state::framework::load(self, fields);
    }
}

/// One of an instance's parameters, for the formats to read and set. None of that waits or allocates.
pub struct Parameter {
    /// What hosts know it by. The framework's wrappers list it under the same.
    id: u32,
    pub is_stepped: bool,
    pointer: ParamPtr,
    /// A learned MIDI controller has moved it, and the host has not been told.
    is_untold: AtomicBool,
    /// Keeps the pointer valid.
    _owner: Arc<dyn Params>,
}

#[expect(unsafe_code)]
impl Parameter {
    /// In the order of an instrument's values, and then the hidden one.
    pub fn all<I: Instrument>(params: &Arc<HostParams<I>>) -> Vec<Self> {
        let parameter = |(index, (id, pointer, _)): (usize, (String, ParamPtr, String))| Self {
            id: id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
                & !(1 << 31),
            is_stepped: !matches!(pointer, ParamPtr::FloatParam(_)) || index == param::seed::<I>(),
            pointer,
            is_untold: AtomicBool::new(false),
            _owner: params.clone(),
        };
        params.param_map().into_iter().enumerate().map(parameter).collect()
    }

    pub fn find(all: &[Self], id: u32) -> Option<usize> {
        all.iter().position(|parameter| parameter.id == id)
    }

    /// The top of its range in CLAP.
    pub fn steps(&self) -> f32 {
        // SAFETY: its owner is alive.
        unsafe { self.pointer.step_count() }.unwrap_or(1) as f32
    }

    /// With the host's modulation.
    pub fn place(&self) -> f32 {
        // SAFETY: its owner is alive.
        unsafe { self.pointer.modulated_normalized_value() }
    }

    pub fn set(&self, place: f32) {
        if place.is_finite() {
            // SAFETY: its owner is alive. This setter is for wrappers, whose part the formats here have taken over.
            unsafe { self.pointer._internal_set_normalized_value(place) };
        }
    }

    pub fn note_moved_by_midi(&self) {
        self.is_untold.store(true, Relaxed);
    }

    /// Its id and its place, once after each move by a learned controller.
    pub fn take_midi_move(&self) -> Option<(u32, f32)> {
        // SAFETY: its owner is alive.
        let place = || unsafe { self.pointer.unmodulated_normalized_value() };
        self.is_untold.swap(false, Relaxed).then(|| (self.id, place()))
    }

    pub fn modulate(&self, offset: f32) {
        if offset.is_finite() {
            // SAFETY: as in `set`.
            unsafe { self.pointer._internal_modulate_value(offset) };
        }
    }

    /// As a state holds it.
    pub fn saved(&self) -> ParamValue {
        // SAFETY: its owner is alive.
        let value = unsafe { self.pointer.unmodulated_plain_value() };
        match self.pointer {
            ParamPtr::FloatParam(_) => ParamValue::F32(value),
            ParamPtr::BoolParam(_) => ParamValue::Bool(value > 0.5),
            _ => ParamValue::I32(value as i32),
        }
    }

    pub fn restore(&self, saved: &ParamValue) {
        match *saved {
            ParamValue::F32(place) => self.set(place),
            ParamValue::I32(step) => self.set(step as f32 / self.steps()),
            ParamValue::Bool(is_on) => self.set(is_on.into()),
            ParamValue::String(_) => {}
        }
    }
}
