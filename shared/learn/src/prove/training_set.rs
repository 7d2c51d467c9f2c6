//! Recordings as ProVE learns from them: mono at the bands' rate, with features and a level for each frame.

use crate::loss::Weighting;
use anyhow::{Context, Result, ensure};
use rustle_core::Job;
use rustle_core::intake::Intake;
use rustle_dsp::noise_bands::{GROUPS, HOP, RATE, group_edge_hz};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::resample::resample;
use rustle_dsp::spectrum::{Bands, Fft, Stft, erb_to_hz, hz_to_erb};
use rustle_dsp::{condition, energy, peak};
use rustle_files::Source;

pub const FEATURES: usize = 24;
const HIGHEST_FEATURE_HZ: f32 = 18e3;
const WINDOW: usize = 512;
/// About 85 dB below the loudest.
const FLOOR: f32 = 1e-3;
const MIN_SECONDS: f64 = 0.05;
const SILENCE: f32 = 3e-5;
/// Handling noise lies below this.
const LOWEST_HZ: f32 = 30.0;

/// The recordings end to end.
pub struct TrainingSet {
    pub samples: Vec<f32>,
    /// The shape of each frame's spectrum.
    pub features: Vec<[f32; FEATURES]>,
    /// The level is taken from the recording, so that the networks learn only timbre.
    pub gains: Vec<f32>,
    pub(super) weighting: Weighting,
}

impl TrainingSet {
    /// `samples` are at the bands' rate, in whole frames.
    pub fn new(samples: Vec<f32>) -> Self {
        let centres: Vec<f32> = (0..FEATURES)
            .map(|band| erb_to_hz(hz_to_erb(HIGHEST_FEATURE_HZ) * band as f32 / (FEATURES - 1) as f32))
            .collect();
        let bands = Bands::new(&centres, WINDOW, RATE);
        let mut stft = Stft::new(WINDOW, HOP);
        let feature = |frame: usize| {
            let powers = bands.gather(stft.analyse(&samples, frame).iter().map(|bin| bin.norm_sqr()));
            let total = powers.iter().sum::<f32>() + 1e-12;
            // A band's share of the power in units of 20 dB, so that the usual one, 24 dB down, is at zero.
            std::array::from_fn(|band| 0.5 * (powers[band] / total + 1e-7).pinned_log10() + 1.2)
        };
        let features = (0..samples.len() / HOP).map(feature).collect();
        let gains = envelope(&samples, WINDOW / 2).iter().map(|power| power.sqrt()).collect();
        let power = (energy(&samples) / samples.len() as f64) as f32;
        Self {
            samples,
            features,
            gains,
            weighting: Weighting { power, floor: FLOOR, linear: 0.5, rebate: 0.2 },
        }
    }
}

/// A recording in mono at the bands' rate.
pub fn prepared(source: &Source, max_seconds: f64, job: &Job) -> Result<Vec<f32>> {
    let intake = Intake { min_s: MIN_SECONDS, max_s: max_seconds, silence: SILENCE, ..Intake::ANY };
    let audio = intake.read(source, job)?.front();
    let mut mono = resample(&condition::mono(&audio.channels), audio.rate, RATE);
    for _pole in 0..2 {
        condition::high_pass(&mut mono, LOWEST_HZ, RATE);
    }
    let check = || {
        ensure!(peak(&mono) > SILENCE, "the recording is silent above {LOWEST_HZ} Hz");
        Ok(())
    };
    check().with_context(|| source.name().to_owned())?;
    Ok(mono)
}

/// The mean square around each frame, under a Hann window of `size` samples.
pub fn envelope(samples: &[f32], size: usize) -> Vec<f32> {
    condition::envelope(samples, size, (0..samples.len() / HOP).map(|frame| frame * HOP))
}

/// Each group of bands' share of the power, over the first three quarters of a second of each piece.
pub fn spectrum<'a>(pieces: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
    const SIZE: usize = 1 << 15;
    let bin = |group: usize| (group_edge_hz(group) / f64::from(RATE) * SIZE as f64) as usize;
    let mut fft = Fft::new(SIZE);
    let mut groups = vec![0.0; GROUPS];
    for piece in pieces {
        let bins = fft.transform(piece.iter().copied());
        for (group, power) in groups.iter_mut().enumerate() {
            *power += bins[bin(group)..bin(group + 1)].iter().map(|z| z.norm_sqr()).sum::<f32>();
        }
    }
    let total: f32 = groups.iter().sum();
    groups.iter().map(|power| power / total).collect()
}
