//! How the residue of a noisy body differs from take to take, since it has few modes to vary.

use crate::sound::Body;
use rustle_dsp::db_to_gain;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// Standard deviations for a body that is all noise, at the default Variation. Speeds are logarithms: that of the whole
/// take, and that which drifts after the first contact and so moves the later ones.
const SPEED: f32 = 0.05;
const DRIFT: f32 = 0.04;
const LEVEL_DB: f32 = 2.0;
const BRIGHTNESS_OCTAVES: f32 = 0.06;
/// Speed and level take a new value after this long, and then about each time that the take's age has grown by half.
const FIRST_TURN_S: f32 = 0.02;
const TURNS_PER_OCTAVE: f32 = 1.5;

/// Factors on the residue's speed and level, and what is added to the brightness.
pub struct Scatter {
    pub speed: f32,
    pub level: f32,
    pub brightness: f32,
}

impl Scatter {
    /// `variation` is 1 at its default.
    pub fn at(body: &Body, variation: f32, random: &Random, time_s: f32) -> Self {
        let size = body.noisiness * variation;
        if size == 0.0 {
            return Self { speed: 1.0, level: 1.0, brightness: 0.0 };
        }
        let age = (time_s - body.delay_s).max(0.0) / FIRST_TURN_S;
        let turns = f64::from(TURNS_PER_OCTAVE * (1.0 + age).pinned_log2());
        // The lead-in keeps its length, so that the modes start with their contact.
        let speed = SPEED * random.curve(0, 0.0) + DRIFT * random.curve(1, turns) * age.min(1.0);
        Self {
            speed: if time_s < body.delay_s { 1.0 } else { (size * speed).pinned_exp() },
            level: db_to_gain(
                size * LEVEL_DB * (random.curve(2, turns) - random.curve(2, 0.0)) / 2f32.sqrt(),
            ),
            brightness: size * BRIGHTNESS_OCTAVES * random.curve(3, 0.0),
        }
    }
}
