//! A safety limiter without latency. Below its knee it leaves the signal untouched.

use crate::pinned::Pinned;

/// Limiting starts here, at -1.9 dBFS.
pub const KNEE: f32 = 0.8;
/// No sample passes this.
pub const CEILING: f32 = 0.99;
/// Longer than half a cycle of 20 Hz, so that the gain does not ripple with the waveform.
const HOLD_S: f32 = 0.03;
const RELEASE_S: f32 = 0.08;

#[derive(Clone, Debug)]
pub struct Limiter {
    peak: f32,
    hold: u32,
    hold_frames: u32,
    release: f32,
}

impl Limiter {
    pub fn new(rate: f32) -> Self {
        Self {
            peak: 0.0,
            hold: 0,
            hold_frames: (HOLD_S * rate) as u32,
            release: (-1.0 / (RELEASE_S * rate)).pinned_exp(),
        }
    }

    pub fn reset(&mut self) {
        (self.peak, self.hold) = (0.0, 0);
    }

    /// Whether silence would leave it as it is.
    pub fn at_rest(&self) -> bool {
        self.peak == 0.0
    }

    /// The gain for a frame whose largest magnitude is `level`.
    #[inline]
    pub fn gain(&mut self, level: f32) -> f32 {
        if level >= self.peak.max(KNEE) {
            (self.peak, self.hold) = (level, self.hold_frames);
        } else if self.hold > 0 {
            self.hold -= 1;
        } else {
            self.peak = (self.peak * self.release).max(level);
        }
        if self.peak <= KNEE {
            self.peak = 0.0;
            return 1.0;
        }
        let (over, room) = (self.peak - KNEE, CEILING - KNEE);
        (KNEE + room * over / (over + room)) / self.peak
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn holds_the_ceiling_and_then_lets_go() {
        let (mut limiter, mut random) = (Limiter::new(48_000.0), Random::new(5));
        assert_eq!(limiter.gain(0.79), 1.0);
        for _ in 0..10_000 {
            let level = 1000f32.powf(random.unit()) / 10.0;
            assert!(level * limiter.gain(level) <= CEILING);
        }
        assert_eq!((0..48_000).map(|_| limiter.gain(0.5)).last(), Some(1.0));
        assert!(limiter.at_rest());
    }
}
