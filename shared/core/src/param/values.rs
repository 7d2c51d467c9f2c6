//! The parameters' values, and how documents store them.

use super::{MAX_PARAMS, Param, all, find};
use crate::Instrument;
use anyhow::Result;
use serde_json::Value;
use std::collections::BTreeMap;

/// The parameters that were added to an instrument with a default that changes its sound: the instrument, the parameter, and
/// the value that keeps the sound of a document from before.
const ADDED: &[(&str, &str, &str)] = &[
    ("steps", "events", "off"),
    ("transfer", "detail", "0"),
    ("takes", "keep_attack", "off"),
    ("morph", "keep_attack", "off"),
    ("impact", "chatter", "100"),
    ("knock", "events", "off"),
    ("motion", "keep_grain", "off"),
    ("texture", "glide", "off"),
    ("elements", "spray", "0"),
];

/// A value for each parameter, in its own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values(pub [f32; MAX_PARAMS]);

impl Values {
    pub fn defaults<I: Instrument>() -> Self {
        let mut values = [0.0; MAX_PARAMS];
        values.iter_mut().zip(all::<I>()).for_each(|(value, param)| *value = param.default);
        Self(values)
    }

    /// Sets parameters from names and typed values.
    pub fn with<I: Instrument>(mut self, settings: &[(&str, &str)]) -> Result<Self> {
        for (name, typed) in settings {
            let (index, param) = find::<I>(name)?;
            self.0[index] = param.parse(typed)?;
        }
        Ok(self)
    }

    /// What a document means by a parameter that it leaves out: the default, unless that would change an older sound.
    pub(crate) fn unsaid<I: Instrument>() -> Result<Self> {
        let mut own =
            ADDED.iter().filter(|(instrument, id, _)| *instrument == I::ID && find::<I>(id).is_ok());
        own.try_fold(Self::defaults::<I>(), |values, &(_, id, value)| values.with::<I>(&[(id, value)]))
    }

    /// Reads what [`Self::to_json`] writes. What is left out has its default, or else the value from before it was added.
    pub fn from_json<I: Instrument>(params: &BTreeMap<String, Value>) -> Result<Self> {
        params.iter().try_fold(Self::unsaid::<I>()?, |values, (id, value)| {
            values.with::<I>(&[(id, &value.as_str().map_or_else(|| value.to_string(), String::from))])
        })
    }

    /// Each parameter by its id: a number, or the name of a choice.
    pub fn to_json<I: Instrument>(&self) -> BTreeMap<String, Value> {
        let entry = |(param, value): (&Param, f32)| {
            let digits = param.digits(value);
            let number = digits.parse().ok().filter(|_| param.choices.is_empty());
            (param.id.to_owned(), number.map_or(Value::String(digits), Value::Number))
        };
        all::<I>().zip(self.0).map(entry).collect()
    }
}
