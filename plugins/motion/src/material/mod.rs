//! A material: recordings, and the labelled pieces that they were cut into.

mod cut;

pub use cut::{HOP_S, LEAD_S, Recording};

use crate::data::{self, Kind};
use crate::{Motion, factory};
use anyhow::{Result, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::{Cache, Job, Patch, intake};
use rustle_dsp::clip::Clip;
use rustle_dsp::stream::{Block, RATE, SILENCE};
use std::sync::Arc;

/// Over all of the recordings and their channels: half an hour of 48 kHz stereo.
const MAX_SAMPLES: usize = 172_800_000;

#[derive(Clone, Copy, Default, BorshSerialize, BorshDeserialize)]
pub struct Piece {
    pub clip: usize,
    pub start_s: f64,
    pub length_s: f32,
    /// What it is divided by, to be played at a known level.
    pub level: f32,
    /// For a contact, the time since the one before. For a unit of friction, its brightness.
    pub label: f32,
}

/// Overlapping units, in the recordings' order.
#[derive(Default, BorshSerialize, BorshDeserialize)]
pub struct Units {
    pub all: Vec<Piece>,
    pub by_level: Vec<usize>,
    /// For each unit, its place from 0 to 1 in level and in brightness.
    pub ranks: Vec<[f32; 2]>,
}

#[derive(Default, BorshSerialize, BorshDeserialize)]
pub struct Material {
    /// Each with its smooth envelope.
    clips: Vec<(Clip, Vec<f32>)>,
    /// By level, and the same by the gap before them.
    pub contacts: Vec<Piece>,
    pub by_gap: Vec<Piece>,
    /// By level.
    pub crumples: Vec<Piece>,
    /// By length.
    pub strokes: Vec<Piece>,
    pub friction: Units,
    pub creak: Units,
}

fn sorted(mut pieces: Vec<Piece>, key: fn(&Piece) -> f32) -> Vec<Piece> {
    pieces.sort_by(|a, b| key(a).total_cmp(&key(b)));
    pieces
}

impl Units {
    fn new(all: Vec<Piece>) -> Self {
        let mut ranks = vec![[0.0; 2]; all.len()];
        let [by_level, _] = [0, 1].map(|axis| {
            let (mut order, key) =
                (Vec::from_iter(0..all.len()), |unit: usize| [all[unit].level, all[unit].label][axis]);
            order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
            order
                .iter()
                .enumerate()
                .for_each(|(place, &unit)| ranks[unit][axis] = (place as f32 + 0.5) / all.len() as f32);
            order
        });
        Self { all, by_level, ranks }
    }
}

impl Material {
    fn new(recordings: Vec<Recording>, job: &Job) -> Result<Self> {
        // Those that are said to be of the kind, or else those that seem so, or else all.
        let cut = |kinds: &[Kind], is_impulsive: bool, pieces: fn(&Recording) -> Vec<Piece>| {
            job.report(1.0)?;
            let from = |suits: &dyn Fn(&Recording) -> bool| {
                let chosen = recordings.iter().enumerate().filter(|(_, recording)| suits(recording));
                let all = chosen.flat_map(|(clip, recording)| {
                    pieces(recording).into_iter().map(move |piece| Piece { clip, ..piece })
                });
                Some(all.filter(|piece| piece.level > 1e-7).collect::<Vec<_>>()).filter(|all| !all.is_empty())
            };
            let is_suited = |own: &Recording| own.kind == Kind::Auto && own.is_impulsive() == is_impulsive;
            let found = from(&|own| own.kind == kinds[0])
                .or_else(|| from(&|own| is_suited(own) || kinds.contains(&own.kind)));
            anyhow::Ok(found.or_else(|| from(&|_| true)).unwrap_or_default())
        };
        let contacts = cut(&[Kind::Contacts, Kind::Crumples], true, Recording::contacts)?;
        Ok(Self {
            by_gap: sorted(contacts.clone(), |piece| piece.label),
            contacts: sorted(contacts, |piece| piece.level),
            crumples: sorted(cut(&[Kind::Crumples, Kind::Friction], false, Recording::crumples)?, |piece| {
                piece.level
            }),
            strokes: sorted(cut(&[Kind::Strokes, Kind::Friction], false, Recording::strokes)?, |piece| {
                piece.length_s
            }),
            friction: Units::new(cut(&[Kind::Friction, Kind::Strokes], false, Recording::units)?),
            creak: Units::new(cut(&[Kind::Creak, Kind::Friction, Kind::Strokes], false, Recording::units)?),
            clips: recordings.into_iter().map(Recording::finish).collect(),
        })
    }

    /// A clip's root mean square over about 20 ms.
    pub fn level(&self, clip: usize, time_s: f64) -> f32 {
        let (envelope, place) = (&self.clips[clip].1, time_s * f64::from(cut::SMOOTH_HZ));
        let [before, after] = [0, 1].map(|next| envelope.get(place as usize + next).copied().unwrap_or(0.0));
        before + (after - before) * place.fract() as f32
    }

    /// A block of a clip from `from_s` on, at `ratio` times its speed.
    pub fn read(&self, clip: usize, from_s: f64, ratio: f32) -> Block {
        let (mut block, clip) = (SILENCE, &self.clips[clip].0);
        clip.read(from_s, f64::from(ratio / RATE), block.each_mut().map(|side| &mut side[..]));
        if clip.channels(0).len() == 1 {
            block[1] = block[0];
        }
        block
    }
}

/// The patch's recordings, or without any, its factory material. Nothing stands in for recordings that are missing.
pub fn load(patch: &Patch<Motion>, job: &Job) -> Result<Arc<Material>> {
    static IN_USE: Cache<Material> = Cache::new();
    if data::recordings(patch).next().is_none() {
        let key = format!("{} {}", patch.data.material(), patch.data.has_events());
        return IN_USE.get(key, || Material::new(factory::materials::recordings(&patch.data)?, job));
    }
    let sources: Vec<_> = data::recordings(patch).filter(|source| !source.is_missing()).collect();
    IN_USE.get(
        format!(
            "{:?}",
            Vec::from_iter(sources.iter().map(|source| (intake::cache_key(source), patch.data.kind(source))))
        ),
        || {
            let (mut recordings, mut samples) = (Vec::new(), 0);
            for (index, source) in sources.iter().enumerate() {
                let audio = cut::read(source, &job.step(index, sources.len()))?;
                samples += audio.frames() * audio.channels.len();
                ensure!(
                    samples <= MAX_SAMPLES,
                    "{}: together the recordings pass the limit of 30 minutes of 48 kHz stereo",
                    source.name()
                );
                recordings.push(Recording::new(audio, patch.data.kind(source)));
            }
            Material::new(recordings, job)
        },
    )
}
