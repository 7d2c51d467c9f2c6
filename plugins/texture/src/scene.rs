//! A source that is made on loading from parameters that were fitted to a recording. docs/models.md describes its file.
//!
//! What is fast comes from fitted events in a new order, mixed in each band with as much noise as makes them no rougher
//! than the recording. What is slow is the *course*: the level of each band, ten times a second.

use crate::describe::CELL_S;
use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use rustle_core::Job;
use rustle_dsp::random::Random;
use rustle_dsp::spectrum::{Bands, Stft};
use rustle_dsp::{Complex32, fast, sum};
use rustle_events::{FIT_RATE, Pool, Sequence, stored};
use rustle_files::Audio;
use rustle_neural::ModelFile;
use std::f32::consts::LN_10;
use std::ops::RangeInclusive;

const SIZE: usize = 4096;
const HOP: usize = SIZE / 4;
const ROWS: RangeInclusive<usize> = 10..=1200;
const BANDS: RangeInclusive<usize> = 2..=256;
/// The course is in steps of this much.
const STEP_DB: f32 = 0.5;
/// Shorter events would take far longer to play than to read.
const SHORTEST_EVENT_S: f32 = 0.02;
/// One frame in this many is measured for the colour that the events have of themselves.
const MEASURED_EVERY: usize = 5;
/// A band that they lack is raised as though it had this share of their mean power.
const FAINTEST_BAND: f32 = 1e-8;

pub struct Scene {
    centres_hz: Vec<f32>,
    /// Row after row.
    course: Vec<f32>,
    /// The side's level over the mid's.
    width: f32,
    events: Option<Pool>,
    /// For each band, the share of its power that is noise.
    noise: Vec<f32>,
    /// As [`crate::stored`] keeps them. Without any, the source is measured on loading.
    pub cells: Vec<u8>,
    /// Words that say what it is.
    pub tags: String,
}

fn read_events(text: &str) -> Result<Pool> {
    let pool = Pool::new(stored::read_base64(text)?).context("there are none")?;
    let firsts = (0..pool.takes()).map(|take| pool.first_of(take)).chain([pool.events().len()]);
    ensure!(firsts.is_sorted_by(|first, next| first + 2 <= *next), "a take has only one event");
    ensure!(pool.events().iter().all(|event| event.gap_s() >= SHORTEST_EVENT_S), "an event is too short");
    Ok(pool)
}

impl Scene {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let ModelFile { card, onnx } = ModelFile::parse(bytes)?;
        ensure!(card.rate == FIT_RATE, "a scene's rate must be {FIT_RATE} Hz");
        let centres_hz: Vec<f32> = card.detail("centres_hz")?;
        let are_bands = BANDS.contains(&centres_hz.len())
            && centres_hz.is_sorted_by(|a, b| a + 1.0 <= *b)
            && centres_hz.iter().all(|hz| (0.0..=FIT_RATE as f32).contains(hz));
        ensure!(are_bands, "a scene has 2 to {} bands, whose centres rise", BANDS.end());
        let width = card.detail("width")?;
        ensure!((0.0..=1.0).contains(&width), "the scene's width is out of range");

        let tensor = onnx.graph.initializer.iter().find(|tensor| tensor.name == "course");
        let tensor = tensor.context("the model has no course, so it is not a scene")?;
        let rows = tensor.dims.first().and_then(|&rows| usize::try_from(rows).ok()).unwrap_or(0);
        ensure!(ROWS.contains(&rows), "a scene's course has {} to {} rows", ROWS.start(), ROWS.end());
        let course = tensor.values(&[rows, centres_hz.len()])?;
        ensure!(course.iter().all(|steps| steps.abs() <= 128.0), "the scene's course is out of range");

        let events = card.details.get("events").map(|text| read_events(text)).transpose();
        let events = events.context("the events on the model's card are damaged")?;
        let noise = if events.is_some() { card.detail("noise")? } else { vec![1.0; centres_hz.len()] };
        let are_shares =
            noise.len() == centres_hz.len() && noise.iter().all(|share| (0.0..=1.0).contains(share));
        ensure!(are_shares, "the scene's noise is not a share for each band");
        let cells = card.details.get("cells").and_then(|text| BASE64_STANDARD.decode(text).ok());
        Ok(Self {
            centres_hz,
            course,
            width,
            events,
            noise,
            cells: cells.unwrap_or_default(),
            tags: card.details.get("tags").map(|tags| rustle_files::text::excerpt(tags)).unwrap_or_default(),
        })
    }

    fn rows(&self) -> usize {
        self.course.len() / self.centres_hz.len()
    }

    /// In stereo.
    pub fn sound(&self, job: &Job) -> Result<Audio> {
        let mut sides = [Ok(Vec::new()), Ok(Vec::new())];
        job.in_parallel((0..).zip(&mut sides), |(seed, side)| {
            *side = self.side(&Random::new(seed), job);
        });
        let [mid, side] = sides;
        let (mid, side) = (mid?, side?);
        let channel = |width: f32| mid.iter().zip(&side).map(|(mid, side)| mid + width * side).collect();
        Ok(Audio { rate: FIT_RATE, channels: vec![channel(self.width), channel(-self.width)] })
    }

    /// The course between its rows.
    fn steps_at(&self, frame: usize) -> impl Iterator<Item = f32> {
        let place = ((frame * HOP) as f64 / f64::from(FIT_RATE) / CELL_S).min(self.rows() as f64 - 1.001);
        let row = |row: usize| &self.course[row * self.centres_hz.len()..][..self.centres_hz.len()];
        let pairs = row(place as usize).iter().zip(row(place as usize + 1));
        pairs.map(move |(from, to)| from + (to - from) * place.fract() as f32)
    }

    /// The mid or the side. Both of its parts are made white, and then given the course.
    fn side(&self, random: &Random, job: &Job) -> Result<Vec<f32>> {
        let frames = (self.rows() as f64 * CELL_S * f64::from(FIT_RATE)) as usize;
        let steady =
            self.events.as_ref().map(|pool| steady(pool, frames, random.branch(0), job)).transpose()?;
        let steady = steady.unwrap_or_default();
        let mut stft = Stft::new(SIZE, HOP);
        let bands = Bands::new(&self.centres_hz, SIZE, FIT_RATE);
        let whitening = whitening(&steady, &mut stft, &bands);
        let of_events = self.noise.iter().zip(whitening).map(|(noise, gain)| gain * (1.0 - noise).sqrt());
        let of_events: Vec<f32> = bands.scatter(&of_events.collect::<Vec<_>>()).collect();
        // Frames of noise that have nothing in common add up in power, and not in amplitude.
        let white = 0.5 * stft.noise_gain() * (SIZE / HOP) as f32;
        let of_noise: Vec<f32> = bands.scatter(&self.noise).map(|share| (white * share).sqrt()).collect();

        let mut noise = random.branch(1);
        let mut shaped = vec![0.0; frames];
        for frame in 0..stft.frames(frames) {
            job.report(0.0)?;
            let gains: Vec<f32> =
                self.steps_at(frame).map(|steps| fast::exp(steps * STEP_DB * LN_10 / 20.0)).collect();
            let bins = stft.analyse(&steady, frame).iter_mut().zip(bands.scatter(&gains));
            for ((z, gain), (of_events, of_noise)) in bins.zip(of_events.iter().zip(&of_noise)) {
                *z = gain * (*z * of_events + Complex32::new(noise.spread(), noise.spread()) * of_noise);
            }
            stft.add_back(&mut shaped, frame);
        }
        Ok(shaped)
    }
}

/// The events' own sound, which has no swells.
fn steady(pool: &Pool, frames: usize, mut random: Random, job: &Job) -> Result<Vec<f32>> {
    let mut sequence = Sequence::new(pool, random.branch(0));
    while sequence.frames() < frames {
        job.report(0.0)?;
        sequence.carry_on(random.index(pool.takes()));
    }
    Ok(sequence.finish())
}

/// For each band, the gain that makes `steady` white, with a variance of 1.
fn whitening(steady: &[f32], stft: &mut Stft, bands: &Bands) -> Vec<f32> {
    let frames = (0..stft.frames(steady.len())).step_by(MEASURED_EVERY);
    let white = frames.len() as f32 * stft.noise_gain();
    let mut powers = vec![0.0; SIZE / 2 + 1];
    for frame in frames {
        powers
            .iter_mut()
            .zip(stft.analyse(steady, frame))
            .for_each(|(power, z)| *power += z.norm_sqr() / white);
    }
    let floor = FAINTEST_BAND * sum(&powers) / powers.len() as f32 + 1e-20;
    let widths = bands.gather(std::iter::repeat(1.0));
    bands
        .gather(powers)
        .iter()
        .zip(widths)
        .map(|(power, width)| (power / (width + 1e-6) + floor).sqrt().recip())
        .collect()
}
