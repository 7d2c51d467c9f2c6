//! The colour of the contact, applied to a voice's whole output: a softer blow is a longer one,
//! which filters modes and residue alike.

use crate::sound::Body;
use rustle_dsp::filter::Shelf;
use rustle_dsp::pinned::Pinned;

/// Octaves of brightness. The highs change by 24 dB for each.
const RANGE: [f32; 2] = [-2.4, 0.8];

#[derive(Clone, Copy, Default)]
pub struct Tone {
    /// At the start and the end of the tick.
    shelves: [Shelf; 2],
    /// By pass and channel: each channel goes through the shelf twice.
    states: [[f32; 2]; 2],
    set_for: Option<[f32; 3]>,
    makeup: f32,
}

impl Tone {
    /// Starts a tick. Returns the gain that keeps the body's energy as it was.
    pub fn set(&mut self, body: &Body, brightness: f32, pitch: f32, rate: f32) -> f32 {
        let setting = [brightness, pitch, body.centre_hz];
        let previous = self.set_for.replace(setting);
        self.shelves[0] = self.shelves[1];
        if previous != Some(setting) {
            let ratio = brightness.clamp(RANGE[0], RANGE[1]).pinned_exp2();
            let (pole_hz, zero_hz) = (1.5 * body.centre_hz * ratio, 1.5 * body.centre_hz / ratio);
            let shelf = Shelf::new(pole_hz * pitch, zero_hz * pitch, rate);
            self.shelves = [previous.map_or(shelf, |_| self.shelves[0]), shelf];
            let power: f32 = body
                .colour
                .iter()
                .map(|&(hz, share)| share * Shelf::power_at(hz, pole_hz, zero_hz).powi(2))
                .sum();
            self.makeup = power.sqrt().recip().min(10.0);
        }
        self.makeup
    }

    /// Filters both channels. The phases run from 0 to 1 through the tick.
    pub fn apply(&mut self, phases: &[f32], [mid, side]: [&mut [f32]; 2]) {
        let Self { shelves: [from, to], mut states, .. } = *self;
        for ((mid, side), &phase) in mid.iter_mut().zip(side).zip(phases) {
            let shelf = from.towards(to, phase);
            let mut frame = [*mid, *side];
            for lows in &mut states {
                frame = [0, 1].map(|channel| shelf.next(&mut lows[channel], frame[channel]));
            }
            [*mid, *side] = frame;
        }
        self.states = states;
    }
}
