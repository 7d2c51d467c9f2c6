//! What a grain is chosen by: where the controls are, and how they have just moved.
//!
//! Each feature is scaled so that a difference of 1 matters about as much as a decibel in the last few milliseconds.

use super::TICK_S;
use crate::scale::{Kind, Places, SPAN_DB, Scales};
use rustle_dsp::fast;
use rustle_neural::band_net::MAX_CONTROLS;

/// First those that say how the sound has just moved, and then one for where each control is.
pub const FAST_FEATURES: usize = 3;
pub const FEATURES: usize = FAST_FEATURES + MAX_CONTROLS;
/// The one that is the level less its recent mean, in dB.
pub const RISE: usize = 0;
pub type Features = [f32; FEATURES];

/// The level counts little, since a gain can mend it. Its rise cannot be mended.
const LEVEL_WEIGHT: f32 = 0.2;
const SWELL_WEIGHT: f32 = 0.7;
/// For an octave.
const CENTROID_WEIGHT: f32 = 4.5;
const FLASH_WEIGHT: f32 = 4.0;
const PITCH_WEIGHT: f32 = 15.0;
/// For all of a drawn control's range.
const DRAWN_WEIGHT: f32 = 25.0;
/// Anything further under the loudest is silence.
const FLOOR_DB: f32 = -70.0;
/// The times over which the level is smoothed, and the other controls.
const RECENT_S: f32 = 0.01;
const LASTING_S: f32 = 0.05;
const CONTROL_S: f32 = 0.03;

/// The share of the way that a mean over `seconds` moves in a tick.
pub fn speed(seconds: f32) -> f32 {
    1.0 - fast::exp(-TICK_S / seconds)
}

/// It starts from silence.
pub struct Describer {
    recent_db: f32,
    lasting_db: f32,
    smoothed: Option<Places>,
}

impl Default for Describer {
    fn default() -> Self {
        Self { recent_db: FLOOR_DB, lasting_db: FLOOR_DB, smoothed: None }
    }
}

impl Describer {
    /// Moves on by a tick.
    pub fn next(&mut self, scales: &Scales, places: &Places) -> Features {
        let smoothed = self.smoothed.get_or_insert(*places);
        let mut features = [0.0; FEATURES];
        let ([rise, swell, flash], slow) =
            features.split_first_chunk_mut().expect("the fast ones come first");
        for (index, scale) in scales.all.iter().enumerate() {
            smoothed[index] += speed(CONTROL_S) * (places[index] - smoothed[index]);
            slow[index] = match scale.kind {
                Kind::Loudness => {
                    let db = (SPAN_DB * (places[index] - 1.0)).max(FLOOR_DB);
                    self.recent_db += speed(RECENT_S) * (db - self.recent_db);
                    self.lasting_db += speed(LASTING_S) * (db - self.lasting_db);
                    *rise = db - self.recent_db;
                    *swell = SWELL_WEIGHT * (self.recent_db - self.lasting_db);
                    LEVEL_WEIGHT * self.lasting_db
                }
                Kind::Centroid => {
                    *flash = FLASH_WEIGHT * scale.span_octaves() * (places[index] - smoothed[index]);
                    CENTROID_WEIGHT * scale.span_octaves() * smoothed[index]
                }
                Kind::Pitch => PITCH_WEIGHT * scale.span_octaves() * smoothed[index],
                Kind::Drawn => DRAWN_WEIGHT * smoothed[index],
            };
        }
        features
    }
}
