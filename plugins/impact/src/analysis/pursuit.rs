//! Finds a hit's modes by matching pursuit: take out the most audible decaying sinusoid, refit it
//! with its neighbours so that beating pairs come apart, and look again.

use super::partial::{self, Limits, Partial, unit_energy};
use super::scan::{Peak, Scanner};
use super::tail::{TRUSTED_FALL, Tail};
use crate::noise::Noise;
use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::modes::MAX_MODES;
use rustle_dsp::{Complex64, LN_1000, damped, energy};
use std::f64::consts::TAU;

const LOWEST_HZ: f64 = 15.0;
const HIGHEST_HZ: f64 = 21_000.0;
/// Times to fall 60 dB.
const RING_S: [f64; 2] = [0.002, 40.0];
/// A mode this far under what sounds around it is masked: 40 dB.
const MASKED: f64 = 1e-4;
/// A mode this far under the whole hit is inaudible: 70 dB.
const INAUDIBLE: f64 = 1e-7;
/// At 0 the loudest modes are taken first, and a thud spends them all on its bass. At 1 every part
/// of the spectrum counts alike, however faint.
const EVENNESS: f64 = 0.8;
const PICKS_PER_SCAN: usize = 20;
const MAX_SCANS: usize = 30;
/// The most partials that are refitted together.
const GROUP: usize = 4;
/// A partial's ridge is this many times the share that is left unexplained around it, within
/// [`RIDGE_RANGE`]. A fixed ridge would split a clean mode in two, which halves the penalty.
const RIDGE: f64 = 5.0;
const RIDGE_RANGE: [f64; 2] = [1e-7, 2e-3];
/// Partials that overlap this much may be one mode.
const TWINS: f64 = 0.3;

struct Pursuit<'a> {
    residual: Vec<f32>,
    partials: Vec<Partial>,
    scanner: Scanner,
    limits: Limits,
    noise: &'a Noise,
    rate: u32,
    total: f64,
}

/// The modes of `signal`, the most prominent first.
pub fn find(signal: &[f32], rate: u32, noise: &Noise, job: &Job) -> Result<Vec<Partial>> {
    let [fastest, slowest] = RING_S.map(|seconds| f64::from(LN_1000) / seconds / f64::from(rate));
    let limits = Limits {
        decay: slowest.max((TRUSTED_FALL / signal.len() as f64).min(fastest))..=fastest,
        angle: TAU * LOWEST_HZ / f64::from(rate)..=TAU * (HIGHEST_HZ / f64::from(rate)).min(0.485),
    };
    let scanner = Scanner::new(signal, rate, &limits);
    let mut pursuit = Pursuit {
        residual: signal.to_vec(),
        partials: Vec::new(),
        scanner,
        limits,
        noise,
        rate,
        total: energy(signal),
    };
    for scan in 0..MAX_SCANS {
        job.report(
            0.8 * (pursuit.partials.len() as f32 / MAX_MODES as f32).max(scan as f32 / MAX_SCANS as f32),
        )?;
        if pursuit.partials.len() == MAX_MODES || pursuit.grow() == 0 {
            break;
        }
    }
    pursuit.polish(&job.part(0.8, 1.0))?;
    pursuit.shorten_doubtful(&Tail::new(signal));
    let mut partials = std::mem::take(&mut pursuit.partials);
    // Louder counts for more here than in the search, and subsonics for less: the first few modes
    // should be the ones that give the pitch.
    let rank = |partial: &Partial| {
        let hz = partial.exponent.im / TAU * f64::from(rate);
        let energy = partial.energy(signal.len()) / (1.0 + (80.0 / hz).powi(4));
        energy * pursuit.prominence(&Peak { exponent: partial.exponent, energy })
    };
    partials.sort_by_cached_key(|partial| std::cmp::Reverse(rank(partial).to_bits()));
    Ok(partials)
}

impl Pursuit<'_> {
    /// The energy under which a sinusoid is masked, inaudible or just noise.
    fn threshold(&self, exponent: Complex64) -> f64 {
        let noise = self.noise.density_at((exponent.im / TAU) as f32 * self.rate as f32, self.rate);
        // Hum gathers energy for as long as the recording lasts, so long modes are held to their level.
        let lengths = unit_energy(-exponent.re, self.residual.len()) / (0.02 * f64::from(self.rate));
        (MASKED * self.scanner.masker(exponent))
            .max(INAUDIBLE * self.total)
            .max(24.0 * f64::from(noise) * lengths.max(1.0))
    }

    fn prominence(&self, peak: &Peak) -> f64 {
        peak.energy / (self.scanner.masker(peak.exponent) + 100.0 * INAUDIBLE * self.total).powf(EVENNESS)
    }

    /// The best partial at `exponent`, if it were alone.
    fn probe(&self, exponent: Complex64) -> Partial {
        let amplitude = damped::moments(&self.residual, exponent)[0].conj()
            / unit_energy(-exponent.re, self.residual.len());
        Partial { exponent, amplitude, least_decay: *self.limits.decay.start(), ridge: 0.0 }
    }

    /// Scans once and fits what it finds. Returns how many fits that took.
    fn grow(&mut self) -> usize {
        let mut peaks = self.scanner.peaks(&self.residual);
        peaks.retain(|peak| peak.energy > 0.0 && peak.energy > self.threshold(peak.exponent));
        peaks.sort_by(|a, b| self.prominence(b).total_cmp(&self.prominence(a)));
        let best = peaks.first().map_or(0.0, |peak| self.prominence(peak));
        peaks.retain(|peak| self.prominence(peak) > 0.1 * best);
        // Loud ones go first, since their skirts look like quiet ones until they are gone.
        peaks.truncate(2 * PICKS_PER_SCAN);
        peaks.sort_by(|a, b| b.energy.total_cmp(&a.energy));
        let (mut tried, frames) = (0, self.residual.len());
        for peak in peaks {
            let is_there = |this: &Self| {
                this.partials.len() < MAX_MODES
                    && this.probe(peak.exponent).energy(frames) > 0.6 * peak.energy
            };
            if !is_there(self) {
                continue;
            }
            // It may be no more than the error in a much stronger mode.
            let partial = Partial { amplitude: Complex64::ZERO, ..self.probe(peak.exponent) };
            let explains = |other: &Partial| {
                other.overlap(&partial, frames) > TWINS && other.energy(frames) > 10.0 * peak.energy
            };
            if let Some(stronger) = self.partials.iter().position(explains) {
                self.refine(stronger, peak.energy, 0.1 * peak.energy, 4);
                tried += 1;
            }
            if is_there(self) {
                self.partials.push(partial);
                self.refine(self.partials.len() - 1, peak.energy, 0.01 * peak.energy, 8);
                tried += 1;
            }
        }
        tried
    }

    /// The energy of a typical peak of the residual beside a partial.
    fn misfit(&self, partial: &Partial) -> f64 {
        let width = partial.decay() + 2.0 / self.residual.len() as f64;
        let beside = |widths: f64| {
            self.probe(partial.exponent + Complex64::I * widths * width).energy(self.residual.len())
        };
        [-4.0, -1.5, 1.5, 4.0].map(beside).iter().sum()
    }

    /// The other partials that overlap this one by more than `least`, the most first.
    fn neighbours(&self, index: usize, least: f64) -> Vec<usize> {
        let overlap = |other: usize| self.partials[other].overlap(&self.partials[index], self.residual.len());
        let mut others: Vec<usize> =
            (0..self.partials.len()).filter(|&other| other != index && overlap(other) > least).collect();
        others.sort_by(|&a, &b| overlap(b).total_cmp(&overlap(a)));
        others
    }

    /// Refits one partial together with those that overlap it most.
    fn refine(&mut self, index: usize, misfit: f64, tolerance: f64, steps: usize) {
        let members: Vec<usize> =
            std::iter::once(index).chain(self.neighbours(index, 0.04)).take(GROUP).collect();
        let mut group: Vec<Partial> = members.iter().map(|&member| self.partials[member]).collect();
        let energy: f64 = group.iter().map(|partial| partial.energy(self.residual.len())).sum();
        let ridge = (RIDGE * misfit / (energy + 1e-30)).clamp(RIDGE_RANGE[0], RIDGE_RANGE[1]);
        group.iter_mut().for_each(|partial| partial.ridge = ridge);
        partial::refine(&mut self.residual, &mut group, &self.limits, tolerance, steps);
        members.into_iter().zip(group).for_each(|(member, partial)| self.partials[member] = partial);
    }

    /// Takes a partial out if it is masked, or if its neighbours can stand in for it. Returns whether it did.
    fn remove_if_needless(&mut self, index: usize, try_neighbours: bool) -> bool {
        let partial = self.partials[index];
        let threshold = self.threshold(partial.exponent);
        let is_masked = partial.energy(self.residual.len()) < 0.5 * threshold;
        let twin =
            self.neighbours(index, TWINS / 3.0).first().copied().filter(|_| try_neighbours && !is_masked);
        if !is_masked && twin.is_none() {
            return false;
        }
        let before = twin.map(|twin| (twin, self.residual.clone(), self.partials.clone()));
        partial::add(&mut self.residual, &[self.partials.remove(index)], 1.0);
        let Some((twin, residual, partials)) = before else { return true };
        self.refine(twin - usize::from(twin > index), 0.0, 0.05 * threshold, 10);
        let is_needless = energy(&self.residual) - energy(&residual) < 0.5 * threshold;
        if !is_needless {
            (self.residual, self.partials) = (residual, partials);
        }
        is_needless
    }

    /// Refits every partial now that the others are out of its way, and drops the needless ones.
    fn polish(&mut self, job: &Job) -> Result<()> {
        // When little is left over the modes are clean, and worth fitting exactly.
        let noise = f64::from(self.noise.density_at(1000.0, self.rate)) * self.residual.len() as f64;
        let is_clean = energy(&self.residual) < 3e-4 * self.total + 1.5 * noise;
        let (sweeps, steps, share) =
            if is_clean && self.partials.len() < MAX_MODES { (3, 10, 1e-7) } else { (1, 3, 1e-3) };
        for sweep in 0..sweeps {
            let mut index = 0;
            while let Some(&partial) = self.partials.get(index) {
                job.report((sweep as f32 + index as f32 / self.partials.len() as f32) / sweeps as f32)?;
                if !self.remove_if_needless(index, sweeps > 1 && sweep < 2) {
                    self.refine(
                        index,
                        self.misfit(&partial),
                        share * partial.energy(self.residual.len()),
                        steps,
                    );
                    index += 1;
                }
            }
        }
        Ok(())
    }

    /// Shortens the partials that would ring on wrongly, and lets their neighbours make up for it.
    fn shorten_doubtful(&mut self, tail: &Tail) {
        for is_last in [false, false, true] {
            for index in 0..self.partials.len() {
                let old = self.partials[index];
                let Some(least) = tail.correction(&old, &self.partials) else { continue };
                let least_decay = least.min(*self.limits.decay.end());
                self.partials[index] =
                    Partial { exponent: Complex64::new(-least_decay, old.exponent.im), least_decay, ..old };
                partial::add(&mut self.residual, &[old], 1.0);
                partial::add(&mut self.residual, &[self.partials[index]], -1.0);
                let energy = old.energy(self.residual.len());
                self.refine(index, energy, 1e-3 * energy, if is_last { 0 } else { 2 });
            }
        }
    }
}
