//! How one take of a sound differs from another in colour, and in the weight of its parts.

use crate::draws::Draws;
use crate::family::Blend;
use crate::stem::Stem;
use rustle_dsp::fine_bands::{BANDS, Frame};
use rustle_dsp::pinned::Pinned;
use std::f32::consts::FRAC_PI_2;

/// Standard deviations at the usual Variation. Real takes of one object or one walker differ by 0.8 to 1.5 dB at each
/// scale of detail. More than that, or detail as fine as single modes, moves takes away from real ones.
const COLOUR_DB: f32 = 1.0;
/// At the highest band. That is 1 dB over all of them.
const TILT_DB: f32 = 1.7;
const LEVEL_DB: f32 = 1.2;
/// Level and tilt take a new value after this long, and then about each time that the take's age has grown by half.
const FIRST_TURN_S: f32 = 0.02;
const TURNS_PER_OCTAVE: f32 = 1.5;
const TURNS: usize = 12;

/// A smooth curve through random values at whole positions, with the same variance everywhere.
#[derive(Clone)]
struct Curve<const KNOTS: usize>([f32; KNOTS]);

impl<const KNOTS: usize> Curve<KNOTS> {
    fn new(deviation: f32, draws: &mut Draws) -> Self {
        Self(std::array::from_fn(|_| deviation * draws.spread()))
    }

    /// It stays at its last value.
    fn at(&self, position: f32) -> f32 {
        let position = position.min(KNOTS as f32 - 1.001);
        let (knot, angle) = (position as usize, FRAC_PI_2 * position.fract());
        self.0[knot] * angle.pinned_cos() + self.0[knot + 1] * angle.pinned_sin()
    }

    /// With all its knots spread over the bands.
    fn at_band(&self, band: usize) -> f32 {
        self.at(band as f32 / BANDS as f32 * (KNOTS - 1) as f32)
    }
}

/// From -1 at the lowest band to 1 at the highest.
fn height(band: usize) -> f32 {
    2.0 * band as f32 / (BANDS - 1) as f32 - 1.0
}

#[derive(Clone)]
pub struct Sibling {
    pub colour_db: Frame,
    pub blend: Blend,
    level_db: Curve<TURNS>,
    tilt_db: Curve<TURNS>,
}

impl Sibling {
    /// For a take that starts from `own` among `takes`. `spread` is 1 at the usual Variation.
    pub fn new(takes: &[Stem], own: usize, spread: f32, draws: &mut Draws) -> Self {
        let blend = Blend::new(own, takes.len(), spread, &mut draws.branch(0));
        let learned_db = blend.colour_db(takes);
        // The more takes there are to learn from, the less is assumed.
        let spread = spread / (takes.len() as f32).sqrt();
        let tilt_db = spread * TILT_DB * draws.spread();
        let broad = Curve::<6>::new(spread * COLOUR_DB, draws);
        let narrow = Curve::<16>::new(spread * COLOUR_DB, draws);
        Self {
            colour_db: std::array::from_fn(|band| {
                tilt_db * height(band) + broad.at_band(band) + narrow.at_band(band) + learned_db[band]
            }),
            blend,
            level_db: Curve::new(spread * LEVEL_DB, draws),
            tilt_db: Curve::new(spread * TILT_DB, draws),
        }
    }

    /// What is added to its colour this long after an attack.
    pub fn swell_db(&self, time_s: f32) -> Frame {
        let turns = TURNS_PER_OCTAVE * (1.0 + time_s / FIRST_TURN_S).pinned_log2();
        let (level_db, tilt_db) = (self.level_db.at(turns), self.tilt_db.at(turns));
        std::array::from_fn(|band| level_db + tilt_db * height(band))
    }
}
