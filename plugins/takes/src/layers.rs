//! From a patch to layers: found, split, trimmed, placed in time and brought to level together.

use crate::generator::Generator;
use crate::material::Material;
use crate::{Data, Lane, Sound, Takes, factory, split};
use anyhow::{Context, Result};
use rustle_dsp::frames::{Ffts, Grid};
use rustle_dsp::{fade_out, fine_bands, peak};
use rustle_files::Audio;
use rustle_files::hit::{self, Hit};
use rustle_neural::stock;
use rustle_shell::{Instrument, Job, Patch};

pub struct Layer {
    /// One, or a generator's takes. A muted layer has none.
    pub takes: Vec<Material>,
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
type Found = (String, Vec<Hit>);

fn trimmed(hit: &Hit, [head_s, tail_s]: [f32; 2]) -> Hit {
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
    Hit::measured(hit.channels.iter().map(cut).collect(), hit.rate, hit.start_s + head_s)
}

fn arranged(found: Vec<Found>, lanes: &[Lane], grid: &Grid, job: &Job) -> Result<Vec<Layer>> {
    let earliest_s = found.iter().map(|(_, takes)| takes[0].start_s).fold(f32::MAX, f32::min);
    let start = |hit: &Hit, lane: &Lane| {
        ((hit.start_s - earliest_s + lane.moved_s).max(0.0) * grid.rate as f32).round() as usize
    };
    let mut sum = Vec::<f32>::new();
    for (hit, from) in found.iter().map(|(_, takes)| (&takes[0], start(&takes[0], &Lane::default()))) {
        sum.resize(sum.len().max(from + hit.channels[0].len()), 0.0);
        sum[from..].iter_mut().zip(hit.mono()).for_each(|(sum, x)| *sum += x);
    }
    let (gain, mut ffts, count) = (
        hit::gain_for(found.iter().map(|(_, takes)| takes[0].peak()).fold(peak(&sum), f32::max)),
        Ffts::default(),
        found.len(),
    );
    let layer = |(index, (name, mut hits)): (usize, Found)| {
        let (lane, job) = (lanes.get(index).copied().unwrap_or_default(), job.step(index, count));
        hits.iter_mut().for_each(|hit| hit.amplify(gain));
        let cut: Vec<Hit> = hits.iter().map(|hit| trimmed(hit, lane.trimmed_s)).collect();
        let takes = cut
            .iter()
            .filter(|_| !lane.muted)
            .map(|hit| Material::new(hit, grid, &mut ffts, &job))
            .collect::<Result<_>>()?;
        let Hit { channels, start_s, rate, .. } = hits.swap_remove(0);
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
    let mono = |samples: &[f32]| Audio { rate: fine_bands::RATE, channels: vec![samples.to_vec()] };
    let mut audio = Vec::new();
    for name in sounds {
        audio.push((name.clone(), mono(&stock::sound(name)?)));
    }
    for source in patch.sources.iter().filter(|source| !source.is_missing()) {
        job.report(0.0)?;
        audio.push((source.name().to_owned(), source.decode(Takes::MAX_SOURCE_SECONDS)?));
    }
    let model = patch.model.as_ref().filter(|model| !model.is_missing());
    let bank = model
        .map(|model| Generator::bank(model, &job.part(0.0, 0.6)).with_context(|| model.name().to_owned()))
        .transpose()?
        .unwrap_or_default();
    if audio.is_empty() {
        audio.extend(
            (1..).zip(bank.iter()).map(|(number, takes)| (format!("Layer {number}"), mono(&takes[0]))),
        );
    }
    if audio.is_empty() {
        audio.push((factory::FIRST.to_owned(), mono(&stock::sound(factory::FIRST)?)));
    }
    let rate = hit::rate_for(audio.iter().map(|(_, audio)| audio));
    let one = |(name, audio): &(String, Audio)| {
        Ok((name.clone(), vec![Hit::new(audio, rate).with_context(|| name.clone())?]))
    };
    let mut found: Vec<Found> = audio.iter().map(one).collect::<Result<_>>()?;
    let grid = Grid::new(
        found.iter().map(|(_, hits)| hits[0].frame_size()).max().unwrap_or(0).min(rate as usize / 45),
        rate,
    );
    if let ([(_, hits)], true) = (&found[..], split) {
        let (parts, start_s) = (split::split(&hits[0], job)?, hits[0].start_s);
        let named = [("Attack", parts.attack), ("Tones", parts.tones), ("Noise", parts.noise)];
        found = named
            .map(|(name, channels)| (name.to_owned(), vec![Hit::measured(channels, rate, start_s)]))
            .into();
    }
    let many = |(number, takes): (usize, &Vec<Vec<f32>>)| {
        Ok((
            format!("Layer {number}"),
            takes.iter().map(|take| Hit::new(&mono(take), rate)).collect::<Result<_>>()?,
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
