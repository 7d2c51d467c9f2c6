//! Small filters. In those of the first order, poles and zeros are mapped by `exp`, which keeps the response close to
//! the analogue one at every sample rate.

#[cfg(feature = "compat")]
#[doc(hidden)]
#[expect(deprecated)]
pub use crate::compat::approach;
use crate::pinned::Pinned;
use std::f32::consts::TAU;

/// Added to filter states so that a decay ends on a tiny constant and not in denormals.
const BIAS: f32 = 1e-20;

/// The share of the remaining distance that a one-pole filter at `corner_hz` covers per step.
pub fn one_pole_coefficient(corner_hz: f32, rate: f32) -> f32 {
    -(-TAU * corner_hz / rate).pinned_exp_m1()
}

/// A signal less its [`OnePole`] low-pass is a high-pass, which is stronger at higher rates. Times this factor, it is as strong
/// as at 48 kHz. The factor is 1 up to that rate.
pub fn high_pass_trim(corner_hz: f32, rate: f32) -> f32 {
    const USUAL_RATE: f32 = 48_000.0;
    if rate <= USUAL_RATE {
        return 1.0;
    }
    let strength = |rate: f32| {
        let angle = (TAU * corner_hz / rate).clamp(1e-6, 30.0);
        angle / angle.pinned_exp_m1()
    };
    strength(USUAL_RATE) / strength(rate)
}

/// A shelf with unit gain at 0 Hz that falls from its pole and rises from its zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shelf {
    pole: f32,
    high_gain: f32,
}

impl Shelf {
    /// With the pole on the zero, the signal passes unchanged.
    pub fn new(pole_hz: f32, zero_hz: f32, rate: f32) -> Self {
        let pole = one_pole_coefficient(pole_hz, rate);
        Self { pole, high_gain: pole / one_pole_coefficient(zero_hz, rate) }
    }

    /// The shelf a `share` of the way to `other`.
    #[inline]
    #[must_use]
    pub fn towards(self, other: Self, share: f32) -> Self {
        Self {
            pole: self.pole + (other.pole - self.pole) * share,
            high_gain: self.high_gain + (other.high_gain - self.high_gain) * share,
        }
    }

    /// The power gain of the analogue shelf at `hz`.
    #[inline]
    pub fn power_at(hz: f32, pole_hz: f32, zero_hz: f32) -> f32 {
        (1.0 + (hz / zero_hz).powi(2)) / (1.0 + (hz / pole_hz).powi(2))
    }

    /// `low` is the filter's state, and starts at zero.
    #[inline]
    pub fn next(self, low: &mut f32, x: f32) -> f32 {
        let high = x - *low;
        let out = *low + self.high_gain * high;
        *low = (*low + BIAS) + self.pole * high;
        out
    }
}

/// A one-pole low-pass filter. Its coefficient comes from [`one_pole_coefficient`].
#[derive(Clone, Copy, Debug, Default)]
pub struct OnePole(f32);

impl OnePole {
    #[inline]
    pub fn next(&mut self, x: f32, coefficient: f32) -> f32 {
        self.0 = self.0 * (1.0 - coefficient) + (coefficient * x + BIAS);
        self.0
    }
}

/// A [`OnePole`] that keeps to the analogue slope up to 16 kHz. Alone, it is 2 dB too loud there at
/// 44.1 kHz.
#[derive(Clone, Copy, Debug, Default)]
pub struct LowPass {
    pole: OnePole,
    previous: f32,
}

impl LowPass {
    /// The weight of the previous frame, which makes a zero that is close to a sinc.
    const ZERO: f32 = 0.115;

    #[inline]
    pub fn next(&mut self, x: f32, coefficient: f32) -> f32 {
        let previous = std::mem::replace(&mut self.previous, x);
        self.pole.next(x + Self::ZERO * (previous - x), coefficient)
    }
}

/// A state-variable filter, which can be retuned as it runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Svf {
    g: f32,
    damping: f32,
    scale: f32,
    band: f32,
    low: f32,
}

impl Svf {
    pub fn tune(&mut self, hz: f32, q: f32, rate: f32) {
        (self.g, self.damping) = ((0.5 * TAU * (hz / rate).min(0.47)).pinned_tan(), q.recip());
        self.scale = (1.0 + self.g * (self.g + self.damping)).recip();
    }

    /// The band-pass, whose peak is 1, and the high-pass.
    #[inline]
    pub fn next(&mut self, x: f32) -> (f32, f32) {
        let band = self.scale * (self.band + self.g * (x + BIAS - self.low));
        let low = self.low + self.g * band;
        (self.band, self.low) = (2.0 * band - self.band + BIAS, 2.0 * low - self.low);
        (self.damping * band, x - self.damping * band - low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{energy, resample::tests::tone};

    #[test]
    fn a_low_pass_follows_the_analogue_response_at_every_rate() {
        for rate in [44_100, 192_000] {
            for (corner, hz) in [(500.0, 100.0), (500.0, 8000.0), (2000.0, 16_000.0), (8000.0, 12_000.0)] {
                let (mut filter, coefficient) =
                    (LowPass::default(), one_pole_coefficient(corner, rate as f32));
                let input = tone(hz, rate, rate as usize / 4);
                let output: Vec<f32> = input.iter().map(|&x| filter.next(x, coefficient)).collect();
                let analogue = Shelf::power_at(hz as f32, corner, f32::INFINITY);
                let ratio = energy(&output) / energy(&input) / f64::from(analogue);
                assert!((10.0 * ratio.log10()).abs() < 0.3, "{hz} Hz at {rate}: {ratio}");
            }
        }
    }

    #[test]
    fn a_trimmed_high_pass_is_as_strong_at_any_rate_as_at_48_khz() {
        for (corner, hz) in [(500.0, 8000.0), (5000.0, 1000.0), (5000.0, 12_000.0), (16_000.0, 8000.0)] {
            let [usual_db, others_db @ ..] = [48_000, 96_000, 192_000].map(|rate| {
                let (mut filter, input) = (OnePole::default(), tone(hz, rate, rate as usize / 4));
                let coefficient = one_pole_coefficient(corner, rate as f32);
                let trim = high_pass_trim(corner, rate as f32);
                let output: Vec<f32> =
                    input.iter().map(|&x| trim * (x - filter.next(x, coefficient))).collect();
                10.0 * (energy(&output) / energy(&input)).log10()
            });
            assert!(
                others_db.iter().all(|db| (db - usual_db).abs() < 0.3),
                "{usual_db} against {others_db:?}"
            );
        }
    }

    #[test]
    fn a_shelf_follows_the_analogue_response_at_every_rate() {
        for rate in [44_100, 192_000] {
            for (pole, zero) in [(500.0, 8000.0), (3000.0, 1500.0), (900.0, 900.0)] {
                for hz in [100.0, 2000.0, 12_000.0] {
                    let (shelf, mut state) = (Shelf::new(pole, zero, rate as f32), 0.0);
                    let input = tone(hz, rate, rate as usize / 4);
                    let output: Vec<f32> = input.iter().map(|&x| shelf.next(&mut state, x)).collect();
                    let ratio =
                        energy(&output) / energy(&input) / f64::from(Shelf::power_at(hz as f32, pole, zero));
                    assert!((10.0 * ratio.log10()).abs() < 0.3, "{hz} Hz at {rate}: {ratio}");
                }
            }
        }
    }
}
