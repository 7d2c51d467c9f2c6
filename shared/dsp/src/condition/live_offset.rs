//! A converter's offset in a stream, where no one can look ahead.

use crate::filter::{OnePole, one_pole_coefficient};

/// A whole cycle of 25 Hz.
const STRETCH_S: f32 = 0.04;
/// A smaller offset does no harm, and a larger one is a control signal.
const OFFSETS: std::ops::Range<f64> = 1e-4..0.1;
/// In power. An offset shows where it is this much larger than what moves around it.
const CLEARANCE: f64 = 4.0;
/// So many stretches in a row must show the same one. The tail of a low thump never does.
const AGREEING_STRETCHES: u32 = 3;
const AGREEMENT: f64 = 0.1;
const GLIDE_HZ: f32 = 20.0;
/// More zeros than this in a row are digital silence, as between a track's clips.
const LONGEST_HOLD: u32 = 16;

/// Takes off an offset once a pause has shown it. Any other stream comes through untouched.
#[derive(Clone, Default)]
pub struct LiveOffset {
    stretch_frames: u32,
    coefficient: f32,
    frames: u32,
    sum: f64,
    squares: f64,
    last_mean: f64,
    agreeing: u32,
    zeros: u32,
    offset: f32,
    glide: OnePole,
}

impl LiveOffset {
    pub fn new(rate: f32) -> Self {
        let stretch_frames = (STRETCH_S * rate).ceil() as u32;
        Self { stretch_frames, coefficient: one_pole_coefficient(GLIDE_HZ, rate), ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self =
            Self { stretch_frames: self.stretch_frames, coefficient: self.coefficient, ..Self::default() };
    }

    #[inline]
    pub fn next(&mut self, x: f32) -> f32 {
        self.sum += f64::from(x);
        self.squares += f64::from(x).powi(2);
        self.frames += 1;
        if self.frames >= self.stretch_frames {
            self.end_stretch();
        }
        self.zeros = if x == 0.0 { self.zeros.saturating_add(1) } else { 0 };
        if self.zeros > LONGEST_HOLD {
            self.offset = 0.0;
            self.glide = OnePole::default();
        }
        if self.offset == 0.0 { x } else { x - self.glide.next(self.offset, self.coefficient) }
    }

    fn end_stretch(&mut self) {
        let count = f64::from(std::mem::take(&mut self.frames));
        let mean = std::mem::take(&mut self.sum) / count;
        let variance = std::mem::take(&mut self.squares) / count - mean * mean;
        let shows_offset = OFFSETS.contains(&mean.abs()) && mean * mean > CLEARANCE * variance;
        let agrees = (mean - self.last_mean).abs() < AGREEMENT * mean.abs();
        self.agreeing =
            if shows_offset { 1 + if agrees { self.agreeing.min(AGREEING_STRETCHES) } else { 0 } } else { 0 };
        self.last_mean = mean;
        // A quieter pause than the offset itself shows that it has gone.
        let has_gone = mean * mean + variance < f64::from(self.offset).powi(2) / CLEARANCE;
        if self.agreeing >= AGREEING_STRETCHES {
            self.offset = mean as f32;
        } else if has_gone {
            self.offset = 0.0;
            self.glide = OnePole::default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::peak;
    use crate::random::Random;

    const RATE: usize = 48_000;

    #[test]
    fn an_offset_goes_in_a_fifth_of_a_second_and_a_clean_stream_is_untouched() {
        for seed in 0..30 {
            let mut random = Random::new(seed);
            let (hz, decay) = (random.between(15.0, 300.0), random.between(3.0, 60.0));
            let thump = |n: usize| {
                let time_s = n.saturating_sub(RATE / 2) as f32 / RATE as f32;
                0.5 * (std::f32::consts::TAU * hz * time_s).sin() * (-decay * time_s).exp()
                    + 2e-5 * random.bell()
            };
            let clean: Vec<f32> = (0..2 * RATE).map(thump).collect();
            let mut stream = LiveOffset::new(RATE as f32);
            assert!(clean.iter().all(|&x| stream.next(x) == x), "seed {seed}");

            stream.reset();
            let offset = 10f32.powf(random.between(-3.0, -1.1)).copysign(random.bell());
            let errors: Vec<f32> = clean.iter().map(|&x| stream.next(x + offset) - x).collect();
            assert!(peak(&errors[RATE / 5..RATE / 2]) < 0.01 * offset.abs(), "seed {seed}");
            assert!(peak(&errors[RATE / 5..]) < 0.2 * offset.abs(), "seed {seed}");
            assert_eq!((0..100).map(|_| stream.next(0.0)).last(), Some(0.0));
        }
    }
}
