//! Lets a caller with many engines leave out the ones that have nothing to play.

use super::{Engine, Hold};
use crate::Instrument;

impl<I: Instrument> Engine<I> {
    /// Whether nothing sounds or is due, but for a voice that waits on the input.
    pub fn is_resting(&self) -> bool {
        self.rolling.is_none()
            && self.output.cut == [0.0; 2]
            && self.output.limiter.at_rest()
            && !self.space.is_ringing()
            && self.slots.iter().all(|slot| slot.sound.is_none() || slot.hold == Hold::Input)
    }

    /// Stands for rendering this many frames of silence while it was resting.
    pub fn skip(&mut self, frames: usize) {
        self.tracer.frame += frames as u64;
        self.since_note = self.since_note.map(|since| since.saturating_add(frames));
        self.dry.reset();
    }
}
