//! The colour of the contact, applied to a voice's whole output: a softer blow is a longer one,
//! which filters modes and residue alike.

use crate::sound::Body;
use rustle_dsp::filter::Shelf;

/// Octaves of brightness. The highs change by 24 dB for each.
const RANGE: [f32; 2] = [-2.4, 0.8];

#[derive(Clone, Copy, Default)]
pub struct Tone {
    shelves: [[Shelf; 2]; 2],
    set_for: Option<[f32; 3]>,
    makeup: f32,
}

impl Tone {
    /// Returns the gain that keeps the body's energy as it was.
    pub fn set(&mut self, body: &Body, brightness: f32, pitch: f32, rate: f32) -> f32 {
        let setting = [brightness, pitch, body.centre_hz];
        if self.set_for.replace(setting) != Some(setting) {
            let ratio = brightness.clamp(RANGE[0], RANGE[1]).exp2();
            let (pole_hz, zero_hz) = (1.5 * body.centre_hz * ratio, 1.5 * body.centre_hz / ratio);
            self.shelves
                .iter_mut()
                .flatten()
                .for_each(|shelf| shelf.set(pole_hz * pitch, zero_hz * pitch, rate));
            let power: f32 = body
                .colour
                .iter()
                .map(|&(hz, share)| share * Shelf::power_at(hz, pole_hz, zero_hz).powi(2))
                .sum();
            self.makeup = power.sqrt().recip().min(10.0);
        }
        self.makeup
    }

    #[inline]
    pub fn next(&mut self, channel: usize, x: f32) -> f32 {
        let [first, second] = &mut self.shelves[channel];
        second.next(first.next(x))
    }
}
