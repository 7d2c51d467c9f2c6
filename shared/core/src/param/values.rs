//! The parameters' values, and how documents store them.

use super::{MAX_PARAMS, Param, all, find};
use crate::Instrument;
use anyhow::Result;
use serde_json::Value;
use std::collections::BTreeMap;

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

    /// Reads what [`Self::to_json`] writes. What is left out has its default.
    pub fn from_json<I: Instrument>(params: &BTreeMap<String, Value>) -> Result<Self> {
        params.iter().try_fold(Self::defaults::<I>(), |values, (id, value)| {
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
