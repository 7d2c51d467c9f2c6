//! The recordings as learning and grains need them: end to end, in mono, at the model's rate.

use crate::Transfer;
use crate::follower::Reading;
use anyhow::{Result, ensure};
use rustle_core::intake::Intake;
use rustle_core::{Instrument, Job};
use rustle_dsp::noise_bands::{HOP, RATE};
use rustle_dsp::{condition, energy, fade_out, resample::resample};
use rustle_files::Source;
use std::ops::Range;

const INTAKE: Intake =
    Intake { min_s: 0.1, max_s: Transfer::MAX_SOURCE_SECONDS, silence: 3e-5, ..Intake::ANY };
/// A note's curve starts and ends where the recording is within this of its loudest.
const AUDIBLE_DB: f32 = 50.0;

/// Recordings laid end to end.
pub struct Recording {
    /// Mono, at [`RATE`].
    pub samples: Vec<f32>,
    /// Side over mid, up to 1.
    pub width: f32,
}

impl Recording {
    pub fn new(sources: &[Source], job: &Job) -> Result<Self> {
        let mut samples = Vec::new();
        let (mut mid_energy, mut side_energy) = (0.0, 0.0);
        for source in sources {
            let audio = INTAKE.read(source, job)?.front();
            let total_s = samples.len() as f64 / f64::from(RATE) + audio.seconds();
            ensure!(
                total_s <= INTAKE.max_s + 0.01,
                "{}: with this, the recordings pass the limit of {} s",
                source.name(),
                INTAKE.max_s
            );
            let [mut mid, mut side] = condition::mid_side(&audio.channels);
            if condition::is_flipped(&mid, &side) {
                std::mem::swap(&mut mid, &mut side);
            }
            mid_energy += energy(&mid);
            side_energy += energy(&side);
            job.report(0.0)?;
            let mut mono = resample(&mid, audio.rate, RATE);
            fade_out(&mut mono, HOP);
            samples.extend(mono);
        }
        Ok(Self { samples, width: (side_energy / mid_energy).sqrt().min(1.0) as f32 })
    }
}

/// The frames from the first sound to the last. A model's curves begin with them.
pub fn audible(readings: &[Reading], top_db: f32) -> Option<Range<usize>> {
    condition::span(readings, |reading| reading.db > top_db - AUDIBLE_DB)
}
