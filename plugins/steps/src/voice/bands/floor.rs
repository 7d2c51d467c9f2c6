//! A surface's own tones, rung by each sharp rise of the force.

use crate::choice::Choice;
use crate::surface::{MAX_MODES, Surface};
use rustle_dsp::modes::ModeBank;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{Complex32, fast};

/// The knocks of the usual step's first contact add up to about this.
const USUAL_KNOCK: f32 = 420.0;
/// The noise bands have learned some of the ring too.
const SHARE: f32 = 0.7;

#[derive(Default)]
pub struct Floor {
    pub bank: ModeBank,
    /// The surface that it is tuned to, by its choice.
    pub choice: Option<Choice>,
    /// How strongly the latest step, by where it fell, reaches each tone.
    reach: [f32; MAX_MODES],
    hz: [f32; MAX_MODES],
    decays: [f32; MAX_MODES],
    /// The factor on every frequency.
    ratio: f32,
}

impl Floor {
    pub fn new(ratio: f32) -> Self {
        Self { ratio, ..Self::default() }
    }

    pub fn step(
        &mut self,
        choice: Choice,
        surface: &Surface,
        variation: f32,
        rate: f32,
        random: &mut Random,
    ) {
        let modes = &surface.facts.modes;
        [self.hz, self.decays] = [0, 1].map(|fact| {
            std::array::from_fn::<_, MAX_MODES, _>(|index| modes.get(index).map_or(1000.0, |mode| mode[fact]))
        });
        self.choice = Some(choice);
        self.transpose(self.ratio, rate);
        self.reach = std::array::from_fn(|_| {
            (0.8 * variation * random.bell()).pinned_exp() * if random.index(2) == 0 { 1.0 } else { -1.0 }
        });
    }

    pub fn transpose(&mut self, ratio: f32, rate: f32) {
        self.ratio = ratio;
        if self.choice.is_some() {
            self.bank.tune(&self.hz.map(|hz| hz * ratio), &self.decays, rate);
        }
    }

    /// The knock came `late_s` before the next sample.
    pub fn knock(&mut self, surface: &Surface, strength: f32, late_s: f32) {
        let strike = |(&[hz, _, amplitude], reach): (&[f32; 3], f32)| {
            let (size, (sin, cos)) =
                (SHARE * amplitude * reach * strength / USUAL_KNOCK, fast::sin_cos(hz * self.ratio * late_s));
            Complex32::new(size * sin, -size * cos)
        };
        self.bank.strike(surface.facts.modes.iter().zip(self.reach).map(strike));
    }
}
