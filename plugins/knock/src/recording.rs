//! The knocks in the user's recordings.

use crate::Knock;
use crate::action::{Hit, LEVELS_DB, MAX_KNOCKS};
use crate::take::{self, Take};
use anyhow::{Context, Result, ensure};
use rustle_dsp::{energy, fade_out, gain_to_db, onsets};
use rustle_files::{Audio, Source};
use rustle_shell::{Instrument, Job};

/// A longer pause ends an action.
const PAUSE_S: f32 = 1.5;
const MAX_KNOCK_S: f32 = 2.0;
/// A knock that the next cuts off sooner than this is played only if there is no other.
const WHOLE_S: f64 = 0.15;
const MAX_TAKES: usize = 128;

/// Where each knock starts, with its time and its level in dBFS.
fn knocks(audio: &Audio) -> Result<Vec<(usize, Hit)>> {
    ensure!(
        audio.seconds() >= 0.01 && audio.rate >= 4000,
        "the recording is too short, or its rate is under 4000 Hz"
    );
    ensure!(audio.peak() > 3e-5, "the recording is silent");
    // A sum of the channels could cancel.
    let loudest =
        audio.channels.iter().max_by(|a, b| energy(a).total_cmp(&energy(b))).context("it has no channels")?;
    let hit = |start: usize| Hit {
        time_s: start as f32 / audio.rate as f32,
        level_db: gain_to_db(take::level(&loudest[start..], audio.rate)),
    };
    Ok(onsets::find_knocks(loudest, audio.rate).into_iter().map(|start| (start, hit(start))).collect())
}

fn grouped(knocks: &[(usize, Hit)]) -> Vec<Vec<Hit>> {
    let runs =
        knocks.chunk_by(|a, b| b.1.time_s - a.1.time_s < PAUSE_S).flat_map(|run| run.chunks(MAX_KNOCKS));
    runs.map(|run| run.iter().map(|(_, hit)| Hit { time_s: hit.time_s - run[0].1.time_s, ..*hit }).collect())
        .collect()
}

/// Each from time zero, with levels in dBFS.
pub fn actions(audio: &Audio) -> Result<Vec<Vec<Hit>>> {
    knocks(audio).map(|knocks| grouped(&knocks))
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

#[derive(Default)]
pub struct Recorded {
    /// From the softest to the hardest.
    pub knocks: Vec<Take>,
    /// For the editor to offer.
    #[cfg_attr(not(feature = "editor"), expect(dead_code))]
    pub rhythm: Vec<Hit>,
}

impl Recorded {
    pub fn new(sources: &[Source], job: &Job) -> Result<Self> {
        let (mut takes, mut actions) = (Vec::new(), Vec::new());
        for (index, source) in sources.iter().enumerate().filter(|(_, source)| !source.is_missing()) {
            let job = job.step(index, sources.len());
            job.report(0.0)?;
            let audio = source.decode(Knock::MAX_SOURCE_SECONDS)?;
            job.report(0.3)?;
            let knocks = knocks(&audio).with_context(|| source.name().to_owned())?;
            let channels = if audio.channels.len() > 2 { &audio.stereo()[..] } else { &audio.channels };
            let ends = knocks.iter().skip(1).map(|(start, _)| *start).chain([audio.frames()]);
            for ((start, _), end) in
                knocks.iter().zip(ends).step_by(knocks.len().div_ceil(MAX_TAKES / sources.len()).max(1))
            {
                job.report(0.5 + 0.5 * *start as f32 / audio.frames() as f32)?;
                let cut = |channel: &Vec<f32>| {
                    let mut knock =
                        channel[*start..end.min(start + (MAX_KNOCK_S * audio.rate as f32) as usize)].to_vec();
                    let (frames, offset) = (knock.len(), knock.iter().sum::<f32>() / knock.len() as f32);
                    knock.iter_mut().for_each(|x| *x -= offset);
                    knock.iter_mut().zip(0..8).for_each(|(x, n)| *x *= (n + 1) as f32 / 9.0);
                    fade_out(&mut knock, frames / 3);
                    knock
                };
                takes.push(Take::new(channels.iter().map(cut).collect(), audio.rate));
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
