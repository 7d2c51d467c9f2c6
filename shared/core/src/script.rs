//! What a command line needs to know of an instrument. Neither the engine nor the editor does.

use crate::abilities::Abilities;
use crate::{Instrument, Patch};

/// A parameter's id and a value, as `--set` takes them.
pub type Setting = (&'static str, &'static str);

pub trait Scriptable: Instrument {
    const ABILITIES: Abilities<Self> = Abilities::NONE;
    /// What `--input` implies.
    const INPUT_IMPLIES: &'static [Setting] = &[];
    /// What `--sidechain` without `--input` implies.
    const SIDECHAIN_IMPLIES: &'static [Setting] = &[];
    /// What setting or automating the parameter with each id implies.
    const PARAMS_IMPLY: &'static [(&'static str, Setting)] = &[];

    /// Whether [`Self::PARAMS_IMPLY`] applies to this patch.
    fn params_imply(_patch: &Patch<Self>) -> bool {
        true
    }
}
