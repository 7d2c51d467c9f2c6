//! A decoded and measured recording. Sounds that use the same one share it, so an edit costs no analysis.

use crate::Texture;
use crate::describe::{self, Cell};
use crate::scene::Scene;
use crate::{stored, trim};
use anyhow::{Context, Result, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::intake::{self, Conditioned, Intake};
use rustle_core::{Cache, Instrument, Job, Patch};
use rustle_dsp::clip::{self, Clip};
use rustle_dsp::condition;
use rustle_files::Audio;
use rustle_files::audio::MAX_SAMPLES;
use rustle_files::layout::Layout;
use rustle_files::source::{Analysis, Source};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

pub const MIN_SECONDS: f64 = 0.02;
const INTAKE: Intake = Intake {
    min_s: MIN_SECONDS,
    max_s: Texture::MAX_SOURCE_SECONDS,
    rates_hz: [8_000, 384_000],
    ..Intake::ANY
};

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Recording {
    /// One or two channels: the recording, or its fold to stereo.
    pub front: Clip,
    /// All of a recording of more than two channels, in pairs. A baked one has only its front.
    #[borsh(skip)]
    pub pairs: Vec<Clip>,
    #[borsh(skip)]
    pub surround: Option<(usize, Layout)>,
    /// Levels in these are relative to the peak.
    pub cells: Vec<Cell>,
    /// The same, as a project keeps them.
    #[borsh(skip)]
    analysis: Analysis,
    pub peak: f32,
    /// How many times higher the peak of all its channels is, if it is higher.
    pub overshoot: f32,
    pub stretches: Vec<[f64; 2]>,
    samples: u64,
}

impl Recording {
    /// For audio that was made here. It is measured unless `stored` holds its cells.
    pub fn new(audio: Audio, stored: &[u8], job: &Job) -> Result<Self> {
        Self::of_conditioned(INTAKE.condition(audio, None)?, stored, job)
    }

    fn of_conditioned(mut conditioned: Conditioned, stored: &[u8], job: &Job) -> Result<Self> {
        conditioned.audio.channels.iter_mut().for_each(|channel| condition::silence_constant_ends(channel));
        let folded = conditioned.folded_by_layout();
        let Conditioned { audio, layout, .. } = conditioned;
        let rate = audio.rate;
        let samples = (audio.frames() * audio.channels.len()) as u64;
        let surround = layout.map(|layout| (audio.channels.len(), layout));
        let front = folded.as_ref().unwrap_or(&audio);
        let peak = front.peak();
        ensure!(peak > INTAKE.silence, "the recording is silent, but for a constant offset");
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

static IN_USE: Cache<Recording> = Cache::new();

fn load(source: &Source, job: &Job) -> Result<Arc<Recording>> {
    let stored = source.analysis().bytes();
    let make = || {
        Recording::of_conditioned(INTAKE.read(source, job)?, stored, &job.part(0.3, 1.0))
            .with_context(|| source.name().to_owned())
    };
    let key = intake::cache_key(source);
    let shared = IN_USE.get(key.clone(), make)?;
    if shared.analysis.bytes() == stored || stored::from_bytes(stored, shared.cells.len()).is_none() {
        return Ok(shared);
    }
    // Another project has the same recording, as another computer measured it.
    IN_USE.get(format!("{key} {}", BuildHasherDefault::<DefaultHasher>::new().hash_one(stored)), make)
}

/// The cells of the source that a scene makes, for its card.
pub fn measure_scene(model: &[u8]) -> Result<Vec<u8>> {
    let job = Job::default();
    Ok(stored::to_bytes(&Recording::new(Scene::parse(model)?.sound(&job)?, &[], &job)?.cells))
}

/// A patch without tags takes the scene's.
fn load_scene(model: &Source, tags: &mut String, job: &Job) -> Result<Arc<Recording>> {
    let scene = Scene::parse(&model.bytes()?)?;
    if tags.is_empty() {
        tags.clone_from(&scene.tags);
    }
    IN_USE.get(format!("scene {}", model.hash()), || Recording::new(scene.sound(job)?, &scene.cells, job))
}

/// The patch's synthesised sources, then its recordings, which are given their analyses. If one is missing from the
/// library there are none, since the patch's times would no longer fit the others.
pub fn load_all(patch: &mut Patch<Texture>, job: &Job) -> Result<Vec<Arc<Recording>>> {
    let synthesised = patch.data.recipe.map(|recipe| {
        IN_USE.get(format!("{recipe:?}"), || {
            Recording::new(recipe.synthesise()?, stored::of_recipe(recipe), job)
        })
    });
    let mut recordings = Vec::from_iter(synthesised.transpose()?);
    if let Some(model) = &patch.model {
        match load_scene(model, &mut patch.tags, job).with_context(|| model.name().to_owned()) {
            Err(error) if !job.is_cancelled() && model.is_missing() => {
                job.fall_short(&error);
                return Ok(Vec::new());
            }
            scene => recordings.push(scene?),
        }
    }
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
