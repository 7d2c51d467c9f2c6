//! The knocks in the user's recordings.

use crate::Knock;
use crate::rhythm::{Hit, LEVELS_DB, MAX_KNOCKS};
use crate::sample::{self, Sample};
use anyhow::Result;
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::intake::{Conditioned, Intake};
use rustle_core::{Instrument, Job};
use rustle_dsp::{condition, fade_out, gain_to_db, onsets};
use rustle_files::{Audio, Source};

/// A longer pause ends an action.
const PAUSE_S: f32 = 1.5;
const MAX_KNOCK_S: f32 = 2.0;
/// A knock that the next cuts off sooner than this is played only if there is no other.
const WHOLE_S: f64 = 0.15;
const MAX_TAKES: usize = 128;

pub const INTAKE: Intake = Intake {
    min_s: 0.01,
    max_s: Knock::MAX_SOURCE_SECONDS,
    rates_hz: [4000, Intake::ANY.rates_hz[1]],
    silence: 3e-5,
};

/// Where each knock starts, with its time and its level in dBFS.
fn knocks(audio: &Audio) -> Vec<(usize, Hit)> {
    let loudest = condition::loudest(&audio.channels);
    let hit = |start: usize| Hit {
        time_s: start as f32 / audio.rate as f32,
        level_db: gain_to_db(sample::level(&loudest[start..], audio.rate)),
    };
    onsets::find_knocks(loudest, audio.rate).into_iter().map(|start| (start, hit(start))).collect()
}

fn grouped(knocks: &[(usize, Hit)]) -> Vec<Vec<Hit>> {
    let runs =
        knocks.chunk_by(|a, b| b.1.time_s - a.1.time_s < PAUSE_S).flat_map(|run| run.chunks(MAX_KNOCKS));
    runs.map(|run| run.iter().map(|(_, hit)| Hit { time_s: hit.time_s - run[0].1.time_s, ..*hit }).collect())
        .collect()
}

/// Each from time zero, with levels in dBFS.
pub fn actions(recording: &Conditioned) -> Vec<Vec<Hit>> {
    grouped(&knocks(&recording.audio))
}

pub fn loudest_db(action: &[Hit]) -> f32 {
    action.iter().map(|hit| hit.level_db).fold(f32::MIN, f32::max)
}

/// The first of the longest actions, with its levels against its loudest.
pub fn rhythm(actions: &[Vec<Hit>]) -> Vec<Hit> {
    let action = actions.iter().rev().max_by_key(|action| action.len()).map_or(&[][..], Vec::as_slice);
    action
        .iter()
        .map(|hit| Hit { level_db: (hit.level_db - loudest_db(action)).max(*LEVELS_DB.start()), ..*hit })
        .collect()
}

/// One knock with no mean of its own, so that many of them do not pile up to a thump, and with no click at either end.
fn faded(slice: &[f32]) -> Vec<f32> {
    let mean = condition::mean(slice) as f32;
    let mut knock: Vec<f32> = slice.iter().map(|x| x - mean).collect();
    knock.iter_mut().zip(0..8).for_each(|(x, n)| *x *= (n + 1) as f32 / 9.0);
    fade_out(&mut knock, slice.len() / 3);
    knock
}

#[derive(Default, BorshSerialize, BorshDeserialize)]
pub struct Recorded {
    /// From the softest to the hardest.
    pub knocks: Vec<Sample>,
    /// For the editor to offer.
    #[borsh(skip)]
    #[cfg_attr(not(feature = "editor"), expect(dead_code))]
    pub rhythm: Vec<Hit>,
}

impl Recorded {
    pub fn new(sources: &[Source], job: &Job) -> Result<Self> {
        let mut takes = Vec::new();
        let mut actions = Vec::new();
        for (index, source) in sources.iter().enumerate().filter(|(_, source)| !source.is_missing()) {
            let job = job.step(index, sources.len());
            let recording = INTAKE.read(source, &job)?;
            job.report(0.3)?;
            let knocks = knocks(&recording.audio);
            let audio = recording.front();
            let starts: Vec<usize> = knocks.iter().map(|(start, _)| *start).collect();
            let slices =
                condition::slices(&starts, audio.frames(), (MAX_KNOCK_S * audio.rate as f32) as usize);
            for slice in slices.step_by(knocks.len().div_ceil(MAX_TAKES / sources.len()).max(1)) {
                job.report(0.5 + 0.5 * slice.start as f32 / audio.frames() as f32)?;
                let channels = audio.channels.iter().map(|channel| faded(&channel[slice.clone()]));
                takes.push(Sample::new(channels.collect(), audio.rate));
            }
            actions.extend(grouped(&knocks));
        }
        if takes.iter().filter(|take| take.clip.seconds() >= WHOLE_S).count() >= 2 {
            takes.retain(|take| take.clip.seconds() >= WHOLE_S);
        }
        takes.sort_by(|a, b| a.level.total_cmp(&b.level));
        Ok(Self { knocks: takes, rhythm: rhythm(&actions) })
    }
}
