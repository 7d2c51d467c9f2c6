//! Fits the input's settings to a stretch of the input, as the thesis does by normalising a whole file.

use crate::follower::{self, Reading};
use crate::scale::{GATE_DB, Kind, SPAN_DB, Scales};
use anyhow::{Result, ensure};
use rustle_core::Job;
use rustle_dsp::{noise_bands::RATE, quantiles, resample::resample};

/// A steady input would otherwise have its flutter blown up.
const RANGES_DB: [f32; 2] = [30.0, SPAN_DB];
/// A floor that lies this far below the loudest, and is this steady, is taken for noise and gated.
const PAUSE_DB: f32 = 30.0;
const STEADY_DB: f32 = 2.5;

/// Values for parameters, by id.
pub fn settings(scales: &Scales, input: &[f32], rate: u32) -> Result<Vec<(&'static str, f32)>> {
    let readings = follower::follow(&resample(input, rate, RATE), &Job::default())?;
    ensure!(
        readings.iter().filter(|reading| reading.db > GATE_DB).count() > 100,
        "there was nothing to hear at the input"
    );
    let levels = || readings.iter().map(|reading| reading.db);
    let ([floor_db, low_db], [top_db]) = (
        quantiles(levels().collect(), [0.03, 0.12]),
        quantiles(levels().filter(|&db| db > GATE_DB).collect(), [0.998]),
    );
    let mut settings = vec![
        ("sensitivity", scales.top_db - top_db),
        ("range", (top_db - floor_db).clamp(RANGES_DB[0], RANGES_DB[1])),
        (
            "gate",
            if top_db - floor_db > PAUSE_DB && low_db - floor_db < STEADY_DB {
                floor_db + 6.0
            } else {
                GATE_DB
            },
        ),
    ];
    if scales.all.iter().any(|scale| scale.kind == Kind::Centroid) {
        let loud = readings
            .iter()
            .filter(|Reading { db, .. }| *db > top_db - PAUSE_DB)
            .map(|reading| reading.octave);
        let ([dark, bright], [low, high]) = (quantiles(loud.collect(), [0.02, 0.98]), scales.octaves);
        settings.push(("brightness", 0.5 * (low + high - dark - bright)));
        settings.push(("contrast", 80.0 * (high - low) / (bright - dark).max(0.5)));
    }
    Ok(settings)
}
