//! Least-squares fitting of decaying sinusoids to a waveform.

use rustle_dsp::{Complex64, damped, energy, linear};
use std::ops::RangeInclusive;

/// `Re(amplitude * exp(exponent * n))` at sample `n`.
#[derive(Clone, Copy, Debug)]
pub struct Partial {
    pub exponent: Complex64,
    pub amplitude: Complex64,
    /// The slowest decay that a refit may give it.
    pub least_decay: f64,
    /// The share of its own energy that counts against the fit. Without it, neighbours grow huge
    /// and cancel, and any variation of one of them undoes the balance.
    pub ridge: f64,
}

impl Partial {
    /// Per sample.
    pub fn decay(&self) -> f64 {
        -self.exponent.re
    }

    pub fn energy(&self, frames: usize) -> f64 {
        self.amplitude.norm_sqr() * unit_energy(self.decay(), frames)
    }

    /// How alike two partials are, from 0 to 1.
    pub fn overlap(&self, other: &Self, frames: usize) -> f64 {
        let [a, b] = [self, other].map(|partial| partial.decay() + 1.0 / frames as f64);
        4.0 * a * b / ((a + b).powi(2) + (self.exponent.im - other.exponent.im).powi(2))
    }
}

/// The energy of a partial of unit amplitude.
pub fn unit_energy(decay: f64, frames: usize) -> f64 {
    0.5 * (-2.0 * decay * frames as f64).exp_m1() / (-2.0 * decay).exp_m1()
}

pub fn add(signal: &mut [f32], partials: &[Partial], gain: f64) {
    partials.iter().for_each(|partial| damped::add(signal, partial.exponent, partial.amplitude * gain));
}

/// The normal equations for a change of each amplitude and, with an `order` of 2, for a change of
/// each exponent times its amplitude. Unknowns are pairs of real and imaginary parts, amplitudes first.
struct Equations {
    matrix: Vec<f64>,
    right: Vec<f64>,
}

impl Equations {
    fn new(residual: &[f32], partials: &[Partial], order: usize, ridges: &[f64]) -> Self {
        let (count, size) = (partials.len(), 2 * order * partials.len());
        let (mut matrix, mut right) = (vec![0.0; size * size], vec![0.0; size]);
        for (i, a) in partials.iter().enumerate() {
            for (j, b) in partials.iter().enumerate().take(i + 1) {
                let crossed = damped::power_sums(a.exponent + b.exponent.conj(), residual.len());
                let direct = damped::power_sums(a.exponent + b.exponent, residual.len());
                for (p, q) in (0..order).flat_map(|p| (0..order).map(move |q| (p, q))) {
                    let (sum, difference) = (crossed[p + q] + direct[p + q], crossed[p + q] - direct[p + q]);
                    let (row, column) = (2 * (p * count + i), 2 * (q * count + j));
                    for (r, c, twice) in
                        [(0, 0, sum.re), (0, 1, difference.im), (1, 0, -sum.im), (1, 1, difference.re)]
                    {
                        matrix[(row + r) * size + column + c] = twice / 2.0;
                        matrix[(column + c) * size + row + r] = twice / 2.0;
                    }
                }
            }
            for (p, moment) in damped::moments(residual, a.exponent).iter().enumerate().take(order) {
                right[2 * (p * count + i)..][..2].copy_from_slice(&[moment.re, -moment.im]);
            }
            for (at, part) in [(2 * i, a.amplitude.re), (2 * i + 1, a.amplitude.im)] {
                matrix[at * size + at] += ridges[i];
                right[at] -= ridges[i] * part;
            }
        }
        Self { matrix, right }
    }

    /// Solves for the first `count` complex unknowns, with Marquardt's `damping` on any beyond
    /// `undamped`. Also returns the fall in cost that this promises.
    fn solve(&self, count: usize, undamped: usize, damping: f64) -> (Vec<Complex64>, f64) {
        let size = 2 * count;
        let mut matrix: Vec<f64> = self
            .matrix
            .chunks(self.right.len().max(1))
            .take(size)
            .flat_map(|row| &row[..size])
            .copied()
            .collect();
        (2 * undamped..size).for_each(|at| matrix[at * size + at] *= 1.0 + damping);
        let x = linear::solve(matrix, &self.right[..size]).unwrap_or_else(|| vec![0.0; size]);
        (
            x.chunks(2).map(|pair| Complex64::new(pair[0], pair[1])).collect(),
            x.iter().zip(&self.right).map(|(x, b)| x * b).sum(),
        )
    }
}

fn ridges(partials: &[Partial], frames: usize) -> Vec<f64> {
    partials.iter().map(|partial| partial.ridge * unit_energy(partial.decay(), frames)).collect()
}

/// The amplitudes with which `partials` together best fit `signal`. They add up to `first` on its
/// first sample, so that neither they nor the residue open on a click that the other must cancel.
pub fn amplitudes(signal: &[f32], first: f32, partials: &[Partial]) -> Vec<Complex64> {
    const FIRST_SAMPLE_WEIGHT: f64 = 300.0;
    let count = partials.len();
    if signal.is_empty() {
        return vec![Complex64::ZERO; count];
    }
    let silent: Vec<_> =
        partials.iter().map(|&partial| Partial { amplitude: Complex64::ZERO, ..partial }).collect();
    let mut equations = Equations::new(signal, &silent, 1, &ridges(partials, signal.len()));
    for i in 0..count {
        equations.right[2 * i] += FIRST_SAMPLE_WEIGHT * f64::from(first);
        (0..count).for_each(|j| equations.matrix[4 * i * count + 2 * j] += FIRST_SAMPLE_WEIGHT);
    }
    let amplitudes = equations.solve(count, count, 0.0).0;
    // A signal that does not decay at all can be fitted closely by huge partials that cancel.
    let limit = 8.0 * f64::from(rustle_dsp::peak(signal));
    if amplitudes.iter().all(|amplitude| amplitude.norm() <= limit)
        || partials.iter().all(|partial| partial.ridge >= 1.0)
    {
        return amplitudes;
    }
    let stiffer: Vec<_> = partials
        .iter()
        .map(|&partial| Partial { ridge: (10.0 * partial.ridge).max(1e-4), ..partial })
        .collect();
    self::amplitudes(signal, first, &stiffer)
}

/// The decays and angular frequencies, per sample, that a partial may have.
#[derive(Clone)]
pub struct Limits {
    pub decay: RangeInclusive<f64>,
    pub angle: RangeInclusive<f64>,
}

/// A guess at a group of partials, with the best amplitudes for its exponents.
struct Guess {
    /// As they were subtracted to make `equations`.
    subtracted: Vec<Partial>,
    best: Vec<Partial>,
    equations: Equations,
    cost: f64,
}

impl Guess {
    fn new(residual: &[f32], subtracted: Vec<Partial>, ridges: &[f64]) -> Self {
        let equations = Equations::new(residual, &subtracted, 2, ridges);
        let (changes, saving) = equations.solve(subtracted.len(), subtracted.len(), 0.0);
        let best = subtracted
            .iter()
            .zip(changes)
            .map(|(partial, change)| Partial { amplitude: partial.amplitude + change, ..*partial });
        let penalty: f64 =
            subtracted.iter().zip(ridges).map(|(partial, ridge)| ridge * partial.amplitude.norm_sqr()).sum();
        Self { best: best.collect(), subtracted, equations, cost: energy(residual) + penalty - saving }
    }
}

/// Improves a group of partials together, by Levenberg-Marquardt steps on their exponents, until a
/// step would save less than `tolerance` of energy. `residual` is kept as the signal less the group.
pub fn refine(residual: &mut [f32], group: &mut [Partial], limits: &Limits, tolerance: f64, steps: usize) {
    // Only the stretch in which the group rings, with room to ring three times as long.
    let slowest = group.iter().map(Partial::decay).fold(f64::INFINITY, f64::min);
    let frames = residual.len().min((38.0 / slowest) as usize);
    let (residual, count) = (&mut residual[..frames], group.len());
    let ridges = ridges(group, frames);

    let mut guess = Guess::new(residual, group.to_vec(), &ridges);
    add(residual, group, 1.0);
    let (mut trial, mut damping) = (Vec::new(), 1e-4);
    for _ in 0..steps {
        let (changes, saving) = guess.equations.solve(2 * count, count, damping);
        if saving - guess.equations.solve(count, count, 0.0).1 < tolerance {
            break;
        }
        let step = |i: usize| {
            let old = guess.best[i];
            let change = changes[count + i] * old.amplitude.conj() / (old.amplitude.norm_sqr() + 1e-30);
            let reach = 1.5 * (old.decay() + 1.0 / frames as f64);
            let decay = (old.decay() - change.re).clamp(old.decay() / 2.5, old.decay() + reach);
            let angle = old.exponent.im + change.im.clamp(-reach, reach);
            let exponent = Complex64::new(
                -decay.max(old.least_decay).max(slowest / 3.0).min(*limits.decay.end()),
                angle.clamp(*limits.angle.start(), *limits.angle.end()),
            );
            Partial { exponent, amplitude: guess.subtracted[i].amplitude + changes[i], ..old }
        };
        let moved: Vec<Partial> = (0..count).map(step).collect();
        residual.clone_into(&mut trial);
        add(&mut trial, &moved, -1.0);
        let next = Guess::new(&trial, moved, &ridges);
        if next.cost < guess.cost {
            (guess, damping) = (next, damping / 8.0);
        } else {
            damping = (damping * 10.0).max(0.01);
        }
    }
    group.copy_from_slice(&guess.best);
    add(residual, group, -1.0);
}
