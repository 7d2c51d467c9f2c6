//! The parameters that a sounding voice follows, smoothed.

use crate::params::Params;

/// The share of the way that a control moves on each tick: about 12 ms to settle.
const SMOOTHING: f32 = 0.12;

/// In the units of the voice: ratios, and shares from 0 or -1 to 1.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    pub size: f32,
    pub ring: f32,
    pub damping: f32,
    pub hardness: f32,
    pub position: f32,
    pub roughness: f32,
    pub residue: f32,
    pub speed: f32,
    pub pressure: f32,
    pub width: f32,
    /// 1 while the note is held.
    pub held: f32,
}

impl Controls {
    fn fields(&mut self) -> [&mut f32; 11] {
        let Self {
            size,
            ring,
            damping,
            hardness,
            position,
            roughness,
            residue,
            speed,
            pressure,
            width,
            held,
        } = self;
        [size, ring, damping, hardness, position, roughness, residue, speed, pressure, width, held]
    }

    pub fn new(params: &Params, held: bool) -> Self {
        let Params {
            size,
            decay,
            damping,
            hardness,
            position,
            roughness,
            residue,
            speed,
            pressure,
            width,
            ..
        } = *params;
        let held = if held { 100.0 } else { 0.0 };
        let mut controls = Self {
            size,
            ring: decay,
            damping,
            hardness,
            position,
            roughness,
            residue,
            speed,
            pressure,
            width,
            held,
        };
        controls.fields().into_iter().for_each(|percent| *percent /= 100.0);
        controls
    }

    /// One tick's move. A control lands exactly on its target, so that a still one costs nothing.
    pub fn follow(&mut self, mut target: Self) {
        for (value, target) in self.fields().into_iter().zip(target.fields()) {
            *value = if (*target - *value).abs() < 1e-5 {
                *target
            } else {
                *value + SMOOTHING * (*target - *value)
            };
        }
    }
}

/// A gain that moves in a straight line through each tick.
#[derive(Clone, Copy, Default)]
pub struct Ramp {
    from: f32,
    to: f32,
}

impl Ramp {
    /// On a voice's `first` tick it starts at the target.
    pub fn aim(&mut self, target: f32, first: bool) {
        *self = Self { from: if first { target } else { self.to }, to: target };
    }

    /// `phase` runs from 0 to 1 through the tick.
    #[inline]
    pub fn at(&self, phase: f32) -> f32 {
        self.from + (self.to - self.from) * phase
    }

    /// Multiplies each sample by the gain at its phase.
    pub fn apply(&self, phases: &[f32], samples: &mut [f32]) {
        samples.iter_mut().zip(phases).for_each(|(x, &phase)| *x *= self.at(phase));
    }

    pub fn is_zero(&self) -> bool {
        self.from == 0.0 && self.to == 0.0
    }
}
