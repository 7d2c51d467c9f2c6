//! From a patch to layers: found, split, trimmed, placed in time and brought to level together.

use crate::generator::Generator;
use crate::params::LAYERS;
use crate::stem::Stem;
use crate::{Data, Lane, Set, Sound, Takes, factory, split};
use anyhow::{Context, Result, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::intake::{Conditioned, Intake};
use rustle_core::{Instrument, Job, Patch};
use rustle_dsp::frames::{Ffts, Grid};
use rustle_dsp::one_shot::{self, OneShot};
use rustle_dsp::{condition, fade_out, peak};
use rustle_files::Audio;
use rustle_stock::hits;

const INTAKE: Intake = Intake::of_one_shots(Takes::MAX_SOURCE_SECONDS);
/// As much as the most layers can have.
const MAX_SECONDS_OF_TAKES: f64 = LAYERS as f64 * Takes::MAX_SOURCE_SECONDS;
/// How many takes of a factory sound a layer learns from.
const STOCK_TAKES: usize = 4;

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Layer {
    /// One or several. A muted layer has none.
    pub takes: Vec<Stem>,
    /// When it comes, in samples.
    pub start: i64,
    #[borsh(skip)]
    #[cfg_attr(not(feature = "editor"), expect(dead_code))]
    pub picture: Picture,
}

/// A layer as it was before the user's edits.
#[derive(Default)]
#[cfg_attr(not(feature = "editor"), expect(dead_code))]
pub struct Picture {
    pub name: String,
    pub start_s: f32,
    pub audio: Audio,
}

/// A name, and one or more takes.
type Found<Take = OneShot> = (String, Vec<Take>);

fn trimmed(hit: &OneShot, [head_s, tail_s]: [f32; 2]) -> OneShot {
    let (length, frames) = (hit.channels[0].len(), |seconds: f32| (seconds * hit.rate as f32) as usize);
    let from = frames(head_s).min(length - 1);
    let cut = |channel: &Vec<f32>| {
        let mut kept = channel[from..length.saturating_sub(frames(tail_s)).max(from + 1)].to_vec();
        let fade = kept.len() / 4;
        kept.iter_mut()
            .zip(0..frames(head_s.min(0.001)))
            .for_each(|(x, n)| *x *= n as f32 / frames(0.001) as f32);
        fade_out(&mut kept, fade.min(frames(tail_s)));
        kept
    };
    OneShot::measured(hit.channels.iter().map(cut).collect(), hit.rate, hit.start_s + head_s)
}

/// A lane shows the first take. Others of the same sound begin and end where that does, however long they are.
fn trimmed_like(hit: &OneShot, first: &OneShot, [head_s, tail_s]: [f32; 2]) -> OneShot {
    let longer_s = (hit.channels[0].len() as f32 - first.channels[0].len() as f32) / hit.rate as f32;
    trimmed(hit, [head_s, if tail_s > 0.0 { (tail_s + longer_s).max(0.0) } else { 0.0 }])
}

fn arranged(found: Vec<Found>, set: Set, lanes: &[Lane], grid: &Grid, job: &Job) -> Result<Vec<Layer>> {
    let earliest_s = found.iter().map(|(_, takes)| takes[0].start_s).fold(f32::MAX, f32::min);
    let start = |hit: &OneShot, lane: &Lane| {
        ((hit.start_s - earliest_s + lane.moved_s).max(0.0) * grid.rate as f32).round() as usize
    };
    let mut sum = Vec::<f32>::new();
    for (hit, from) in found.iter().map(|(_, takes)| (&takes[0], start(&takes[0], &Lane::default()))) {
        sum.resize(sum.len().max(from + hit.channels[0].len()), 0.0);
        sum[from..].iter_mut().zip(condition::mean_of(&hit.channels)).for_each(|(sum, x)| *sum += x);
    }
    let gain = one_shot::gain_for(found.iter().map(|(_, takes)| takes[0].peak()).fold(peak(&sum), f32::max));
    let count = found.len();
    let mut ffts = Ffts::default();
    let layer = |(index, (name, mut hits)): (usize, Found)| {
        let (lane, job) = (lanes.get(index).copied().unwrap_or_default(), job.step(index, count));
        hits.iter_mut().for_each(|hit| hit.amplify(gain));
        let trim = |hit: &OneShot| match set {
            Set::Generated => trimmed(hit, lane.trimmed_s),
            Set::Layers | Set::Siblings => trimmed_like(hit, &hits[0], lane.trimmed_s),
        };
        let cut: Vec<OneShot> = hits.iter().map(trim).collect();
        let takes = cut
            .iter()
            .filter(|_| !lane.muted)
            .map(|hit| Stem::new(hit, grid, &mut ffts, &job))
            .collect::<Result<_>>()?;
        let OneShot { channels, start_s, rate, .. } = hits.swap_remove(0);
        Ok(Layer {
            takes,
            start: start(&cut[0], &lane) as i64,
            picture: Picture { name, start_s: start_s - earliest_s, audio: Audio { rate, channels } },
        })
    };
    found.into_iter().enumerate().map(layer).collect()
}

fn mono(samples: Vec<f32>) -> Result<Conditioned> {
    INTAKE.condition(Audio { rate: hits::RATE, channels: vec![samples] }, None)
}

fn stock(name: &str) -> Result<Found<Conditioned>> {
    let takes = hits::takes(name, STOCK_TAKES)?.into_iter().map(mono);
    Ok((name.replace('-', " "), takes.collect::<Result<_>>()?))
}

fn one_shots(found: Vec<Found<Conditioned>>, rate: u32) -> Result<Vec<Found>> {
    let each = |(name, takes): Found<Conditioned>| {
        let hits = takes.into_iter().map(|take| take.one_shot(rate)).collect::<Result<_>>();
        Ok((name.clone(), hits.context(name)?))
    };
    found.into_iter().map(each).collect()
}

/// One layer of all of them. The loudest comes first, since that sets the level.
fn as_siblings(found: &[Found]) -> Found {
    let mut takes: Vec<OneShot> = found.iter().flat_map(|(_, takes)| takes).cloned().collect();
    takes.sort_by(|a, b| b.peak().total_cmp(&a.peak()));
    (format!("{} takes", takes.len()), takes)
}

fn as_parts(hit: &OneShot, job: &Job) -> Result<Vec<Found>> {
    let parts = split::split(hit, job)?;
    let named = [("Attack", parts.attack), ("Tones", parts.tones), ("Noise", parts.noise)];
    Ok(named
        .map(|(name, channels)| (name.to_owned(), vec![OneShot::measured(channels, hit.rate, hit.start_s)]))
        .into())
}

pub fn build(patch: &Patch<Takes>, job: &Job) -> Result<Sound> {
    let Data { sounds, split, lanes, kept } = &patch.data;
    let mut recordings = sounds.iter().map(|name| stock(name)).collect::<Result<Vec<_>>>()?;
    for source in patch.sources.iter().filter(|source| !source.is_missing()) {
        recordings.push((source.name().to_owned(), vec![INTAKE.read(source, job)?]));
        let seconds: f64 = recordings.iter().map(|(_, takes)| takes[0].audio.seconds()).sum();
        ensure!(
            recordings.len() <= LAYERS || seconds <= MAX_SECONDS_OF_TAKES,
            "{}: together the takes pass the limit of {MAX_SECONDS_OF_TAKES} s",
            source.name()
        );
    }
    let has_siblings = sounds.is_empty() && recordings.len() > 1;
    let model = patch.model.as_ref().filter(|model| !model.is_missing());
    let bank = model
        .map(|model| Generator::bank(model, &job.part(0.0, 0.4)).with_context(|| model.name().to_owned()))
        .transpose()?
        .unwrap_or_default();
    // The first `count` takes of each of the generator's layers.
    let generated = |count: usize| {
        let layer = |(number, takes): (usize, &Vec<Vec<f32>>)| {
            Ok((
                format!("Layer {number}"),
                takes.iter().take(count).cloned().map(mono).collect::<Result<_>>()?,
            ))
        };
        (1..).zip(bank.iter()).map(layer).collect::<Result<Vec<_>>>()
    };
    if recordings.is_empty() {
        recordings = generated(1)?;
    }
    if recordings.is_empty() {
        recordings.push(stock(factory::FIRST)?);
    }

    let rate = one_shot::common_rate(recordings.iter().map(|(_, takes)| takes[0].audio.rate));
    let mut found = one_shots(recordings, rate)?;
    let frame_size = found.iter().map(|(_, hits)| hits[0].frame_size()).max().unwrap_or(0);
    let grid = Grid::new(frame_size.min(rate as usize / 45), rate);
    let siblings = Vec::from_iter(has_siblings.then(|| as_siblings(&found)));
    if patch.sources.len() > LAYERS && has_siblings {
        found.clear();
    } else if let ([(_, hits)], true) = (&found[..], split) {
        found = as_parts(&hits[0], job)?;
    }
    Ok(Sound {
        layers: arranged(found, Set::Layers, lanes, &grid, &job.part(0.4, 0.6))?,
        siblings: arranged(siblings, Set::Siblings, lanes, &grid, &job.part(0.6, 0.8))?,
        generated: arranged(
            one_shots(generated(usize::MAX)?, rate)?,
            Set::Generated,
            lanes,
            &grid,
            &job.part(0.8, 1.0),
        )?,
        grid,
        kept: kept.clone(),
    })
}
