//! From a patch to layers: found, split, trimmed, placed in time and brought to level together.

use crate::generator::Generator;
use crate::stem::Stem;
use crate::{Data, Lane, Sound, Takes, factory, split};
use anyhow::{Context, Result};
use rustle_core::intake::{Conditioned, Intake};
use rustle_core::{Instrument, Job, Patch};
use rustle_dsp::frames::{Ffts, Grid};
use rustle_dsp::one_shot::{self, OneShot};
use rustle_dsp::{condition, fade_out, fine_bands, peak};
use rustle_files::Audio;
use rustle_stock::impacts;

const INTAKE: Intake = Intake::of_one_shots(Takes::MAX_SOURCE_SECONDS);

pub struct Layer {
    /// One, or a generator's takes. A muted layer has none.
    pub takes: Vec<Stem>,
    /// When it comes, in samples.
    pub start: i64,
    #[cfg_attr(not(feature = "editor"), expect(dead_code))]
    pub picture: Picture,
}

/// A layer as it was before the user's edits.
#[cfg_attr(not(feature = "editor"), expect(dead_code))]
pub struct Picture {
    pub name: String,
    pub start_s: f32,
    pub audio: Audio,
}

/// A name, and one or more takes.
type Found = (String, Vec<OneShot>);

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

fn arranged(found: Vec<Found>, lanes: &[Lane], grid: &Grid, job: &Job) -> Result<Vec<Layer>> {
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
        let cut: Vec<OneShot> = hits.iter().map(|hit| trimmed(hit, lane.trimmed_s)).collect();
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

pub fn build(patch: &Patch<Takes>, job: &Job) -> Result<Sound> {
    let Data { sounds, split, lanes, kept } = &patch.data;
    let mono = |samples: &[f32]| {
        INTAKE.condition(Audio { rate: fine_bands::RATE, channels: vec![samples.to_vec()] }, None)
    };
    let mut recordings = Vec::new();
    for name in sounds {
        recordings.push((name.clone(), mono(&impacts::sound(name)?)?));
    }
    for source in patch.sources.iter().filter(|source| !source.is_missing()) {
        recordings.push((source.name().to_owned(), INTAKE.read(source, job)?));
    }
    let model = patch.model.as_ref().filter(|model| !model.is_missing());
    let bank = model
        .map(|model| Generator::bank(model, &job.part(0.0, 0.6)).with_context(|| model.name().to_owned()))
        .transpose()?
        .unwrap_or_default();
    if recordings.is_empty() {
        for (number, takes) in (1..).zip(bank.iter()) {
            recordings.push((format!("Layer {number}"), mono(&takes[0])?));
        }
    }
    if recordings.is_empty() {
        recordings.push((factory::FIRST.to_owned(), mono(&impacts::sound(factory::FIRST)?)?));
    }
    let rate = one_shot::common_rate(recordings.iter().map(|(_, recording)| recording.audio.rate));
    let one = |(name, recording): (String, Conditioned)| {
        let hit = recording.one_shot(rate).with_context(|| name.clone())?;
        Ok((name, vec![hit]))
    };
    let mut found: Vec<Found> = recordings.into_iter().map(one).collect::<Result<_>>()?;
    let grid = Grid::new(
        found.iter().map(|(_, hits)| hits[0].frame_size()).max().unwrap_or(0).min(rate as usize / 45),
        rate,
    );
    if let ([(_, hits)], true) = (&found[..], split) {
        let (parts, start_s) = (split::split(&hits[0], job)?, hits[0].start_s);
        let named = [("Attack", parts.attack), ("Tones", parts.tones), ("Noise", parts.noise)];
        found = named
            .map(|(name, channels)| (name.to_owned(), vec![OneShot::measured(channels, rate, start_s)]))
            .into();
    }
    let many = |(number, takes): (usize, &Vec<Vec<f32>>)| {
        Ok((
            format!("Layer {number}"),
            takes.iter().map(|take| mono(take)?.one_shot(rate)).collect::<Result<_>>()?,
        ))
    };
    let generated = (1..).zip(bank.iter()).map(many).collect::<Result<_>>()?;
    Ok(Sound {
        layers: arranged(found, lanes, &grid, &job.part(0.6, 0.8))?,
        generated: arranged(generated, lanes, &grid, &job.part(0.8, 1.0))?,
        grid,
        kept: kept.clone(),
    })
}
