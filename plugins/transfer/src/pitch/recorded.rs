//! Finds a recording's own pitch, if it has one.

use super::{FRAMES_PER_LOOK, NEAR_OCTAVES, Tracker};
use crate::follower::LAG;
use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::noise_bands::{HOP, RATE};

/// A recording has a pitch if this share of its loud frames do, and if it leaps less often than this. The resonances of a
/// scrape take turns far more often.
const LEAST_PITCHED_SHARE: f32 = 0.5;
const MOST_LEAPS_PER_LOOK: f32 = 0.07;
const LEAP_OCTAVES: f32 = 0.2;
/// Pitches with a gap of this many octaves between them belong to different parts of the sound. Stray ones, up to one in
/// this many, do not bridge it.
const GAP_OCTAVES: f32 = 0.7;
const STRAYS: usize = 50;
/// A part that has less than this share of them is something else, such as a whistle that comes and goes.
const LEAST_PART: f32 = 0.25;

/// The pitch at each frame in octaves, held through its gaps. The samples are at [`RATE`], and `is_loud` says which
/// frames decide.
pub fn find(samples: &[f32], is_loud: &[bool], job: &Job) -> Result<Option<Vec<f32>>> {
    let heard = track(samples, is_loud.len(), None, job)?;
    let looks = heard.iter().zip(is_loud).step_by(FRAMES_PER_LOOK).filter(|(_, is_loud)| **is_loud);
    let pitched: Vec<f32> = looks.clone().filter_map(|(octave, _)| *octave).collect();
    let leaps = pitched.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > LEAP_OCTAVES).count();
    let is_pitched = pitched.len() as f32 >= LEAST_PITCHED_SHARE * looks.count() as f32
        && leaps as f32 <= MOST_LEAPS_PER_LOOK * pitched.len() as f32;
    let Some([low, high]) = register(pitched).filter(|_| is_pitched) else { return Ok(None) };

    // This time it is heard as it will be in playing.
    let heard = track(samples, is_loud.len(), Some([low, high]), job)?;
    let is_near = |octave: &f32| (low - NEAR_OCTAVES..high + NEAR_OCTAVES).contains(octave);
    let hold = |held: &mut f32, octave: &Option<f32>| {
        *held = octave.filter(is_near).unwrap_or(*held);
        Some(*held)
    };
    let first = heard.iter().flatten().copied().find(is_near);
    Ok(first.map(|first| heard.iter().scan(first, hold).collect()))
}

/// Each pitch comes [`LAG`] frames after its own, as the other readings do.
fn track(samples: &[f32], frames: usize, expected: Option<[f32; 2]>, job: &Job) -> Result<Vec<Option<f32>>> {
    let mut tracker = Tracker::new(RATE as f32);
    let mut heard = Vec::with_capacity(frames + LAG);
    let hops = samples.chunks(HOP).chain(std::iter::repeat(&[0.0; HOP][..]));
    for (frame, next) in hops.take(frames + LAG).enumerate() {
        if frame.is_multiple_of(1 << 14) {
            job.report(0.0)?;
        }
        heard.push(tracker.read(expected));
        tracker.push(next);
    }
    Ok(heard.split_off(LAG))
}

/// The ends of the range that holds the sound's main parts.
fn register(mut octaves: Vec<f32>) -> Option<[f32; 2]> {
    octaves.sort_by(f32::total_cmp);
    let stride = octaves.len() / STRAYS + 1;
    let quantiles: Vec<f32> = octaves.into_iter().skip(stride / 2).step_by(stride).collect();
    let parts = quantiles.chunk_by(|below, above| above - below < GAP_OCTAVES);
    let main = parts.filter(|part| part.len() as f32 >= LEAST_PART * quantiles.len() as f32);
    Some([*main.clone().flatten().next()?, *main.flatten().last()?])
}
