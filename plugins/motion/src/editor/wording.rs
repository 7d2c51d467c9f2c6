//! Why a control does nothing just now.

use crate::movement::Movement;
use crate::params::{Mode, Params, Spatial};

pub fn why_idle(movement: &Movement, params: &Params, id: &str) -> Option<&'static str> {
    let is_swung = params.mode == Mode::Curves && movement.swing.points.iter().any(|point| point.1 > 0.0);
    match id {
        "stroke" if params.mode != Mode::Stroke => Some("It is for the Stroke mode."),
        "offset" | "sliding" if params.mode != Mode::Curves => Some("It is for the Curves mode."),
        "keep_grain" if params.mode != Mode::Input => Some("It is for the Input mode."),
        "diameter" if !is_swung && params.swing == 0.0 => Some("Nothing swings."),
        "listener" | "azimuth" if params.spatial == Spatial::Off => Some("Spatial is off."),
        "azimuth" if params.spatial == Spatial::Distance => Some("It needs Spatial on Head."),
        _ => None,
    }
}
