//! Brings a singer's pitch to the recording's: the same notes, whole octaves away.

use rustle_dsp::noise_bands::FRAME_HZ;

/// The octave is chosen again when the singer has gone this many past what was learned.
const REACH_OCTAVES: f32 = 1.25;
/// A first note that is this near what was learned is taken as it is.
const NEAR_OCTAVES: f32 = 0.5;
/// How long the singer takes to gain the lead, and to lose it when there is no pitch.
const GAIN_S: f32 = 0.01;
const LOSE_S: f32 = 0.4;

#[derive(Default)]
pub struct Melody {
    /// What is added to the singer's pitch, once there has been one.
    octaves_away: Option<f32>,
    latest: f32,
    /// From 0 to 1.
    presence: f32,
}

impl Melody {
    /// The next frame's pitch, in octaves like the rest. Without the singer, or with no `tracking`, it is `usual`.
    pub fn next(&mut self, heard: Option<f32>, [low, high]: [f32; 2], usual: f32, tracking: f32) -> f32 {
        if let Some(heard) = heard {
            let outside = |octave: f32| (octave - octave.clamp(low, high)).abs();
            let nearest = if outside(heard) <= NEAR_OCTAVES { 0.0 } else { (usual - heard).round() };
            // A pitch that the recording had is played as it is, however the phrase began.
            let is_own = |away: f32| outside(heard) == 0.0 && outside(heard + away) > 0.0;
            let kept =
                self.octaves_away.filter(|&away| outside(heard + away) <= REACH_OCTAVES && !is_own(away));
            self.latest = heard + *self.octaves_away.insert(kept.unwrap_or(nearest));
        }
        let change_per_s = if heard.is_some() { GAIN_S.recip() } else { -LOSE_S.recip() };
        self.presence = (self.presence + change_per_s / FRAME_HZ as f32).clamp(0.0, 1.0);
        usual + tracking * self.lead() * (self.latest - usual)
    }

    /// How far the singer has the lead, from 0 to 1. It holds through a consonant, and only then gives way.
    pub fn lead(&self) -> f32 {
        self.presence * (2.0 - self.presence)
    }
}
