//! What the controls say about their parameters just now: the names of choices, and why one does nothing.

use crate::widgets::capitalised;
use crate::{Desk, Editable};
use rustle_core::param::{self, Placement};
use rustle_core::room::RoomChoice;
use rustle_core::{Instrument, Loaded, Param, Values};

type About<I, T> = fn(&Loaded<I>, &Values, &str) -> Option<T>;

/// That part of [`Editable`], for widgets that serve any [`Instrument`].
pub(crate) struct Wording<I: Instrument> {
    why_idle: About<I, &'static str>,
    caption: About<I, String>,
    choice_name: fn(&Loaded<I>, &Values, &Param, usize) -> Option<String>,
    choosing_resets: &'static [(&'static str, &'static str)],
}

impl<I: Editable> Wording<I> {
    pub fn new() -> Self {
        Self {
            why_idle: I::why_idle,
            caption: I::caption,
            choice_name: I::choice_name,
            choosing_resets: I::CHOOSING_RESETS,
        }
    }
}

impl<I: Instrument> Desk<I> {
    /// Why a parameter does nothing just now, if it does not.
    pub fn why_idle(&self, index: usize) -> Option<&'static str> {
        let id = param::all::<I>().nth(index)?.id;
        if id == "room_mix" && Placement::of::<I>(&self.values).room == RoomChoice::None {
            return Some("Choose a room first.");
        }
        (self.wording.why_idle)(self.status.sound.as_ref()?, &self.values, id)
    }

    /// For a tooltip.
    pub(crate) fn help(&self, index: usize, param: &Param) -> String {
        match self.why_idle(index) {
            Some(reason) => format!("{}\n\nIt does nothing just now. {reason}", param.help),
            None => param.help.to_owned(),
        }
    }

    /// The choices that a menu offers, each with its name. The one that is set is always among them.
    pub(crate) fn choices(&self, index: usize, param: &Param) -> Vec<(usize, String)> {
        let named = |choice: usize| {
            let plain = || capitalised(param.choices[choice]);
            let name = match &self.status.sound {
                Some(loaded) => (self.wording.choice_name)(loaded, &self.values, param, choice),
                None => Some(plain()),
            };
            let is_set = choice == self.values.0[index] as usize;
            Some((choice, name.or_else(|| is_set.then(plain))?))
        };
        (0..param.choices.len()).filter_map(named).collect()
    }

    /// What a closed menu says.
    pub(crate) fn caption(&self, index: usize, param: &Param) -> String {
        let value = self.values.0[index];
        let own = self.status.sound.as_ref().and_then(|loaded| {
            (self.wording.caption)(loaded, &self.values, param.id)
                .or_else(|| (self.wording.choice_name)(loaded, &self.values, param, value as usize))
        });
        own.unwrap_or_else(|| capitalised(&param.digits(value)))
    }

    /// Begins a gesture that resets what would make a choice of this parameter untrue.
    pub(crate) fn reset_for_choice(&mut self, param: &Param) {
        for (_, other) in self.wording.choosing_resets.iter().filter(|(chosen, _)| *chosen == param.id) {
            let (index, other) = self.param(other);
            if self.values.0[index] != other.default {
                self.drag(index, other.default);
            }
        }
    }
}
