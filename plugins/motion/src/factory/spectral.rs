//! Materials from spectra and decays: those of older projects, and the creak of every material.
//!
//! Projects store only a name, so this and `materials.json` never change.

use super::materials::RATE;
use crate::data::Kind;
use anyhow::{Context, Result};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::{Random, Wander};
use rustle_dsp::spectrum::{Bands, Stft};
use rustle_dsp::{Complex64, damped, db_to_gain, energy, fade_out};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

const SECOND: f32 = RATE as f32;
const SIZE: usize = 1024;
const HOP: usize = 256;
/// Of the parts that a contact's bands are fitted with, in 1/s.
const DECAYS: [f32; 4] = [400.0, 120.0, 40.0, 14.0];
const FLUTTER_DB: f32 = 1.5;
const PARTIALS_PER_BAND: usize = 5;

#[derive(Deserialize)]
struct Models {
    centres_hz: Vec<f32>,
    materials: BTreeMap<String, Model>,
}

#[derive(Deserialize)]
struct Model {
    /// In dB a hertz by band, for friction that is soft and hard, and then the main ways in which it strays from those.
    spectra: [Vec<f32>; 2],
    colours: Vec<Vec<f32>>,
    crackle: Crackle,
    squeak: Squeak,
    creak_hz: f32,
    /// For each band, the energy in dB that falls at each of [`DECAYS`].
    hit: Vec<[f32; 4]>,
}

#[derive(Clone, Copy, Deserialize)]
struct Crackle {
    share: f32,
    per_s: f32,
    spread_db: f32,
    decay: f32,
}

/// Sticking and slipping.
#[derive(Clone, Copy, Deserialize)]
struct Squeak {
    share: f32,
    hz: f32,
    jitter: f32,
}

fn ring(samples: &mut [f32], hz: f32, decay: f32, amplitude: Complex64) {
    damped::add(samples, Complex64::new((-decay).into(), TAU * f64::from(hz)) / f64::from(RATE), amplitude);
}

fn add_at_power(sum: &mut [f32], part: &[f32], power: f32) {
    let gain = (power * part.len() as f32 / (energy(part) as f32 + 1e-20)).sqrt();
    sum.iter_mut().zip(part).for_each(|(sum, x)| *sum += gain * x);
}

struct Studio<'a> {
    model: &'a Model,
    centres_hz: &'a [f32],
    random: Random,
}

impl Studio<'_> {
    /// White, with a power of 1.
    fn excitation(&mut self, length: usize, squeak: Squeak, effort: &dyn Fn(f32) -> f32) -> Vec<f32> {
        let (crackle, random) = (self.model.crackle, &mut self.random);
        let hiss = (1.0 - squeak.share) * (1.0 - crackle.share);
        let mut sum: Vec<f32> = (0..length).map(|_| hiss.sqrt() * random.spread()).collect();
        let (mut cracks, mut at) = (vec![0.0; length], 0.0);
        while at < length as f32 {
            let (size, decay) =
                (db_to_gain(crackle.spread_db * random.bell()), crackle.decay * random.among([0.4, 2.5]));
            let (mut level, fall) = (size * decay.sqrt(), (-decay / SECOND).pinned_exp());
            for x in cracks.iter_mut().skip(at as usize).take((5.0 * SECOND / decay) as usize) {
                (*x, level) = (*x + level * random.spread(), level * fall);
            }
            // Cracks come in flurries.
            let flurry = (0.7 * Random::new(1).curve(0, f64::from(at / SECOND) * 25.0)).pinned_exp();
            at += SECOND * random.wait() / (crackle.per_s * flurry * (0.5 + effort(at / length as f32)));
        }
        add_at_power(&mut sum, &cracks, (1.0 - squeak.share) * crackle.share);
        let (mut slips, mut at, wobble) = (vec![0.0; length + 2], 0.0, Random::new(random.bits()));
        while squeak.share > 0.0 && at < length as f32 {
            let hz = squeak.hz
                * (0.5 + effort(at / length as f32))
                * (0.25 * wobble.curve(0, f64::from(at / SECOND) * 9.0)).pinned_exp();
            let (size, x) = ((1.0 + 0.25 * random.spread()) / hz.sqrt(), at.fract());
            slips[at as usize..].iter_mut().zip([1.0 - x, x]).for_each(|(out, weight)| *out += size * weight);
            at += SECOND / hz * (1.0 + squeak.jitter * random.bell()).max(0.2);
        }
        let mean = slips.iter().sum::<f32>() / length as f32;
        slips.iter_mut().for_each(|x| *x -= mean);
        add_at_power(&mut sum, &slips[..length], squeak.share);
        sum
    }

    /// `effort` is from 0 to 1 at each share of the length. The level follows it.
    fn friction(&mut self, seconds: f32, squeak: Squeak, effort: &dyn Fn(f32) -> f32) -> Vec<f32> {
        let (white, model) = (self.excitation((seconds * SECOND) as usize, squeak, effort), self.model);
        let (mut stft, bands, mut out) =
            (Stft::new(SIZE, HOP), Bands::new(self.centres_hz, SIZE, RATE), vec![0.0; white.len()]);
        let widths = bands.gather(std::iter::repeat(2.0 / SIZE as f32));
        let mut wanders: Vec<Wander> =
            (0..=model.colours.len()).map(|_| Wander::new(Random::new(self.random.bits()))).collect();
        for frame in 0..stft.frames(white.len()) {
            let effort = effort((frame * HOP) as f32 / white.len() as f32).clamp(0.0, 1.0);
            let flutter_db = FLUTTER_DB * wanders[0].advance(0.4);
            let mut levels: Vec<f32> = model.spectra[0]
                .iter()
                .zip(&model.spectra[1])
                .map(|(soft, hard)| soft + effort * (hard - soft))
                .collect();
            for (colour, wander) in model.colours.iter().zip(&mut wanders[1..]) {
                let weight = wander.advance(0.18);
                levels.iter_mut().zip(colour).for_each(|(level, db)| *level += weight * db);
            }
            levels.iter_mut().for_each(|level| *level = db_to_gain(*level));
            levels[0] = 0.0;
            let power: f32 = levels.iter().zip(&widths).map(|(level, width)| level * level * width).sum();
            levels.iter_mut().for_each(|level| *level *= effort * db_to_gain(flutter_db) / power.sqrt());
            stft.analyse(&white, frame)
                .iter_mut()
                .zip(bands.scatter(&levels))
                .for_each(|(z, gain)| *z *= gain);
            stft.add_back(&mut out, frame);
        }
        out
    }

    fn creak(&mut self) -> Vec<f32> {
        self.friction(3.0, Squeak { share: 0.97, hz: self.model.creak_hz, jitter: 0.04 }, &rising)
    }

    /// `force` is from 0 to 1. A softer contact is duller. The partials stay where they are from one to the next.
    fn contact(&mut self, force: f32) -> Vec<f32> {
        let (mut out, mut object) = (vec![0.0; (0.45 * SECOND) as usize], Random::new(2));
        for (edges, energies_db) in self.centres_hz.array_windows().zip(&self.model.hit[1..]) {
            let [below, hz, above]: [f32; 3] = *edges;
            let tilt_db = 5.0 * (force - 0.7) * (1.0 + hz / 1500.0).pinned_log2() + 1.2 * self.random.bell();
            for (decay, db) in DECAYS.into_iter().zip(energies_db).filter(|(_, db)| **db > -70.0) {
                // Partials that are closer than they are wide would add up as one.
                let count = ((above - below) / decay).clamp(1.0, PARTIALS_PER_BAND as f32) as usize;
                for _ in 0..count {
                    let own_hz =
                        0.5 * (hz + object.between(below, above)) * (1.0 + 0.004 * self.random.bell());
                    let size = force
                        * db_to_gain(db + tilt_db)
                        * (decay / count as f32).sqrt()
                        * self.random.between(0.6, 1.4);
                    let sign = if object.unit() < 0.5 { size } else { -size };
                    ring(
                        &mut out,
                        own_hz,
                        decay * object.between(0.85, 1.15),
                        Complex64::new(0.0, sign.into()),
                    );
                }
            }
        }
        fade_out(&mut out, 8000);
        out
    }

    /// A few cracks, cut from hard friction.
    fn crumple(&mut self, friction: &[f32], size: f32) -> Vec<f32> {
        let (start, mut out) = (self.random.index(friction.len() - 3000), vec![0.0; 3000]);
        let (mut level, fall) = (0.0, (-self.model.crackle.decay.min(900.0) / 3.0 / SECOND).pinned_exp());
        let again = [0, self.random.index(500), self.random.index(1200)];
        for (n, (out, x)) in out.iter_mut().zip(&friction[start..]).enumerate() {
            level = level * fall
                + again.iter().position(|&at| at == n).map_or(0.0, |nth| size / (1 + nth) as f32);
            *out = level * x * (n as f32 / 8.0).min(1.0);
        }
        fade_out(&mut out, 1000);
        out
    }
}

impl Models {
    fn read() -> Result<Self> {
        Ok(serde_json::from_str(include_str!("../../../../models/motion/spectral/materials.json"))?)
    }

    fn studio(&self, name: &str) -> Result<Studio<'_>> {
        let model = self.materials.get(name).context("there is no such material")?;
        Ok(Studio { model, centres_hz: &self.centres_hz, random: Random::new(0) })
    }
}

fn rising(share: f32) -> f32 {
    0.15 + 0.85 * share
}

pub fn creak(name: &str) -> Result<Vec<f32>> {
    Ok(Models::read()?.studio(name)?.creak())
}

/// Each is one piece, or a stretch of friction.
pub fn render(name: &str) -> Result<Vec<(Kind, Vec<f32>)>> {
    let models = Models::read()?;
    let mut studio = models.studio(name)?;
    let model = studio.model;
    let friction = studio.friction(7.0, model.squeak, &rising);
    let mut all = vec![(Kind::Creak, studio.creak())];
    for index in 0..18 {
        let force = 0.25 + 0.75 * index as f32 / 17.0;
        all.push((Kind::Contacts, studio.contact(force)));
        all.extend([0; 2].map(|_| (Kind::Crumples, studio.crumple(&friction[friction.len() / 2..], force))));
    }
    for seconds in [0.14, 0.18, 0.24, 0.3, 0.38, 0.5, 0.7, 1.0] {
        let hump = |share: f32| (std::f32::consts::PI * share.pinned_powf(0.75)).pinned_sin().max(0.0).sqrt();
        all.push((Kind::Strokes, studio.friction(seconds, model.squeak, &hump)));
    }
    all.push((Kind::Friction, friction));
    Ok(all)
}
