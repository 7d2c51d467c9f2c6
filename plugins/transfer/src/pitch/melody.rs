//! Brings a singer's pitch to the recording's: the same notes, whole octaves away.

use rustle_dsp::noise_bands::FRAME_HZ;

/// The octave is chosen again when the singer has gone this many past what was learned.
const REACH_OCTAVES: f32 = 1.25;
/// A first note that is this near what was learned is taken as it is.
const NEAR_OCTAVES: f32 = 0.5;
/// Above 2 kHz it is no voice but a machine, whose partials take turns and make no melody.
const MACHINE_OCTAVE: f32 = 11.0;
/// How long the singer takes to gain the lead, and to lose it when there is no pitch.
const GAIN_S: f32 = 0.01;
const LOSE_S: f32 = 0.4;

#[derive(Default)]
pub struct Melody {
    /// What is added to the singer's pitch, once there has been one.
    octaves_away: Option<f32>,
    latest: f32,
    is_machine: bool,
    /// From 0 to 1.
    presence: f32,
}

impl Melody {
    /// The next frame's pitch, in octaves like the rest. Without the singer, or with no `tracking`, it is `usual`.
    pub fn next(&mut self, heard: Option<f32>, range: [f32; 2], usual: f32, tracking: f32) -> f32 {
        if let Some(heard) = heard {
            self.latest = self.fold(heard, range, usual);
        }
        let change_per_s = if heard.is_some() { GAIN_S.recip() } else { -LOSE_S.recip() };
        self.presence = (self.presence + change_per_s / FRAME_HZ as f32).clamp(0.0, 1.0);
        usual + tracking * self.lead() * (self.latest - usual)
    }

    /// Moves a pitch by whole octaves, to suit the range that was learned and the notes before it.
    fn fold(&mut self, heard: f32, [low, high]: [f32; 2], usual: f32) -> f32 {
        self.is_machine = heard > MACHINE_OCTAVE;
        let (home, reach) = if self.is_machine { (0.5 * (low + high), 0.0) } else { (usual, REACH_OCTAVES) };
        let outside = |octave: f32| (octave - octave.clamp(low, high)).abs();
        let nearest = if outside(heard) <= NEAR_OCTAVES { 0.0 } else { (home - heard).round() };
        // A pitch that the recording had is played as it is, however the phrase began.
        let is_own = |away: f32| outside(heard) == 0.0 && outside(heard + away) > 0.0;
        let kept = self.octaves_away.filter(|&away| outside(heard + away) <= reach && !is_own(away));
        heard + *self.octaves_away.insert(kept.unwrap_or(nearest))
    }

    pub fn is_machine(&self) -> bool {
        self.is_machine
    }

    /// How far the singer has the lead, from 0 to 1. It holds through a consonant, and only then gives way.
    pub fn lead(&self) -> f32 {
        self.presence * (2.0 - self.presence)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where a leap down an octave ends, if it starts within `range`.
    fn after_a_leap(range: [f32; 2]) -> f32 {
        let start = range[0] + 0.1;
        let mut melody = Melody::default();
        let heard = [[start; 100], [start - 1.0; 100]];
        let octaves = heard.as_flattened().iter().map(|&heard| melody.next(Some(heard), range, start, 1.0));
        octaves.fold(start, |_, latest| latest) - start
    }

    #[test]
    fn a_singers_leap_is_followed_and_a_slip_to_a_machines_other_partial_is_not() {
        assert!((after_a_leap([8.0, 8.5]) + 1.0).abs() < 1e-3);
        assert!(after_a_leap([12.5, 13.0]).abs() < 1e-3);
    }
}
