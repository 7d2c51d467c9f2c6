//! How a new take differs, learned from several given ones.
//!
//! Their outlines and colours have a mean and a covariance. A new take starts from one of them and moves by a random sum of
//! their differences, whose weights keep both. So it varies where they do, by as much, and nowhere else.

use crate::draws::Draws;
use crate::params::MAX_SIBLINGS;
use crate::stem::{COARSE, Levels, Stem};
use rustle_dsp::fine_bands::{BANDS, Frame};
use rustle_dsp::frames::Grid;
use rustle_dsp::pinned::Pinned;

/// At the usual Variation, the angle in radians between a take and the one that it starts from. At a right angle it would
/// have nothing of that one's outline, which would then no longer suit its contacts.
const ANGLE: f32 = 0.6;
/// No band moves further.
const MOST_DB: f32 = 9.0;
/// A band with less than this share of a take's energy counts as having this much.
const FAINTEST_SHARE: f32 = 1e-6;

/// A weight for each take. They add up to zero.
#[derive(Clone, Copy, Default)]
pub struct Blend([f32; MAX_SIBLINGS]);

impl Blend {
    /// For a take that starts from `own`, of `count`. `spread` is 1 at the usual Variation.
    pub fn new(own: usize, count: usize, spread: f32, draws: &mut Draws) -> Self {
        let mut weights = [0.0; MAX_SIBLINGS];
        if count < 2 {
            return Self(weights);
        }
        let used = &mut weights[..count];
        used.fill_with(|| draws.spread());
        let mean = used.iter().sum::<f32>() / count as f32;
        let (new, kept) = (ANGLE * spread).pinned_sin_cos();
        for (take, weight) in used.iter_mut().enumerate() {
            let to_mean = (count as f32).recip() - f32::from(take == own);
            *weight = new * (*weight - mean) / (count as f32 - 1.0).sqrt() + (1.0 - kept) * to_mean;
        }
        Self(weights)
    }

    fn weighted<'a>(&self, takes: &'a [Stem]) -> impl Iterator<Item = (f32, &'a Stem)> {
        self.0.into_iter().zip(takes).filter(|(weight, _)| *weight != 0.0)
    }

    /// What is added to the outline at a sample.
    pub fn outline_db(&self, takes: &[Stem], grid: &Grid, sample: i64) -> Levels {
        let mut sums = [0.0; COARSE];
        for (weight, take) in self.weighted(takes) {
            sums.iter_mut().zip(take.outline_at(grid, sample)).for_each(|(sum, db)| *sum += weight * db);
        }
        sums.map(|db| db.clamp(-MOST_DB, MOST_DB))
    }

    /// What is added within the outline's bands: which of the modes are the stronger.
    pub fn colour_db(&self, takes: &[Stem]) -> Frame {
        let mut sums = [0.0; BANDS];
        for (weight, take) in self.weighted(takes) {
            let levels_db = take.shares.map(|share| 10.0 * (share + FAINTEST_SHARE).pinned_log10());
            sums.iter_mut().zip(levels_db).for_each(|(sum, db)| *sum += weight * db);
        }
        for coarse in sums.chunks_mut(BANDS / COARSE) {
            let mean = coarse.iter().sum::<f32>() / coarse.len() as f32;
            coarse.iter_mut().for_each(|db| *db = (*db - mean).clamp(-MOST_DB, MOST_DB));
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn new_takes_have_the_mean_and_the_variance_of_the_given_ones() {
        let given = [3.0, -1.0, 4.0, 9.0, 0.0];
        let made: Vec<f32> = (0..4000)
            .map(|number| {
                let own = number as usize % given.len();
                let blend = Blend::new(own, given.len(), 1.0, &mut Draws::new(&Random::new(1), number));
                given[own] + blend.0.iter().zip(given).map(|(weight, x)| weight * x).sum::<f32>()
            })
            .collect();
        let mean = made.iter().sum::<f32>() / 4000.0;
        let variance = made.iter().map(|x| (x - mean).powi(2)).sum::<f32>() / 4000.0;
        // Theirs is 12.4 about their own mean, and 15.5 as an estimate.
        assert!((mean - 3.0).abs() < 0.1 && (12.4..15.5).contains(&variance), "{mean} {variance}");
    }
}
