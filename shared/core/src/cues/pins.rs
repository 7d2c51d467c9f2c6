//! The parameters that a cue sets for its own note.

use crate::{Instrument, Param, Values, param};

/// The others go on following the controls.
#[derive(Clone, Copy, Debug)]
pub struct Pins {
    params: &'static [Param],
    values: [Option<f32>; param::MAX_PARAMS],
}

impl Pins {
    pub(crate) fn none<I: Instrument>() -> Self {
        Self { params: I::PARAMS, values: [None; _] }
    }

    /// Pins the parameter `id` as near to `value` as it goes.
    pub fn set(&mut self, id: &str, value: f32) {
        if let Some(index) = self.params.iter().position(|param| param.id == id) {
            self.values[index] = Some(self.params[index].snap(value.into()));
        }
    }

    /// Pins it to the choice of this name. Returns whether it has one.
    pub fn choose(&mut self, id: &str, name: &str) -> bool {
        let param = self.params.iter().find(|param| param.id == id);
        let choice = param.and_then(|param| param.choices.iter().position(|choice| *choice == name));
        choice.map(|choice| self.set(id, choice as f32)).is_some()
    }

    pub fn over(&self, values: &Values) -> Values {
        Values(std::array::from_fn(|index| self.values[index].unwrap_or(values.0[index])))
    }
}
