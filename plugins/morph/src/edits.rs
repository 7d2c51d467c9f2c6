//! What each edit of a sound's latent changes in its decoded levels.

use anyhow::Result;
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::Job;
use rustle_dsp::fine_bands::{self as bands, BANDS, Frame, HOP, LEAD, RATE, SIZE};
use rustle_dsp::one_shot::OneShot;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::resample::resample;
use rustle_dsp::{Arch, fast, peak, vectorised};
use rustle_neural::autoencoder::{Autoencoder, DIMENSIONS, Decoded, Directions, Latent};

/// Splatter, Volume, Boost, Force, and then the dimensions.
pub const AXES: usize = 4 + DIMENSIONS;
pub const SPLATTER: usize = 0;
const VOLUME: usize = 1;
pub const FORCE: usize = 3;
/// In standard deviations: 100% of a dimension.
const DIMENSION_RANGE: f32 = 2.0;
/// The values between which Morph and Fidelity are interpolated. The first of each changes nothing.
pub const MORPHS: [f32; 4] = [0.0, 0.33, 0.67, 1.0];
pub const FIDELITIES: [f32; 5] = [1.0, 0.95, 0.85, 0.7, 0.5];
/// A recording has nothing but its own noise to give past the second.
const CHANGE_DB: [f32; 2] = [-48.0, 24.0];
/// Between two latents, the tones that only one has all but vanish. So a morph changes a band by at most this.
const MORPH_DB: f32 = 10.0;
/// The most that one sound's decay is stretched to meet the other's.
pub const MAX_RATIO: f32 = 5.0;
/// A decoded waveform has an offset, so what is under this is removed.
const OFFSET_HZ: f32 = 10.0;
const STEPS_PER_DB: f32 = 128.0;

/// Decibels for each frame and band.
#[derive(BorshSerialize, BorshDeserialize)]
pub struct Map(Vec<[i16; BANDS]>);

impl Map {
    fn new(frames: &[Frame]) -> Self {
        // A decoder's error changes from frame to frame, and would be heard as roughness.
        let smoothed = |at: usize| {
            let near = [-2, -1, 0, 1, 2]
                .map(|offset| &frames[at.saturating_add_signed(offset).min(frames.len() - 1)]);
            std::array::from_fn(|band| {
                (STEPS_PER_DB / 9.0
                    * (near[0][band]
                        + near[4][band]
                        + 2.0 * (near[1][band] + near[3][band])
                        + 3.0 * near[2][band])) as i16
            })
        };
        Self((0..frames.len()).map(smoothed).collect())
    }

    /// Adds `amount` of it, as it is at a time in the sound.
    pub fn add(&self, time_s: f32, amount: f32, out: &mut Frame) {
        let place = (time_s * (RATE as f32 / HOP as f32) + LEAD as f32).clamp(0.0, (self.0.len() - 1) as f32);
        let (before, after) = (&self.0[place as usize], &self.0[place.ceil() as usize]);
        let [early, late] = [1.0 - place.fract(), place.fract()].map(|share| share * amount / STEPS_PER_DB);
        out.iter_mut()
            .zip(before.iter().zip(after))
            .for_each(|(out, (&a, &b))| *out += early * f32::from(a) + late * f32::from(b));
    }
}

pub struct Encoded {
    latent: Latent,
    /// The sound's own, and the power that they are against when it peaks at a half.
    levels: Vec<Frame>,
    top: f32,
    /// What brings it back from that peak.
    gain: f32,
    length: usize,
    attack_s: f32,
    decay_s: f32,
}

impl Encoded {
    pub fn new(hit: &OneShot, net: &mut Autoencoder, job: &Job) -> Result<Self> {
        job.report(0.0)?;
        let mut samples = resample(&hit.mono(), hit.rate, RATE);
        let gain = 2.0 * peak(&samples) + 1e-9;
        samples.iter_mut().for_each(|x| *x /= gain);
        let powers = bands::powers(&samples);
        let top = peak(powers.as_flattened()) + 1e-9;
        let levels = bands::levels(&powers, top);
        job.report(0.5)?;
        Ok(Self {
            latent: net.encode(&samples, &levels)?,
            levels,
            top,
            gain,
            length: samples.len(),
            attack_s: hit.attack_s,
            decay_s: hit.decay_s,
        })
    }

    /// The decoder's own sound, at `rate`.
    pub fn resynthesis(&self, net: &mut Autoencoder, rate: u32, job: &Job) -> Result<Vec<f32>> {
        let mut samples = match net.decode(&self.latent)? {
            Decoded::Levels(levels) => {
                bands::invert(&levels, self.top, self.length, |done| job.report(done))?
            }
            Decoded::Samples(mut samples) => {
                rustle_dsp::condition::high_pass(&mut samples, OFFSET_HZ, RATE);
                self.as_long(samples)
            }
        };
        samples.iter_mut().for_each(|x| *x *= self.gain);
        Ok(resample(&samples, RATE, rate))
    }

    /// A decoder gives whole frames, and at another rate it may be a sample short.
    fn as_long(&self, mut samples: Vec<f32>) -> Vec<f32> {
        samples.resize(self.length, 0.0);
        samples
    }

    /// The decoded levels, after `edit` has been given each value of the latent with its dimension and frame.
    fn decoded(&self, net: &mut Autoencoder, edit: &dyn Fn(f32, usize, usize) -> f32) -> Result<Vec<Frame>> {
        let row = |(dimension, row): (usize, &Vec<f32>)| {
            row.iter().enumerate().map(|(frame, &z)| edit(z, dimension, frame)).collect()
        };
        Ok(match net.decode(&self.latent.iter().enumerate().map(row).collect())? {
            Decoded::Levels(levels) => levels,
            Decoded::Samples(samples) => bands::levels(&bands::powers(&self.as_long(samples)), self.top),
        })
    }

    /// For each of its frames, the one of `other` that is as far through its decay.
    fn aligned(&self, other: &Self, hop: usize, frame_hz: f32) -> Vec<usize> {
        let lead = if hop == HOP { LEAD as f32 } else { 0.0 };
        let ratio = (other.decay_s / self.decay_s).clamp(MAX_RATIO.recip(), MAX_RATIO);
        let theirs = |frame: usize| {
            let time_s = (frame as f32 - lead) / frame_hz;
            let time_s = time_s.min(self.attack_s) + ratio * (time_s - self.attack_s).max(0.0);
            ((time_s * frame_hz + lead).round() as usize).min(other.latent[0].len() - 1)
        };
        (0..self.latent[0].len()).map(theirs).collect()
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Edits {
    /// For each axis, at -100% and at 100%.
    pub axes: Vec<[Map; 2]>,
    /// What full Splatter adds, as the level of white noise with that density at 44.1 kHz.
    pub noise: Map,
    /// At all but the first of [`MORPHS`], if there is another sound, and of [`FIDELITIES`].
    pub morphs: Vec<Map>,
    pub fidelities: Vec<Map>,
}

impl Edits {
    pub fn new(own: &Encoded, other: Option<&Encoded>, net: &mut Autoencoder, job: &Job) -> Result<Self> {
        let (deviations, hop, frame_hz) = (net.facts.deviations.clone(), net.facts.hop, net.frame_hz());
        let Directions { splatter, volume, boost, force } = &net.facts.directions;
        let alone = |dimension: usize| {
            (0..deviations.len())
                .map(|at| f32::from(at == dimension) * DIMENSION_RANGE * deviations[at])
                .collect()
        };
        let directions: Vec<Vec<f32>> =
            [splatter, volume, boost, force].into_iter().cloned().chain((0..DIMENSIONS).map(alone)).collect();
        let (plain, mut done) = (own.decoded(net, &|z, _, _| z)?, 0.0);
        let mut change = |edit: &dyn Fn(f32, usize, usize) -> f32| {
            done += 1.0 / (2 * AXES + MORPHS.len() + FIDELITIES.len()) as f32;
            job.report(done)?;
            let mut edited = own.decoded(net, edit)?;
            edited
                .as_flattened_mut()
                .iter_mut()
                .zip(plain.as_flattened())
                .for_each(|(edited, plain)| *edited -= plain);
            anyhow::Ok(edited)
        };
        let mut edits =
            Self { axes: Vec::new(), noise: Map(Vec::new()), morphs: Vec::new(), fidelities: Vec::new() };
        for (axis, direction) in directions.iter().enumerate() {
            let [less, more] =
                [-1.0, 1.0].map(|sign| change(&|z, dimension, _| z + sign * direction[dimension]));
            let [less, mut more] =
                [less?, more?].map(|change| if axis == VOLUME { change } else { own.levelled(change) });
            if axis == SPLATTER {
                edits.noise = own.take_noise(&plain, &mut more);
            }
            edits.axes.push([less, more].map(|change| Map::new(&change)));
        }
        for (other, share) in
            other.into_iter().flat_map(|other| MORPHS[1..].iter().map(move |share| (other, share)))
        {
            let frames = own.aligned(other, hop, frame_hz);
            let change =
                change(&|z, dimension, frame| z + share * (other.latent[dimension][frames[frame]] - z))?;
            let change =
                change.iter().map(|frame| frame.map(|db| MORPH_DB * (db / MORPH_DB).pinned_tanh())).collect();
            edits.morphs.push(Map::new(&own.levelled(change)));
        }
        for fidelity in &FIDELITIES[1..] {
            let total: f32 = deviations.iter().sum();
            let rank = (1..deviations.len())
                .find(|&rank| deviations[..rank].iter().sum::<f32>() >= fidelity * total)
                .unwrap_or(deviations.len());
            edits
                .fidelities
                .push(Map::new(&own.levelled(change(&|z, dimension, _| z * f32::from(dimension < rank))?)));
        }
        Ok(edits)
    }
}

impl Encoded {
    /// A change that leaves the sound's energy as it was, and keeps to what a recording can give.
    fn levelled(&self, mut change: Vec<Frame>) -> Vec<Frame> {
        let limited = |db: f32| fast::clamp(db, CHANGE_DB[0], CHANGE_DB[1]);
        let energy = |share: f32| {
            let frame = |(levels, change): (&Frame, &Frame)| {
                let mut powers = [0.0; BANDS];
                vectorised(
                    Arch::new(),
                    #[inline(always)]
                    || {
                        for band in 0..BANDS {
                            powers[band] = bands::power(levels[band] + share * limited(change[band]));
                        }
                    },
                );
                rustle_dsp::sum(&powers)
            };
            self.levels.iter().zip(&change).map(frame).sum::<f32>()
        };
        let louder_db = 10.0 * (energy(1.0) / energy(0.0)).pinned_log10();
        change.as_flattened_mut().iter_mut().for_each(|db| *db = limited(*db) - louder_db);
        change
    }

    /// Takes the rises out of a change, as noise.
    fn take_noise(&self, plain: &[Frame], change: &mut [Frame]) -> Map {
        let widths = bands::layout().gather(std::iter::repeat(0.375 * SIZE as f32));
        let noise = |(plain, change): (&Frame, &mut Frame)| {
            let added = |band: usize| {
                self.gain.powi(2)
                    * self.top
                    * bands::power(plain[band])
                    * (bands::power(change[band]) - 1.0).max(0.01)
                    / widths[band]
            };
            let noise = std::array::from_fn(|band| 10.0 * (added(band) + 1e-20).pinned_log10());
            *change = change.map(|db| db.min(0.0));
            noise
        };
        Map::new(&plain.iter().zip(change).map(noise).collect::<Vec<_>>())
    }
}
