//! The steps in the user's recordings.

mod cut;

use crate::Steps;
use crate::repertoire::{Action, Repertoire};
use crate::surface::MAX_EXAMPLES;
use anyhow::{Result, ensure};
use rustle_core::intake::{self, Intake};
use rustle_core::{Cache, Instrument, Job};
use rustle_dsp::condition;
use rustle_dsp::noise_bands::RATE;
use rustle_dsp::resample::resample;
use rustle_events::Take;
use rustle_files::Source;
use std::sync::Arc;

#[cfg(feature = "learn")]
pub use cut::MAX_STEP_S;

const INTAKE: Intake = Intake { min_s: 0.05, max_s: Steps::MAX_SOURCE_SECONDS, silence: 3e-5, ..Intake::ANY };
/// Handling noise lies below this.
const LOWEST_HZ: f32 = 30.0;
/// Another computer may find a step this far from where it was dropped.
const SAME_STEP_MS: u32 = 20;

pub struct Step {
    /// Its recording's place among the patch's, and where it begins there.
    pub source: usize,
    pub start_ms: u32,
    pub action: Action,
    /// Mono at the bands' rate and at the factory's level, from its first contact.
    pub samples: Vec<f32>,
    /// The mean square of the recording's background, on that scale.
    pub background: f32,
}

impl Step {
    pub fn is_at(&self, time_ms: u32) -> bool {
        time_ms.abs_diff(self.start_ms) <= SAME_STEP_MS
    }

    pub fn is_dropped(&self, sources: &[Source]) -> bool {
        sources
            .get(self.source)
            .is_some_and(|source| source.dropped_ms().iter().any(|&time_ms| self.is_at(time_ms)))
    }
}

pub struct Found {
    /// At least one, and at most [`MAX_EXAMPLES`].
    pub steps: Vec<Step>,
    key: String,
}

impl Found {
    /// Sounds with the same recordings share it, so an edit costs no analysis.
    pub fn in_sources(sources: &[Source], job: &Job) -> Result<Arc<Self>> {
        static IN_USE: Cache<Found> = Cache::new();
        let key: String = sources
            .iter()
            .map(|source| format!("{} {};", intake::cache_key(source), source.name()))
            .collect();
        IN_USE.get(key.clone(), || {
            let mut steps = Vec::new();
            for (index, source) in sources.iter().enumerate() {
                let action = Action::named_in(source.name());
                let cuts = cut::steps(&mono(source, job)?, sources.len() > 1);
                steps.extend(cuts.into_iter().map(|cut| Step {
                    source: index,
                    start_ms: (cut.start as u64 * 1000 / u64::from(RATE)) as u32,
                    action,
                    samples: cut.samples,
                    background: cut.background,
                }));
            }
            ensure!(!steps.is_empty(), "no steps were found in the recordings");
            Ok(Self { steps: thinned(steps), key })
        })
    }

    /// Those that the user has not dropped, or all if that would be none.
    pub fn kept(&self, sources: &[Source]) -> Vec<&Step> {
        let kept: Vec<&Step> = self.steps.iter().filter(|step| !step.is_dropped(sources)).collect();
        if kept.is_empty() { self.steps.iter().collect() } else { kept }
    }

    /// The kept steps' own contacts and grains.
    pub fn repertoire(&self, sources: &[Source]) -> Option<Arc<Repertoire>> {
        static IN_USE: Cache<Repertoire> = Cache::new();
        let kept = self.kept(sources);
        let key = format!(
            "{} {:?}",
            self.key,
            Vec::from_iter(kept.iter().map(|step| (step.source, step.start_ms)))
        );
        let takes_of = |action: Action| {
            kept.iter()
                .filter(|step| step.action == action)
                .map(|step| Take::recorded(&step.samples, RATE))
                .collect()
        };
        IN_USE
            .get(key, || Repertoire::new(takes_of).ok_or_else(|| anyhow::anyhow!("there are no steps")))
            .ok()
    }
}

fn mono(source: &Source, job: &Job) -> Result<Vec<f32>> {
    let audio = INTAKE.read(source, job)?.front();
    without_rumble(&condition::mono(&audio.channels), audio.rate, job)
}

/// The first sample of each step in a recording.
#[cfg(feature = "editor")]
pub fn starts(mono: &[f32], rate: u32) -> Vec<usize> {
    let cuts = cut::steps(&without_rumble(mono, rate, &Job::default()).unwrap_or_default(), false);
    let mut starts: Vec<_> =
        cuts.iter().map(|cut| (cut.start as u64 * u64::from(rate) / u64::from(RATE)) as usize).collect();
    starts.sort_unstable();
    starts
}

/// At the rate that steps are found at.
fn without_rumble(mono: &[f32], rate: u32, job: &Job) -> Result<Vec<f32>> {
    let mut mono = resample(mono, rate, RATE);
    for _pole in 0..2 {
        job.report(0.0)?;
        condition::high_pass(&mut mono, LOWEST_HZ, RATE);
    }
    Ok(mono)
}

/// Of too many, pairs that are spread evenly, so that both feet are kept.
fn thinned(steps: Vec<Step>) -> Vec<Step> {
    let pairs = steps.len().div_ceil(2);
    let kept_pairs = MAX_EXAMPLES / 2;
    let is_kept = |index: usize| index / 2 * kept_pairs % pairs < kept_pairs;
    steps.into_iter().enumerate().filter(|(index, _)| is_kept(*index)).map(|(_, step)| step).collect()
}
