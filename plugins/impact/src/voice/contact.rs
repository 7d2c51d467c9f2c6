//! The noise of each contact: a residue, or another object's strike.

use crate::sound::Body;
use crate::striker::Striker;
use rustle_dsp::clip::Clip;
use rustle_dsp::filter::{OnePole, one_pole_coefficient};
use rustle_dsp::pinned::Pinned;

use super::SPAN;
use super::resonator::Tuning;

/// One contact's noise as it plays.
#[derive(Clone, Copy, Default)]
pub struct Contact {
    /// Which of the body's residues.
    variant: usize,
    pub position_s: f64,
    speed: f32,
    /// Zero when it has ended.
    gain: f32,
    strength: f32,
    /// Extra decay, in 1/s, to make way for later contacts.
    pub hurry: f32,
    /// One over the square of its low-pass corner, in units of the body's centre. Damping raises it.
    dullness: f32,
    filters: [OnePole; 2],
    /// Per frame: the step through the clip, the factor on the gain and the filters' coefficient.
    step_s: f64,
    fall: f32,
    coefficient: f32,
}

impl Contact {
    /// `strength` is that of the blow, and `gain` and `speed` those of its noise.
    pub fn new(variant: usize, strength: f32, gain: f32, speed: f32, dullness: f32) -> Self {
        Self { variant, speed, gain: strength * gain, strength, dullness, ..Self::default() }
    }

    pub fn is_sounding(&self) -> bool {
        self.gain > 0.0
    }

    /// Follows the body's tuning, `elapsed_s` after the last call.
    pub fn update(
        &mut self,
        body: &Body,
        striker: Option<&Striker>,
        tuning: Tuning,
        elapsed_s: f32,
        rate: f32,
    ) {
        if self.position_s > self.clip(body, striker).seconds() || self.gain < 1e-5 {
            self.gain = 0.0;
            return;
        }
        let decay = body.decay * tuning.pitch;
        self.dullness += 2.0 * decay * tuning.damping.max(0.0) * elapsed_s;
        self.step_s = f64::from(tuning.pitch) * f64::from(self.speed) / f64::from(rate);
        self.fall =
            (-(decay * (1.0 / tuning.ring - 1.0).max(0.0) + self.hurry).min(2000.0) / rate).pinned_exp();
        self.coefficient = one_pole_coefficient(body.centre_hz * tuning.pitch / self.dullness.sqrt(), rate);
    }

    fn clip<'a>(&self, body: &'a Body, striker: Option<&'a Striker>) -> &'a Clip {
        striker.map_or(&body.residues[self.variant], |striker| &striker.tick)
    }

    /// Adds its noise to the sum and difference channels, and a striker's force to `force`.
    /// Returns whether there was any force.
    pub fn render(
        &mut self,
        body: &Body,
        striker: Option<&Striker>,
        audible: bool,
        force: &mut [f32],
        [mid, side]: [&mut [f32]; 2],
    ) -> bool {
        let frames = force.len();
        let pushing = striker.filter(|striker| self.position_s < striker.force.seconds() + 0.004);
        if let Some(striker) = pushing {
            let push = &mut [0.0; SPAN][..frames];
            striker.force.read(self.position_s, self.step_s, [push, &mut []]);
            // The same push, in more frames, must be less in each.
            let gain = self.strength * (self.step_s * f64::from(striker.force.rate())) as f32;
            force.iter_mut().zip(push).for_each(|(out, x)| *out += gain * *x);
        }
        let [a, b] = &mut [[0.0; SPAN]; 2];
        if audible {
            self.clip(body, striker).read(self.position_s, self.step_s, [&mut a[..frames], &mut b[..frames]]);
        }
        let Self { mut gain, mut filters, fall, coefficient, .. } = *self;
        for ((mid, side), (a, b)) in mid.iter_mut().zip(side).zip(a.iter().zip(b)) {
            *mid += gain * filters[0].next(*a, coefficient);
            *side += gain * filters[1].next(*b, coefficient);
            gain *= fall;
        }
        (self.gain, self.filters) = (gain, filters);
        self.position_s += frames as f64 * self.step_s;
        pushing.is_some()
    }
}
