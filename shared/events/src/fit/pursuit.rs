//! Matching pursuit: takes out of a take, one after the other, the atoms that explain the most of what is left.

use super::FIT_RATE;
use super::search::{Match, Search};
use super::whiten::{ORDER, Whitener};
use crate::event::Atom;
use rustle_dsp::{Complex64, damped, dot, energy};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Each search is followed by all the atoms that are within this share of its best. Less is quicker, and greedier.
const SWEEP: f32 = 0.3;
const MAX_SWEEPS: usize = 40;
/// An atom is followed for this many of its decay times, by when it is 60 dB down.
const DECAYS: f64 = 7.0;

/// An atom in samples, whose start need not be whole.
struct Trial {
    start: f64,
    exponent: Complex64,
}

impl Trial {
    fn first(&self) -> usize {
        self.start.ceil() as usize
    }

    /// Adds it to `out`, which begins at its first sample.
    fn add(&self, out: &mut [f32], gain: Complex64) {
        let length = out.len().min((DECAYS / -self.exponent.re) as usize);
        let at_first = -Complex64::I * (self.exponent * (self.start.ceil() - self.start)).exp();
        damped::add(&mut out[..length], self.exponent, gain * at_first);
    }

    /// At unit amplitude, as the whitener leaves it.
    fn whitened(&self, whitener: &Whitener, room: usize) -> Vec<f32> {
        let mut samples = vec![0.0; room.min((DECAYS / -self.exponent.re) as usize)];
        self.add(&mut samples, whitener.gain(self.exponent));
        let mut head = vec![0.0; ORDER.min(samples.len())];
        self.add(&mut head, Complex64::ONE);
        samples[..head.len()].copy_from_slice(&whitener.apply(&head));
        samples
    }
}

/// The two atoms that start from zero just before and just after a match, and are in phase with it.
fn trials(found: &Match, whitener: &Whitener) -> [Trial; 2] {
    let angle = found.exponent.im;
    let phase = (found.amplitude / whitener.gain(found.exponent)).arg();
    let before = found.start as f64 - (phase + FRAC_PI_2).rem_euclid(PI) / angle;
    [before, before + PI / angle].map(|start| Trial { start: start.max(0.0), exponent: found.exponent })
}

/// The atoms, strongest first, and what they leave.
pub fn decompose(samples: &[f32], max_atoms: usize) -> (Vec<Atom>, Vec<f32>) {
    let whitener = Whitener::new(samples);
    // Silence after the take keeps atoms from ringing on past its end.
    let mut remainder = [samples, &[0.0; 2048]].concat();
    let mut whitened = whitener.apply(&remainder);
    let mut search = Search::new(&whitened);
    let mut atoms = Vec::new();
    // It falls with every sweep, so that a peak that no atom can take out does not hold up the rest.
    let mut ceiling = f32::INFINITY;
    for _ in 0..MAX_SWEEPS {
        let candidates = search.candidates(&whitened, SWEEP, ceiling);
        let Some(best) = candidates.first().filter(|_| atoms.len() < max_atoms) else { break };
        let least_score = SWEEP * best.score.min(ceiling);
        ceiling = 1.5 * least_score;
        for candidate in &candidates {
            let least = least_score / candidate.weight;
            if atoms.len() == max_atoms {
                break;
            }
            let found = candidate.refine(&whitened);
            if found.energy < least {
                continue;
            }
            let project = |trial: Trial| {
                let ahead = whitened.get(trial.first()..)?;
                let shape = trial.whitened(&whitener, ahead.len());
                let product = dot(&shape, ahead);
                let amplitude = product / (energy(&shape) as f32 + 1e-20);
                Some((amplitude * product, amplitude, shape, trial))
            };
            let projections = trials(&found, &whitener).into_iter().filter_map(project);
            let best =
                projections.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(taken, ..)| *taken > 0.5 * least);
            let Some((_, amplitude, shape, trial)) = best else { continue };
            whitened[trial.first()..].iter_mut().zip(shape).for_each(|(x, shape)| *x -= amplitude * shape);
            trial.add(&mut remainder[trial.first()..], f64::from(-amplitude).into());
            let rate = f64::from(FIT_RATE);
            atoms.push(Atom {
                start_s: (trial.start / rate) as f32,
                hz: (trial.exponent.im * rate / TAU) as f32,
                decay: (-trial.exponent.re * rate) as f32,
                amplitude,
            });
        }
    }
    (atoms, remainder)
}
