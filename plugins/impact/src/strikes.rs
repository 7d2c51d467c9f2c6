//! A patch's strikes: those that it holds, and those that are found in its new recordings.

use crate::Impact;
#[cfg(feature = "learn")]
use crate::analysis::add_strikes;
use crate::model::{MidSide, Residue, Strike};
use crate::recording::Recording;
use anyhow::{Context, Result, ensure};
use rustle_core::{Job, Patch};

/// Adds the strikes of each source that has none yet. Returns the residue of each strike that has
/// a recorded one.
pub fn complete(patch: &mut Patch<Impact>, job: &Job) -> Result<Vec<Option<MidSide>>> {
    let Patch { sources, data: model, .. } = patch;
    let is_from = |strike: &Strike, index: usize| strike.source() == Some(index);
    let mut residues = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let job = job.step(index, sources.len());
        job.report(0.0)?;
        let is_new = !model.strikes.iter().any(|strike| is_from(strike, index));
        let recording = match Recording::read(source, &job) {
            // The modes are in the project, so the object still rings.
            Err(error) if !is_new && !job.is_cancelled() => {
                job.fall_short(&error);
                continue;
            }
            result => result?,
        };
        if is_new {
            let is_unfitted = |&other: &usize| !model.strikes.iter().any(|strike| is_from(strike, other));
            let unfitted = (index..sources.len()).filter(is_unfitted).count();
            add_strikes(model, &recording, index, unfitted, &job)
                .with_context(|| source.name().to_owned())?;
        }
        residues.resize(model.strikes.len(), None);
        for (strike, residue) in
            model.strikes.iter().zip(&mut residues).filter(|(strike, _)| is_from(strike, index))
        {
            if let Residue::Recorded { start_s, length_s, .. } = strike.residue {
                job.report(1.0)?;
                *residue = Some(recording.residue(start_s, length_s, strike));
            }
        }
    }
    residues.resize(model.strikes.len(), None);
    ensure!(!model.strikes.is_empty(), "there is no recording or model to play");
    model.check(sources.len())?;
    Ok(residues)
}

#[cfg(not(feature = "learn"))]
fn add_strikes(_: &mut crate::model::Model, _: &Recording, _: usize, _: usize, _: &Job) -> Result<()> {
    anyhow::bail!("it has not been analysed, and this build of Rustle cannot learn")
}
