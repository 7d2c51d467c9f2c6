//! Tilts a spectrum.

use rustle_dsp::db_to_gain;
use rustle_dsp::filter::Shelf;

/// Two shelves of three octaves each make a nearly straight line from 140 Hz to 9 kHz.
const CENTRES_HZ: [f32; 2] = [400.0, 3200.0];
const OCTAVES: f32 = 3.0;
/// What it turns about.
const PIVOT_HZ: f32 = 500.0;
const STEEPEST_DB: f32 = 5.0;

#[derive(Clone, Copy, Default)]
pub struct Tilt {
    /// With the gain that keeps the pivot's level. Without any, it is flat.
    shelves: Option<([Shelf; 2], f32)>,
    states: [f32; 2],
}

impl Tilt {
    pub fn set(&mut self, db_per_octave: f32, rate: f32) {
        let spread = db_to_gain(0.5 * OCTAVES * db_per_octave.clamp(-STEEPEST_DB, STEEPEST_DB));
        let shelves = CENTRES_HZ.map(|hz| Shelf::new(hz * spread, hz / spread, rate));
        let power: f32 =
            CENTRES_HZ.iter().map(|hz| Shelf::power_at(PIVOT_HZ, hz * spread, hz / spread)).product();
        self.shelves = (db_per_octave != 0.0).then_some((shelves, power.sqrt().recip()));
    }

    pub fn process(&mut self, samples: &mut [f32]) {
        let Some(([first, second], gain)) = self.shelves else { return };
        let [mut first_state, mut second_state] = self.states;
        samples
            .iter_mut()
            .for_each(|x| *x = gain * second.next(&mut second_state, first.next(&mut first_state, *x)));
        self.states = [first_state, second_state];
    }
}
