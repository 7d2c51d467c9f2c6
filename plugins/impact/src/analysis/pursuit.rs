//! Finds a hit's modes by matching pursuit: take out the most audible decaying sinusoid, refit it
//! with its neighbours so that beating pairs come apart, and look again.

use super::noise::Noise;
use super::partial::{self, Limits, Partial, unit_energy};
use super::scan::{Peak, Scanner};
use super::tail::{TRUSTED_FALL, Tail};
use anyhow::Result;
use rustle_dsp::modes::MAX_MODES;
use rustle_dsp::{Complex64, LN_1000, damped, energy};
use rustle_shell::Job;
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
    job.report(0.8)?;
    pursuit.polish();
    job.report(0.9)?;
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
        Partial { exponent, amplitude, least_decay: *self.limits.decay.start() }
    }

    /// Scans once and adds what it finds. Returns how many that was.
    fn grow(&mut self) -> usize {
        let mut peaks = self.scanner.peaks(&self.residual);
        peaks.retain(|peak| peak.energy > 0.0 && peak.energy > self.threshold(peak.exponent));
        peaks.sort_by(|a, b| self.prominence(b).total_cmp(&self.prominence(a)));
        let best = peaks.first().map_or(0.0, |peak| self.prominence(peak));
        peaks.retain(|peak| self.prominence(peak) > 0.1 * best);
        // Loud ones go first, since their skirts look like quiet ones until they are gone.
        peaks.truncate(2 * PICKS_PER_SCAN);
        peaks.sort_by(|a, b| b.energy.total_cmp(&a.energy));
        let (before, frames) = (self.partials.len(), self.residual.len());
        for peak in peaks {
            let partial = self.probe(peak.exponent);
            if self.partials.len() < MAX_MODES && partial.energy(frames) > 0.6 * peak.energy {
                self.partials.push(Partial { amplitude: Complex64::ZERO, ..partial });
                self.refine(self.partials.len() - 1, 0.01 * peak.energy, 8);
            }
        }
        self.partials.len() - before
    }

    /// Refits one partial together with those that overlap it most.
    fn refine(&mut self, index: usize, tolerance: f64, steps: usize) {
        let overlap = |other: usize| self.partials[other].overlap(&self.partials[index], self.residual.len());
        let mut members: Vec<usize> =
            (0..self.partials.len()).filter(|&other| other != index && overlap(other) > 0.04).collect();
        members.sort_by(|&a, &b| overlap(b).total_cmp(&overlap(a)));
        members.insert(0, index);
        members.truncate(GROUP);
        let mut group: Vec<Partial> = members.iter().map(|&member| self.partials[member]).collect();
        partial::refine(&mut self.residual, &mut group, &self.limits, tolerance, steps);
        members.into_iter().zip(group).for_each(|(member, partial)| self.partials[member] = partial);
    }

    /// Refits every partial now that the others are out of its way, and drops those left masked.
    fn polish(&mut self) {
        let frames = self.residual.len();
        // A few clean modes can be fitted exactly, and there is time for it.
        let (sweeps, steps, share) =
            if self.partials.len() < MAX_MODES / 4 { (3, 12, 1e-8) } else { (1, 3, 1e-3) };
        for _ in 0..sweeps {
            for index in 0..self.partials.len() {
                self.refine(index, share * self.partials[index].energy(frames), steps);
            }
            let is_heard =
                |partial: &Partial| partial.energy(frames) > 0.5 * self.threshold(partial.exponent);
            let (heard, masked): (Vec<_>, Vec<_>) = self.partials.iter().copied().partition(is_heard);
            partial::add(&mut self.residual, &masked, 1.0);
            self.partials = heard;
        }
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
                self.refine(index, 1e-3 * old.energy(self.residual.len()), if is_last { 0 } else { 2 });
            }
        }
    }
}
