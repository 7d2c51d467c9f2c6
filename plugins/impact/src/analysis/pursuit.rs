//! Finds a hit's modes by matching pursuit: take out the most audible decaying sinusoid, refit it
//! with its neighbours so that beating pairs come apart, and look again.

use super::noise::Noise;
use super::partial::{self, Limits, Partial, unit_energy};
use super::scan::{Peak, Scanner};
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
/// A mode that is not clearly there must fade within the recording, by this many nepers (35 dB).
pub const DOUBTFUL_FALL: f64 = 4.0;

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
        decay: slowest.max(0.02 / signal.len() as f64)..=fastest,
        angle: TAU * LOWEST_HZ / f64::from(rate)..=TAU * (HIGHEST_HZ / f64::from(rate)).min(0.485),
    };
    let scanner = Scanner::new(signal, rate, &limits);
    let mut pursuit = Pursuit { residual: signal.to_vec(), partials: Vec::new(), scanner, limits, noise, rate, total: energy(signal) };
    for scan in 0..MAX_SCANS {
        job.report(0.8 * (pursuit.partials.len() as f32 / MAX_MODES as f32).max(scan as f32 / MAX_SCANS as f32))?;
        if pursuit.partials.len() == MAX_MODES || pursuit.grow() == 0 {
            break;
        }
    }
    job.report(0.8)?;
    pursuit.polish();
    pursuit.shorten_doubtful();
    let mut partials = std::mem::take(&mut pursuit.partials);
    let peak = |partial: &Partial| Peak { exponent: partial.exponent, energy: partial.energy(signal.len()) };
    // Half the evenness: the first few modes should be the ones that give the pitch.
    partials.sort_by_cached_key(|partial| std::cmp::Reverse((pursuit.prominence(&peak(partial)) * peak(partial).energy).to_bits()));
    Ok(partials)
}

impl Pursuit<'_> {
    /// The energy under which a sinusoid is masked, inaudible or just noise.
    fn threshold(&self, exponent: Complex64) -> f64 {
        let noise = self.noise.density_at((exponent.im / TAU) as f32 * self.rate as f32, self.rate);
        // Hum gathers energy for as long as the recording lasts, so long modes are held to their level.
        let lengths = unit_energy(-exponent.re, self.residual.len()) / (0.02 * f64::from(self.rate));
        (MASKED * self.scanner.masker(exponent)).max(INAUDIBLE * self.total).max(24.0 * f64::from(noise) * lengths.max(1.0))
    }

    fn prominence(&self, peak: &Peak) -> f64 {
        peak.energy / (self.scanner.masker(peak.exponent) + 100.0 * INAUDIBLE * self.total).powf(EVENNESS)
    }

    /// The best partial at `exponent`, if it were alone.
    fn probe(&self, exponent: Complex64) -> Partial {
        let amplitude = damped::moments(&self.residual, exponent)[0].conj() / unit_energy(-exponent.re, self.residual.len());
        Partial { exponent, amplitude }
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
            if self.partials.len() < MAX_MODES && self.probe(peak.exponent).energy(frames) > 0.6 * peak.energy {
                self.partials.push(Partial { exponent: peak.exponent, amplitude: Complex64::ZERO });
                self.refine(self.partials.len() - 1, 0.01 * peak.energy, 8);
            }
        }
        self.partials.len() - before
    }

    /// Refits one partial together with those that overlap it most.
    fn refine(&mut self, index: usize, tolerance: f64, steps: usize) {
        let overlap = |other: usize| self.partials[other].overlap(&self.partials[index], self.residual.len());
        let mut members: Vec<usize> = (0..self.partials.len()).filter(|&other| other != index && overlap(other) > 0.04).collect();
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
        let (sweeps, steps, share) = if self.partials.len() < MAX_MODES / 4 { (3, 12, 1e-8) } else { (1, 3, 1e-3) };
        for _ in 0..sweeps {
            for index in 0..self.partials.len() {
                self.refine(index, share * self.partials[index].energy(frames), steps);
            }
            let is_heard = |partial: &Partial| partial.energy(frames) > 0.5 * self.threshold(partial.exponent);
            let (heard, masked): (Vec<_>, Vec<_>) = self.partials.iter().copied().partition(is_heard);
            partial::add(&mut self.residual, &masked, 1.0);
            self.partials = heard;
        }
    }

    /// Nothing holds a partial back once the recording ends. A true mode should ring on, but one
    /// that only matches a patch of noise would whistle.
    fn shorten_doubtful(&mut self) {
        let frames = self.residual.len();
        let least = (DOUBTFUL_FALL / frames as f64).min(*self.limits.decay.end());
        for index in 0..self.partials.len() {
            let partial = self.partials[index];
            let beside = |bins: f64| self.probe(partial.exponent + Complex64::I * bins * TAU / frames as f64).energy(frames);
            if partial.decay() < least && partial.energy(frames) < 100.0 * [-4.0, -2.0, 2.0, 4.0].map(beside).iter().sum::<f64>() / 4.0 {
                self.partials[index].exponent.re = -least;
            }
        }
    }
}
