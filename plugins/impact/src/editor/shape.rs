//! What the controls make of a strike, for the picture to follow.

use super::lines::visible_s;
use crate::Impact;
use crate::model::{MAX_STRIKE_S, Mode};
use crate::params::Params;
use crate::sound::Body;
use crate::voice::resonator::damping_factor;
use rustle_core::{Values, param};

/// The parameters that the picture shows the effect of.
const SHOWN: [&str; 8] =
    ["size", "decay", "damping", "hardness", "position", "roughness", "residue", "modes"];
/// The longest mode, as recorded, leaves this much room after it. So a longer ring is seen to grow before the axis does.
const ROOM: f32 = 1.2;

pub struct Shape {
    /// How much of the strike is worth showing.
    pub seconds: f32,
    pub peak: f32,
    /// How many of its modes play.
    pub count: usize,
    /// Whether the modes are as they were recorded.
    pub is_plain: bool,
    pub size: f32,
    /// Whether the modes that stand in for noise are heard.
    has_dormant: bool,
    ring: f32,
    damping: f32,
    centre_hz: f32,
}

impl Shape {
    pub fn new(body: &Body, params: &Params) -> Self {
        let (size, ring) = (params.size / 100.0, params.decay / 100.0);
        let longest_s =
            body.modes.iter().take(64).map(|mode| visible_s(&mode.woken(), body.peak)).fold(0.0, f32::max);
        let recorded_s = (ROOM * longest_s).max(0.4 * body.residues[0].seconds() as f32);
        Self {
            seconds: (recorded_s * (size * ring / ROOM).max(1.0)).clamp(0.05, 2.0 * MAX_STRIKE_S),
            peak: body.peak,
            count: params.modes as usize,
            is_plain: size == 1.0 && ring == 1.0 && params.damping == 0.0,
            size,
            has_dormant: params.action.rubs() || params.residue < 50.0,
            ring,
            damping: params.damping / 100.0,
            centre_hz: body.centre_hz,
        }
    }

    pub fn shows(&self, mode: &Mode) -> bool {
        self.has_dormant || !mode.is_dormant()
    }

    /// A mode as it now rings.
    pub fn of(&self, mode: &Mode) -> Mode {
        let decay =
            mode.decay * damping_factor(mode.hz / self.centre_hz, self.damping) / (self.size * self.ring);
        Mode { hz: mode.hz / self.size, decay, ..mode.woken() }
    }
}

/// The values under which a note is this strike alone, with no chance in it and no room.
pub fn plain_strike(values: &Values, strike: usize) -> Values {
    let mut plain = Values::defaults::<Impact>();
    for (index, param) in param::all::<Impact>().enumerate() {
        match param.id {
            "body" => plain.0[index] = param.max.min((strike + 1) as f32),
            "variation" => plain.0[index] = 0.0,
            id if SHOWN.contains(&id) => plain.0[index] = values.0[index],
            _ => {}
        }
    }
    plain
}
