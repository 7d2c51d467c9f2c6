//! From recordings to modes.

pub mod noise;
mod partial;
mod pursuit;
mod scan;
mod solo;
mod tail;

use crate::Impact;
use crate::model::{MAX_STRIKES, MidSide, Mode, Residue, Strike};
use crate::recording::Recording;
use anyhow::{Context, Result, ensure};
use rustle_dsp::resample::resample;
use rustle_dsp::{Complex32, Complex64, onsets};
use rustle_shell::{Instrument, Job, Patch};

const MAX_STRIKES_PER_SOURCE: usize = 32;
/// Modes are fitted at no more than this rate. Ultrasound stays in the residue.
const FIT_RATE: u32 = 48_000;

/// Adds the strikes of each source that has none yet. Returns the residue of each strike that has
/// a recorded one.
pub fn complete(patch: &mut Patch<Impact>, job: &Job) -> Result<Vec<Option<MidSide>>> {
    let (sources, model) = (&patch.sources, &mut patch.data);
    let is_from = |strike: &Strike, index: usize| matches!(strike.residue, Residue::Recorded { source, .. } if source == index);
    let mut residues = vec![None; model.strikes.len()];
    for (index, source) in sources.iter().enumerate() {
        let job = job.step(index, sources.len());
        job.report(0.0)?;
        let is_new = !model.strikes.iter().any(|strike| is_from(strike, index));
        let read = || {
            Recording::new(&source.decode(Impact::MAX_SOURCE_SECONDS)?)
                .with_context(|| source.name().to_owned())
        };
        let recording = match read() {
            // The modes are in the project, so the object still rings.
            Err(error) if !is_new => {
                job.fall_short(&error);
                continue;
            }
            result => result?,
        };
        if is_new {
            let room = (MAX_STRIKES - model.strikes.len()).div_ceil(sources.len() - index);
            ensure!(
                room > 0,
                "{}: there are already {MAX_STRIKES} strikes, which is the limit",
                source.name()
            );
            let hits = recording.hits(room.min(MAX_STRIKES_PER_SOURCE));
            for (number, &(start_s, length_s)) in hits.iter().enumerate() {
                let (delay_s, modes) =
                    fit(&recording, recording.cut(start_s, length_s), &job.step(number, hits.len()))?;
                model.strikes.push(Strike {
                    modes,
                    delay_s,
                    residue: Residue::Recorded { source: index, start_s, length_s },
                    edits: Default::default(),
                });
                residues.push(None);
            }
        }
        for (strike, residue) in
            model.strikes.iter().zip(&mut residues).filter(|(strike, _)| is_from(strike, index))
        {
            if let Residue::Recorded { start_s, length_s, .. } = strike.residue {
                job.report(1.0)?;
                *residue = Some(recording.residue(start_s, length_s, strike));
            }
        }
    }
    ensure!(!model.strikes.is_empty(), "there is no recording or model to play");
    model.check(sources.len())?;
    Ok(residues)
}

/// When the hit's modes start, and the modes.
fn fit(recording: &Recording, hit: MidSide, job: &Job) -> Result<(f32, Vec<Mode>)> {
    let delay = onsets::lead_in(if recording.side_leads { &hit.side } else { &hit.mid }, hit.rate);
    let delay = if delay < hit.mid.len() / 2 { delay } else { 0 };
    let rate = hit.rate.min(FIT_RATE);
    let [mid, side] = [&hit.mid, &hit.side]
        .map(|channel| resample(channel.get(delay..).unwrap_or_default(), hit.rate, rate));
    let lead = if recording.side_leads { &side } else { &mid };
    let mut partials = pursuit::find(lead, rate, &recording.noise, &job.part(0.0, 0.6))?;
    let first = |channel: &[f32]| channel.first().copied().filter(|_| delay == 0).unwrap_or(0.0);
    let [mids, sides] = [&mid, &side].map(|channel| partial::amplitudes(channel, first(channel), &partials));
    for (partial, amplitude) in partials.iter_mut().zip(if recording.side_leads { &sides } else { &mids }) {
        partial.amplitude = *amplitude;
    }
    let factors = solo::fit(lead, rate, &partials, &recording.noise, &job.part(0.6, 1.0))?;

    // Five figures are finer than the fit, and halve the size of a preset.
    let short = |x: f64| format!("{x:.4e}").parse().unwrap_or(0.0);
    let complex = |z: Complex64| Complex32::new(short(z.re), short(z.im));
    let mode = |i: usize| Mode {
        hz: (partials[i].exponent.im * f64::from(rate) / std::f64::consts::TAU) as f32,
        decay: short(partials[i].decay() * f64::from(rate)),
        mid: complex(mids[i]),
        side: complex(sides[i]),
        solo_gain: complex(Complex64::new(factors[i][0], factors[i][1])),
        solo_decay: short(factors[i][2]),
    };
    Ok((delay as f32 / hit.rate as f32, (0..partials.len()).map(mode).collect()))
}
