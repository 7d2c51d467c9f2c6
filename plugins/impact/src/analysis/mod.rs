//! From recordings to modes.

mod partial;
mod pursuit;
mod resonance;
mod scan;
mod solo;
mod tail;

use crate::model::{MAX_STRIKES, MidSide, Mode, Model, Residue, Strike};
use crate::recording::Recording;
use anyhow::{Result, ensure};
use rustle_core::Job;
use rustle_dsp::resample::resample;
use rustle_dsp::{Complex32, Complex64, onsets};

const MAX_STRIKES_PER_SOURCE: usize = 32;
/// Modes are fitted at no more than this rate. Ultrasound stays in the residue.
const FIT_RATE: u32 = 48_000;

/// Fits the hits of `recording`, which is the patch's source at `index`, and puts them before those of later sources.
/// The room that is left is shared among `unfitted` sources, of which this is one.
pub fn add_strikes(
    model: &mut Model,
    recording: &Recording,
    index: usize,
    unfitted: usize,
    job: &Job,
) -> Result<()> {
    let room = (MAX_STRIKES - model.strikes.len()).div_ceil(unfitted);
    ensure!(room > 0, "there are already {MAX_STRIKES} strikes, which is the limit");
    let is_later = |strike: &Strike| strike.source().is_some_and(|source| source > index);
    let first = model.strikes.iter().position(is_later).unwrap_or(model.strikes.len());
    let hits = recording.hits(room.min(MAX_STRIKES_PER_SOURCE));
    for (number, &(start_s, length_s)) in hits.iter().enumerate() {
        let (delay_s, modes) =
            fit(recording, recording.cut(start_s, length_s), &job.step(number, hits.len()))?;
        let residue = Residue::Recorded { source: index, start_s, length_s };
        model.strikes.insert(first + number, Strike { modes, delay_s, residue, edits: Default::default() });
    }
    Ok(())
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
    let resonates = resonance::judge(lead, rate, &partials);
    let modes = (0..partials.len()).map(|i| if resonates[i] { mode(i) } else { mode(i).made_dormant() });
    Ok((delay as f32 / hit.rate as f32, modes.collect()))
}
