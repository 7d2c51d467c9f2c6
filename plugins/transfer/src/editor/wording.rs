//! What the controls say: the names of a model's controls, and why one does nothing just now.

use crate::Transfer;
use crate::params::{Params, Trigger};
use crate::scale::{CENTROID, Kind};
use rustle_core::Loaded;
use rustle_ui::widgets::capitalised;

const OF_THE_INPUT: [&str; 8] =
    ["sensitivity", "range", "attack", "release", "gate", "brightness", "contrast", "tracking"];

/// A control's name, or a source's, in a designer's words.
pub fn title(name: &str) -> String {
    capitalised(match name {
        CENTROID => "brightness",
        "side centroid" => "side brightness",
        name => name,
    })
}

pub fn why_idle(loaded: &Loaded<Transfer>, params: &Params, id: &str) -> Option<&'static str> {
    let scales = &loaded.sound.model.as_ref()?.scales.all;
    let is_listening =
        params.trigger == Trigger::Input || params.sources().iter().any(|source| source.bus().is_some());
    match id {
        _ if OF_THE_INPUT.contains(&id) && !is_listening => Some("No control follows the input."),
        "fade" if !params.sustains() && params.trigger != Trigger::Transport => {
            Some("A note plays to its end.")
        }
        "peaks" | "peak_depth" | "shift" | "drift" if params.variation == 0.0 => Some("Turn Variation up."),
        "detail" if !loaded.sound.has_detail() => Some("This model has no grains."),
        "tracking" if scales.iter().all(|scale| scale.kind != Kind::Pitch) => {
            Some("This sound has no pitch.")
        }
        _ => None,
    }
}
