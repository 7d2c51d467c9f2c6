//! Cues from a guide recording: the time and force of each hit or step in it.

use anyhow::{Result, ensure};
use rustle_core::Job;
use rustle_core::intake::Intake;
use rustle_dsp::{condition, energy, onsets, quantiles};
use rustle_files::audio;
use rustle_files::cues::{Cue, List, force_of_gain};
use std::path::Path;

const MAX_SECONDS: f64 = 1200.0;
/// A production track's rumble is under this.
const RUMBLE_HZ: f32 = 80.0;
/// A toe follows its heel within this, and within this share of the usual time between steps.
const ROLL_S: f32 = 0.22;
const ROLL_SHARE: f32 = 0.4;
/// A step's force is judged over this long.
const STEP_S: f32 = 0.12;

/// Without the later contacts of the same foot.
fn first_contacts(starts: Vec<usize>, rate: f32) -> Vec<usize> {
    let gaps: Vec<f32> = starts.array_windows().map(|[start, next]| (next - start) as f32).collect();
    if gaps.is_empty() {
        return starts;
    }
    let [usual] = quantiles(gaps, [0.75]);
    let least = (ROLL_S * rate).min(ROLL_SHARE * usual) as usize;
    let mut starts = starts;
    starts.dedup_by(|later, first| *later - *first < least);
    starts
}

/// The loudest has full force.
pub fn read(path: &Path, job: &Job) -> Result<List> {
    let (audio, layout) = audio::read_tracks(path, MAX_SECONDS, &|| Ok(job.report(0.0)?))?;
    let audio = Intake::ANY.condition(audio, layout)?.front();
    let (mut mono, rate) = (condition::mono(&audio.channels), audio.rate as f32);
    condition::high_pass(&mut mono, RUMBLE_HZ.min(0.1 * rate), audio.rate);
    job.report(0.8)?;
    let starts = first_contacts(onsets::find(&mono, audio.rate), rate);
    ensure!(!starts.is_empty(), "the recording is silent");

    let spans = condition::slices(&starts, mono.len(), (STEP_S * rate) as usize);
    let levels: Vec<f32> = spans.map(|span| energy(&mono[span]).sqrt() as f32).collect();
    let loudest = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let cue = |(start, level): (usize, f32)| {
        let mut cue = Cue::at(start as f64 / f64::from(audio.rate));
        cue.force = force_of_gain(level / loudest);
        cue
    };
    List::new(starts.into_iter().zip(levels).map(cue).collect())
}
