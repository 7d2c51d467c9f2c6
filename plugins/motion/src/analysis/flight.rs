//! Parabolas through heights.

use rustle_dsp::linear;

/// Seconds, and height.
pub type Sample = (f64, f64);
/// No more of a flight than this is fitted.
const MOST_SAMPLES: usize = 48;

pub fn acceleration([a, b, c]: [Sample; 3]) -> f64 {
    2.0 * ((c.1 - b.1) / (c.0 - b.0) - (b.1 - a.1) / (b.0 - a.0)) / (c.0 - a.0)
}

#[derive(Clone, Copy)]
pub struct Parabola {
    pub at: Sample,
    pub speed: f64,
    pub acceleration: f64,
}

impl Parabola {
    /// About `b`.
    pub fn through(a: Sample, b: Sample, acceleration: f64) -> Self {
        Self { at: b, speed: (b.1 - a.1) / (b.0 - a.0) + 0.5 * acceleration * (b.0 - a.0), acceleration }
    }

    /// By least squares, about the last sample.
    fn fitted(samples: &[Sample], acceleration: Option<f64>) -> Option<Self> {
        let (end_s, known) = (samples.last()?.0, acceleration.unwrap_or(0.0));
        let size = if acceleration.is_some() { 2 } else { 3 };
        let (mut matrix, mut right) = (vec![0.0; size * size], vec![0.0; size]);
        for (time_s, height) in samples {
            let terms = [1.0, time_s - end_s, 0.5 * (time_s - end_s).powi(2)];
            matrix.iter_mut().enumerate().for_each(|(at, sum)| *sum += terms[at / size] * terms[at % size]);
            right.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * (height - known * terms[2]));
        }
        let x = linear::solve(matrix, &right)?;
        Some(Self { at: (end_s, x[0]), speed: x[1], acceleration: x.get(2).copied().unwrap_or(known) })
    }

    /// Where a flight is heading. It follows as much of it as one parabola fits within `slack`, so that rounding counts for little.
    pub fn ending(flight: &[Sample], gravity: f64, slack: f64) -> Option<Self> {
        let fit = |count: usize, acceleration: Option<f64>| {
            let latest = &flight[flight.len().saturating_sub(count)..];
            Self::fitted(latest, acceleration).filter(|path| {
                latest.iter().all(|&(time_s, height)| (path.height(time_s) - height).abs() <= slack)
            })
        };
        match *flight {
            [] | [_] => None,
            [a, b] => Some(Self::through(a, b, gravity)),
            [.., a, b, c] => {
                // A short flight says less of gravity than all the others do.
                let falling = (flight.len() < 12).then(|| fit(flight.len(), Some(gravity))).flatten();
                let longest = || [MOST_SAMPLES, 16, 6].into_iter().find_map(|count| fit(count, None));
                falling.or_else(longest).or(Some(Self::through(b, c, acceleration([a, b, c]))))
            }
        }
    }

    pub fn height(&self, time_s: f64) -> f64 {
        self.at.1 + (time_s - self.at.0) * (self.speed + 0.5 * self.acceleration * (time_s - self.at.0))
    }

    /// When it next comes down to zero, and how fast.
    pub fn landing(&self) -> Option<(f64, f64)> {
        let speed = (self.speed * self.speed - 2.0 * self.acceleration * self.at.1).sqrt();
        (speed > self.speed).then(|| (self.at.0 + 2.0 * self.at.1 / (speed - self.speed), speed))
    }
}

pub fn samples(times_s: &[f64], heights: &[f32]) -> Vec<Sample> {
    times_s.iter().zip(heights).map(|(&time_s, &height)| (time_s, height.into())).collect()
}
