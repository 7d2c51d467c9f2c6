//! The ways in which an editor's changes reach the parameters.

use crate::params::{HostParam, HostParams, Parameter};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use rustle_core::{Values, param};
use rustle_ui::{Editable, Host};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Through the host, which records them.
pub struct Gestures<I: Editable> {
    pub params: Arc<HostParams<I>>,
    pub context: GuiContext,
}

impl<I: Editable> Host for Gestures<I> {
    fn values(&self) -> Values {
        self.params.values()
    }

    fn begin(&self, index: usize) {
        match &self.params.all[index] {
            HostParam::Number(param) => self.context.param_setter().begin_set_parameter(param),
            HostParam::Choice(param) => self.context.param_setter().begin_set_parameter(param),
        }
    }

    fn set(&self, index: usize, value: f32) {
        match (&self.params.all[index], param::all::<I>().nth(index)) {
            (HostParam::Number(param), Some(spec)) => {
                self.context.param_setter().set_parameter(param, spec.normalise(value))
            }
            (HostParam::Choice(param), _) => self.context.param_setter().set_parameter(param, value as i32),
            _ => {}
        }
    }

    fn end(&self, index: usize) {
        match &self.params.all[index] {
            HostParam::Number(param) => self.context.param_setter().end_set_parameter(param),
            HostParam::Choice(param) => self.context.param_setter().end_set_parameter(param),
        }
    }

    fn mark_modified(&self) {
        let (setter, edited) = (self.context.param_setter(), &self.params.edited);
        setter.begin_set_parameter(edited);
        setter.set_parameter(edited, !edited.value());
        setter.end_set_parameter(edited);
    }

    fn midi_limits(&self) -> &'static str {
        if self.context.plugin_api() == PluginApi::Vst3 { crate::vst3::CONTROLLERS_PASSED } else { "" }
    }
}

/// At once, since the standalone has nobody to tell.
pub struct Direct<I: Editable> {
    params: Arc<HostParams<I>>,
    parameters: Vec<Parameter>,
    is_edited: Arc<AtomicBool>,
}

impl<I: Editable> Direct<I> {
    pub fn new(params: Arc<HostParams<I>>, is_edited: Arc<AtomicBool>) -> Self {
        Self { parameters: Parameter::all(&params), params, is_edited }
    }
}

impl<I: Editable> Host for Direct<I> {
    fn values(&self) -> Values {
        self.params.values()
    }

    fn begin(&self, _: usize) {}

    fn set(&self, index: usize, value: f32) {
        if let Some(spec) = param::all::<I>().nth(index) {
            self.parameters[index].set(spec.normalise(value));
        }
    }

    fn end(&self, _: usize) {
        self.mark_modified();
    }

    fn mark_modified(&self) {
        self.is_edited.store(true, Relaxed);
    }
}
