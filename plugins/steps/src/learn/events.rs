//! Fits steps as events that hold no audio.

use crate::found::Step;
use crate::repertoire::Action;
use anyhow::Result;
use rustle_core::Job;
use rustle_events::Take;

/// More are no more like a recording, and half as many lose the grit.
const ATOMS: usize = 600;
const THREADS: usize = 2;
/// How many steps of each action are fitted: with no budget, for each second of it, and at most.
const LEAST_TAKES: f64 = 6.0;
const TAKES_PER_S: f64 = 6.0;
const MAX_TAKES: f64 = 24.0;

pub fn fit(steps: &[&Step], budget_s: f64, job: &Job) -> Result<Vec<(Action, Vec<Take>)>> {
    let most = (LEAST_TAKES + TAKES_PER_S * budget_s).min(MAX_TAKES) as usize;
    let fit_action = |&action: &Action| {
        let all: Vec<&Step> = steps.iter().copied().filter(|step| step.action == action).collect();
        let count = all.len().min(most);
        let chosen: Vec<&Step> = (0..count).map(|index| all[index * all.len() / count]).collect();
        let mut shares: [Vec<Take>; THREADS] = Default::default();
        job.in_parallel(
            shares.iter_mut().zip(chosen.chunks(count.div_ceil(THREADS).max(1))),
            |(takes, steps)| {
                takes.extend(
                    steps
                        .iter()
                        .take_while(|_| !job.is_cancelled())
                        .map(|step| Take::fitted(&step.samples, ATOMS)),
                );
            },
        );
        job.report(0.0)?;
        Ok((action, shares.into_iter().flatten().collect()))
    };
    Action::ALL.iter().map(fit_action).collect()
}
