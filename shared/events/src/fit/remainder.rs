//! Measures what the atoms leave, as the levels at which the noise bank would sound the same.

use super::FIT_RATE;
use crate::noise::{self, BANDS, Bank, CELL_S, Cell, Lanes};
use std::array::from_fn;

/// A band's level is a mean over at least this many cycles of its centre. Over fewer it would flicker, and the noise
/// that is played under it would be rougher than noise is. Over more, its decays would be smeared.
const CYCLES: f32 = 3.5;
/// The bank delays a band by about this many cycles.
const DELAY_CYCLES: f32 = 1.4;
/// Rounds of Richardson and Lucy's method, which takes out what each band hears of the others.
const ROUNDS: usize = 6;

/// At each sample, each band's energy before it.
struct Energies(Vec<[f64; BANDS]>);

impl Energies {
    fn of(samples: &[f32]) -> Self {
        let mut bank = Bank::default();
        bank.tune(&noise::centres_hz(), 1.0, FIT_RATE as f32);
        let mut sums = [0.0; BANDS];
        let mut energies = vec![sums];
        for &x in samples {
            // The tiny constant keeps silence from becoming denormal.
            sums.iter_mut()
                .zip(bank.next([x + 1e-15; BANDS]))
                .for_each(|(sum, x)| *sum += f64::from(x).powi(2));
            energies.push(sums);
        }
        Self(energies)
    }

    fn power(&self, band: usize, [from, to]: [f32; 2]) -> f32 {
        let [first, last] = [from, to].map(|at| self.0[(at as usize).min(self.0.len() - 1)][band]);
        (last - first) as f32 / (to - from)
    }
}

pub struct Levels {
    take: Energies,
    atoms: Energies,
    remainder: Energies,
    /// By the band that hears, then by the one that sounds.
    leakage: [Lanes; BANDS],
}

impl Levels {
    pub fn new(take: &[f32], atoms: &[f32], remainder: &[f32]) -> Self {
        Self {
            take: Energies::of(take),
            atoms: Energies::of(atoms),
            remainder: Energies::of(remainder),
            leakage: from_fn(|heard| from_fn(|source| noise::leakage(source, heard))),
        }
    }

    /// `count` of them, from the sample `start` on.
    pub fn cells(&self, start: usize, count: usize) -> Vec<Cell> {
        let rate = FIT_RATE as f32;
        let centres_hz = noise::centres_hz();
        let cell = |index: usize| {
            let heard = from_fn(|band| {
                let period = rate / centres_hz[band];
                let middle = start as f32 + (index as f32 + 0.5) * CELL_S * rate + DELAY_CYCLES * period;
                let reach = 0.5 * (CELL_S * rate).max(CYCLES * period);
                // Nothing of what comes before the event is its own.
                let span = [(middle - reach).max(start as f32), middle + reach];
                let [take, atoms, remainder] =
                    [&self.take, &self.atoms, &self.remainder].map(|of| of.power(band, span));
                // Where atoms overshoot, the remainder cancels them. Noise would add to them instead.
                remainder * (take / (atoms + remainder + 1e-30)).min(1.0)
            });
            self.unmixed(heard).map(f32::sqrt)
        };
        (0..count).map(cell).collect()
    }

    /// The powers that, when played, would be heard as these.
    fn unmixed(&self, heard: Lanes) -> Lanes {
        let mut powers = heard;
        for _ in 0..ROUNDS {
            let expected = self
                .leakage
                .map(|row| row.iter().zip(powers).map(|(share, power)| share * power).sum::<f32>());
            powers = from_fn(|source| {
                let shares = self.leakage.iter().map(|row| row[source]);
                let misses = shares
                    .clone()
                    .zip(heard.iter().zip(expected))
                    .map(|(share, (heard, expected))| share * heard / (expected + 1e-30));
                powers[source] * misses.sum::<f32>() / shares.sum::<f32>()
            });
        }
        powers
    }
}
