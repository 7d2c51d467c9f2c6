//! What Detail plays grains of: the recording, or where there is only a model, the sound of its fitted events.
//!
//! It is described once a *tick*, which is four of the network's frames. Tick `n` is centred on sample `n * TICK`.

pub mod bands;
pub mod features;
pub mod fitted;
pub mod index;

use crate::Transfer;
use crate::follower::follow;
use crate::model::Model;
use crate::recording::{self, Recording};
use anyhow::Result;
use bands::Shares;
use borsh::{BorshDeserialize, BorshSerialize};
use features::{Describer, Features, speed};
use index::Index;
use rustle_core::{Cache, Cancelled, Job, Patch, intake};
use rustle_dsp::clip::Clip;
use rustle_dsp::db_to_gain;
use rustle_dsp::noise_bands::{HOP, RATE};
use rustle_files::Source;
use std::sync::Arc;

pub const TICK_FRAMES: usize = 4;
/// In samples at [`RATE`].
pub const TICK: usize = TICK_FRAMES * HOP;
pub const TICK_S: f32 = TICK as f32 / RATE as f32;
/// No grain starts in this many ticks at the end, so that each has room to fade out.
pub const END_TICKS: usize = 6;
/// A minute and a little, which is as long as the curves that Rustle learns.
pub const MAX_TICKS: usize = 20_800;
/// The times over which a grain's level is matched: closely, and within limits. Shorter ones follow better, and
/// smooth the crackle.
const LASTING_S: f32 = 0.007;
pub const RECENT_S: f32 = 0.004;
/// How far to each side of a tick its surroundings reach: about 0.1 s.
const SURROUNDING_TICKS: usize = 36;
/// What is further under the material's loudest counts as this, so that no gain makes a sound of silence.
const FLOOR_DB: f32 = -80.0;

/// Mean squares, smoothed in the same way for what is wanted and for what the material has.
#[derive(Clone, Copy, Default, BorshSerialize, BorshDeserialize)]
pub struct Power {
    pub recent: f32,
    pub lasting: f32,
}

impl Power {
    /// Moves on by a tick.
    pub fn follow(&mut self, power: f32) {
        self.recent += speed(RECENT_S) * (power - self.recent);
        self.lasting += speed(LASTING_S) * (power - self.lasting);
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Tick {
    /// Its place among the ticks of the model's curves.
    pub origin: usize,
    pub features: Features,
    pub power: Power,
    /// The mean square of its surroundings.
    pub surroundings: f32,
    pub shares: Shares,
    /// In octaves, if the model has a pitch.
    pub pitch: Option<f32>,
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Material {
    /// Mono, at [`RATE`].
    pub clip: Clip,
    pub ticks: Vec<Tick>,
    pub index: Index,
}

/// Sound, and for each of its ticks that tick's place in the model's curves.
struct Stretch {
    samples: Vec<f32>,
    ticks: Vec<usize>,
}

impl Material {
    /// `None` if there are neither recordings nor events, as with a converted model.
    pub fn of(patch: &Patch<Transfer>, model: &Model, job: &Job) -> Result<Option<Arc<Self>>> {
        static IN_USE: Cache<Material> = Cache::new();
        let frames = model.curves.len().min(MAX_TICKS * TICK_FRAMES);
        if frames < 2 * END_TICKS * TICK_FRAMES {
            return Ok(None);
        }
        let is_learned_from_sources =
            patch.sources.iter().map(Source::played_hash).eq(patch.learned_from.iter().cloned());
        if is_learned_from_sources && !patch.sources.is_empty() {
            // Each model that is shown in training has the same curves.
            let sources: Vec<_> = patch.sources.iter().map(intake::cache_key).collect();
            let key = format!("{sources:?} {}", model.curves_hash());
            match IN_USE.get(key, || Self::new(recorded(&patch.sources, model, frames, job)?, model, job)) {
                Err(error) if error.is::<Cancelled>() => return Err(error),
                // A model has never needed its recordings in order to play.
                Err(_) => {}
                Ok(material) => return Ok(Some(material)),
            }
        }
        let stretch = model.fitted.sound(frames)?;
        if stretch.ticks.len() < 2 * END_TICKS {
            return Ok(None);
        }
        Ok(Some(Arc::new(Self::new(stretch, model, job)?)))
    }

    fn new(Stretch { mut samples, ticks }: Stretch, model: &Model, job: &Job) -> Result<Self> {
        samples.resize(ticks.len() * TICK, 0.0);
        let rows: Vec<_> = model.curves.iter().step_by(TICK_FRAMES).collect();
        let mut describer = Describer::default();
        let features: Vec<_> = rows.iter().map(|places| describer.next(&model.scales, places)).collect();
        let levels: Vec<f32> =
            follow(&samples, job)?.iter().step_by(TICK_FRAMES).map(|reading| reading.db).collect();
        let floor_db = levels.iter().copied().fold(f32::MIN, f32::max) + FLOOR_DB;
        let powers: Vec<f32> = levels.iter().map(|db| db_to_gain(db.max(floor_db)).powi(2)).collect();
        let shares = bands::of_samples(&samples, TICK);

        let mut power = Power::default();
        let tick = |(tick, &origin): (usize, &usize)| {
            power.follow(powers[tick]);
            let near = tick.saturating_sub(SURROUNDING_TICKS)..powers.len().min(tick + SURROUNDING_TICKS);
            Tick {
                origin,
                features: features[origin],
                power,
                surroundings: powers[near.clone()].iter().sum::<f32>() / near.len() as f32,
                shares: shares[tick],
                pitch: model.scales.pitch(rows[origin]),
            }
        };
        let ticks: Vec<Tick> = ticks.iter().enumerate().map(tick).collect();
        let starts: Vec<_> = ticks[..ticks.len() - END_TICKS].iter().map(|tick| tick.features).collect();
        Ok(Self { clip: Clip::from_channels(vec![samples], RATE), index: Index::new(&starts), ticks })
    }

    pub fn samples(&self) -> &[f32] {
        self.clip.channels(0).next().unwrap_or_default()
    }
}

/// The part of the recordings that the model's curves describe.
fn recorded(sources: &[Source], model: &Model, frames: usize, job: &Job) -> Result<Stretch> {
    let mut samples = Recording::new(sources, job)?.samples;
    let start =
        model.first_frame.map_or_else(|| first_audible_frame(&samples, model.scales.top_db, job), Ok)?;
    samples.drain(..samples.len().min(start.saturating_mul(HOP)));
    Ok(Stretch { samples, ticks: (0..frames.div_ceil(TICK_FRAMES)).collect() })
}

/// It follows no more of a long recording than it must.
fn first_audible_frame(samples: &[f32], top_db: f32, job: &Job) -> Result<usize> {
    let mut length = RATE as usize;
    loop {
        let readings = follow(&samples[..length.min(samples.len())], job)?;
        let first = recording::audible(&readings, top_db).map(|frames| frames.start);
        // Readings near a cut are not those of the whole.
        match first {
            Some(first) if first * HOP < length / 2 => return Ok(first),
            _ if length >= samples.len() => return Ok(first.unwrap_or(0)),
            _ => length *= 4,
        }
    }
}
