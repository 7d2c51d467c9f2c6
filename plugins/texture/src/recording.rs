//! A decoded and measured recording. Sounds that use the same one share it, so an edit costs no analysis.

use crate::Texture;
use crate::describe::{self, Cell};
use crate::{stored, trim};
use anyhow::{Context, Result, ensure};
use rustle_dsp::clip::{self, Clip};
use rustle_files::Audio;
use rustle_files::audio::MAX_SAMPLES;
use rustle_files::layout::Layout;
use rustle_files::source::{Analysis, Source};
use rustle_shell::{Cache, Instrument, Job, Patch};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

pub const MIN_SECONDS: f64 = 0.02;
const SILENCE: f32 = 1e-6;
/// Rates outside these are converted first.
const RATES_HZ: [u32; 2] = [8_000, 384_000];

pub struct Recording {
    /// One or two channels: the recording, or its fold to stereo.
    pub front: Clip,
    /// All of a recording of more than two channels, in pairs.
    pub pairs: Vec<Clip>,
    pub surround: Option<(usize, Layout)>,
    /// Levels in these are relative to the peak.
    pub cells: Vec<Cell>,
    /// The same, as a project keeps them.
    analysis: Analysis,
    pub peak: f32,
    /// How many times higher the peak of all its channels is, if it is higher.
    pub overshoot: f32,
    pub stretches: Vec<[f64; 2]>,
    samples: u64,
}

impl Recording {
    /// It is measured unless `stored` holds its cells.
    pub fn new(mut audio: Audio, layout: Option<Layout>, stored: &[u8], job: &Job) -> Result<Self> {
        ensure!(audio.channels.iter().flatten().any(|x| x.abs() > SILENCE), "the recording is silent");
        ensure!(
            audio.seconds() >= MIN_SECONDS,
            "the recording is too short: it needs at least {} ms",
            MIN_SECONDS * 1e3
        );
        if !(RATES_HZ[0]..=RATES_HZ[1]).contains(&audio.rate) {
            audio = audio.resampled(audio.rate.clamp(RATES_HZ[0], RATES_HZ[1]))?;
        }
        audio.channels.iter_mut().for_each(|channel| remove_offset(channel));
        let (rate, count, samples) =
            (audio.rate, audio.channels.len(), (audio.frames() * audio.channels.len()) as u64);
        let surround = (count > 2).then(|| (count, layout.unwrap_or(Layout::usual(count))));
        let folded = surround.map(|(_, layout)| fold(&audio, layout));
        let front = folded.as_ref().unwrap_or(&audio);
        let peak = front.peak();
        ensure!(peak > SILENCE, "the recording is silent, but for a constant offset");

        let channels: Vec<&[f32]> = front.channels.iter().map(Vec::as_slice).collect();
        let cells = match stored::from_bytes(stored, describe::count(front.frames(), rate)) {
            Some(cells) => cells,
            None => describe::cells(&channels, rate, peak.recip(), &job.part(0.0, 0.6))?,
        };
        job.report(0.6)?;
        let stretches = trim::stretches(&cells, &channels, rate, peak.recip());
        let overshoot = surround.map_or(1.0, |_| (audio.peak() / peak).max(1.0));
        let mut all = audio.channels;
        let front =
            clip(folded.map_or_else(|| std::mem::take(&mut all), |folded| folded.channels), rate, job)?;
        let pair =
            |channels: &mut [Vec<f32>]| clip(channels.iter_mut().map(std::mem::take).collect(), rate, job);
        let pairs = all.chunks_mut(2).map(pair).collect::<Result<_>>()?;
        let analysis = Analysis::new(stored::to_bytes(&cells));
        Ok(Self { front, pairs, surround, cells, analysis, peak, overshoot, stretches, samples })
    }
}

/// Its two channels are prepared at once.
fn clip(channels: Vec<Vec<f32>>, rate: u32, job: &Job) -> Result<Clip> {
    let mut prepared = vec![Vec::new(); channels.len()];
    job.in_parallel(prepared.iter_mut().zip(channels), |(prepared, channel)| {
        prepared.extend(clip::octaves(channel).take_while(|_| !job.is_cancelled()));
    });
    job.report(0.9)?;
    Ok(Clip::from_octaves(prepared, rate))
}

/// An offset would swell in every crossfade. Digital silence stays as it is.
fn remove_offset(samples: &mut [f32]) {
    // A constant at either end is silence too.
    let (first, last, length) = (samples[0], samples[samples.len() - 1], samples.len());
    let (lead, tail) = (
        samples.iter().take_while(|&&x| x == first).count(),
        samples.iter().rev().take_while(|&&x| x == last).count(),
    );
    for run in [0..lead, length - tail..length].into_iter().filter(|run| run.len() > 256) {
        samples[run].fill(0.0);
    }
    let sum: f64 = samples.chunks(1024).map(|chunk| f64::from(rustle_dsp::dot(chunk, &[1.0; 1024]))).sum();
    let sounding = samples.iter().filter(|&&x| x != 0.0).count().max(1) as f64;
    if sum * sum > 1e-2 * sounding * rustle_dsp::energy(samples) {
        samples.iter_mut().filter(|x| **x != 0.0).for_each(|x| *x -= (sum / sounding) as f32);
    }
}

fn fold(audio: &Audio, layout: Layout) -> Audio {
    let mut sides = vec![vec![0.0; audio.frames()]; 2];
    for (index, channel) in audio.channels.iter().enumerate() {
        for (side, gain) in sides.iter_mut().zip(layout.to_stereo(index)) {
            side.iter_mut().zip(channel).for_each(|(sum, x)| *sum += gain * x);
        }
    }
    Audio { rate: audio.rate, channels: sides }
}

static IN_USE: Cache<Recording> = Cache::new();

fn load(source: &Source, job: &Job) -> Result<Arc<Recording>> {
    let stored = source.analysis().bytes();
    let make = || {
        let audio = source.decode_while(Texture::MAX_SOURCE_SECONDS, &|| Ok(job.report(0.0)?))?;
        Recording::new(audio, source.layout(), stored, &job.part(0.3, 1.0))
            .with_context(|| source.name().to_owned())
    };
    let key = format!("{} {:?}", source.hash(), source.layout());
    let shared = IN_USE.get(key.clone(), make)?;
    if shared.analysis.bytes() == stored || stored::from_bytes(stored, shared.cells.len()).is_none() {
        return Ok(shared);
    }
    // Another project has the same recording, as another computer measured it.
    IN_USE.get(format!("{key} {}", BuildHasherDefault::<DefaultHasher>::new().hash_one(stored)), make)
}

/// The patch's synthesised source, then its recordings, which are given their analyses. If one is missing from the
/// library there are none, since the patch's times would no longer fit the others.
pub fn load_all(patch: &mut Patch<Texture>, job: &Job) -> Result<Vec<Arc<Recording>>> {
    let synthesised = patch.data.recipe.map(|recipe| {
        IN_USE.get(format!("{recipe:?}"), || {
            Recording::new(recipe.synthesise()?, None, stored::of_recipe(recipe), job)
        })
    });
    let mut recordings = Vec::from_iter(synthesised.transpose()?);
    let count = patch.sources.len();
    for (index, source) in patch.sources.iter_mut().enumerate() {
        let job = job.step(index, count);
        let recording = match load(source, &job) {
            Err(error) if !job.is_cancelled() && source.is_missing() => {
                job.fall_short(&error);
                return Ok(Vec::new());
            }
            loaded => loaded?,
        };
        source.set_analysis(recording.analysis.clone());
        recordings.push(recording);
        ensure!(
            recordings.iter().map(|recording| recording.samples).sum::<u64>() <= MAX_SAMPLES,
            "{}: together the recordings pass the limit of {} minutes of 48 kHz stereo",
            source.name(),
            MAX_SAMPLES / (2 * 60 * 48_000)
        );
    }
    Ok(recordings)
}
