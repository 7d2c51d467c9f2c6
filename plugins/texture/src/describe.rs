//! Measures each tenth of a second of a recording, a cell, from the mean spectrum of its 23 ms frames.

use anyhow::Result;
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::Job;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::{Bands, Fft, Stft};
use rustle_dsp::{Complex32, peak};
use std::f32::consts::TAU;

pub const CELL_S: f64 = 0.1;
pub const BANDS: usize = 24;
pub const DESCRIPTORS: [&str; 6] = ["loudness", "pitch", "noisiness", "centroid", "spread", "slope"];
const FRAME_S: f32 = 0.023;
const FRAMES_PER_CELL: usize = 8;
const RANGE_HZ: [f32; 2] = [40.0, 15_000.0];
const HIGHEST_PITCH_HZ: f32 = 4000.0;
const QUIET: f32 = 1e-20;

/// In dB, octaves over 1 Hz, a share, octaves, octaves and dB an octave.
pub type Descriptors = [f32; DESCRIPTORS.len()];
/// A value for each mel band.
pub type Spectrum = [f32; BANDS];

#[derive(Clone, Copy, BorshSerialize, BorshDeserialize)]
pub struct Cell {
    pub power: Spectrum,
    pub descriptors: Descriptors,
    pub peak: f32,
}

impl Cell {
    pub fn level_db(&self) -> f32 {
        decibels(self.power.iter().sum())
    }
}

pub fn decibels(power: f32) -> f32 {
    10.0 * (power + QUIET).pinned_log10()
}

/// How many cells a recording has.
pub fn count(frames: usize, rate: u32) -> usize {
    ((frames as f64 / (CELL_S * f64::from(rate)) - 1e-6).ceil() as usize).max(1)
}

/// `scale` brings the loudest sample to about one, so that no power overflows.
pub fn cells(channels: &[&[f32]], rate: u32, scale: f32, job: &Job) -> Result<Vec<Cell>> {
    let (size, frames, per_cell) =
        (Stft::size_for(FRAME_S, rate), channels[0].len(), CELL_S * f64::from(rate));
    let (mut analyser, count) = (Analyser::new(size, rate), count(frames, rate));
    let cell = |index: usize| {
        job.report(index as f32 / count as f32)?;
        let at = |cells: f64| ((cells * per_cell) as usize).min(frames);
        analyser.power.fill(0.0);
        for part in 0..FRAMES_PER_CELL {
            let centre = at(index as f64 + (part as f64 + 0.5) / FRAMES_PER_CELL as f64);
            let start = centre.saturating_sub(size / 2).min(frames.saturating_sub(size));
            channels.iter().for_each(|channel| analyser.add(&channel[start..], scale));
        }
        let top = channels
            .iter()
            .map(|channel| peak(&channel[at(index as f64)..at(index as f64 + 1.0)]))
            .fold(0.0, f32::max);
        let to_power = 2.0 / (0.375 * (size * size * FRAMES_PER_CELL * channels.len()) as f32);
        Ok(analyser.describe(to_power, top * scale))
    };
    (0..count).map(cell).collect()
}

struct Analyser {
    fft: Fft,
    window: Vec<f32>,
    bands: Bands,
    octaves: Spectrum,
    bin_hz: f32,
    /// Summed over the cell's frames, up to the top of the range.
    power: Vec<f32>,
}

impl Analyser {
    fn new(size: usize, rate: u32) -> Self {
        let [low, high] = RANGE_HZ.map(|hz| (hz / 700.0).pinned_ln_1p());
        let centres: Spectrum = std::array::from_fn(|band| {
            700.0 * (low + (high - low) * (band + 1) as f32 / (BANDS + 1) as f32).pinned_exp_m1()
        });
        let bin_hz = rate as f32 / size as f32;
        Self {
            fft: Fft::new(size),
            window: (0..size).map(|n| 0.5 - 0.5 * (TAU * n as f32 / size as f32).pinned_cos()).collect(),
            bands: Bands::new(&centres, size, rate),
            octaves: centres.map(f32::pinned_log2),
            bin_hz,
            power: vec![0.0; ((RANGE_HZ[1] / bin_hz) as usize).min(size / 2)],
        }
    }

    fn add(&mut self, samples: &[f32], scale: f32) {
        let bins = self.fft.transform(samples.iter().zip(&self.window).map(|(x, weight)| x * scale * weight));
        // The first bin is mostly offset and rumble.
        self.power.iter_mut().zip(&*bins).skip(1).for_each(|(power, bin)| *power += bin.norm_sqr());
    }

    fn describe(&mut self, to_power: f32, peak: f32) -> Cell {
        let bands = self.bands.gather(self.power.iter().map(|power| power * to_power));
        let power: Spectrum = std::array::from_fn(|band| bands[band]);
        // Loudness grows as the 0.23rd power of each band's energy.
        let loudness = 10.0 / 0.23
            * (power.iter().map(|power| (power + QUIET).pinned_powf(0.23)).sum::<f32>() / BANDS as f32)
                .pinned_log10();

        self.fft.bins.fill(Complex32::ZERO);
        let mut sums = [QUIET; 3];
        for (bin, (slot, power)) in self.fft.bins.iter_mut().zip(&self.power).enumerate() {
            slot.re = power.sqrt();
            sums =
                [sums[0] + slot.re, sums[1] + slot.re * bin as f32, sums[2] + slot.re * (bin * bin) as f32];
        }
        let centroid = sums[1] / sums[0];
        let spread = (sums[2] / sums[0] - centroid * centroid).max(1.0).sqrt();
        let (pitch_hz, periodicity) = self.pitch();

        let middle = self.octaves.iter().sum::<f32>() / BANDS as f32;
        let floor = 1e-8 * power.iter().sum::<f32>();
        let rise: f32 = self
            .octaves
            .iter()
            .zip(power)
            .map(|(octave, power)| (octave - middle) * decibels(power + floor))
            .sum();
        let slope = rise / self.octaves.iter().map(|octave| (octave - middle).powi(2)).sum::<f32>();
        let octaves = |bins: f32| (bins * self.bin_hz).max(1.0).pinned_log2();
        Cell {
            power,
            peak,
            descriptors: [
                loudness,
                pitch_hz.pinned_log2(),
                1.0 - periodicity,
                octaves(centroid),
                octaves(spread),
                slope,
            ],
        }
    }

    /// The highest peak of the autocorrelation after its first trough. The bins hold magnitudes,
    /// which let a harmonic series stand out from rumble better than powers do.
    fn pitch(&mut self) -> (f32, f32) {
        self.fft.inverse();
        let (lags, size) = (&self.fft.time, self.window.len());
        let shortest = ((size as f32 * self.bin_hz / HIGHEST_PITCH_HZ) as usize).max(2);
        let peaks =
            (shortest..size / 2).filter(|&lag| lags[lag] > lags[lag - 1] && lags[lag] >= lags[lag + 1]);
        let Some(lag) = peaks.max_by(|&a, &b| lags[a].total_cmp(&lags[b])) else {
            return (2.0 * self.bin_hz, 0.0);
        };
        // The window's own taper is undone, as far as that does not magnify noise.
        let taper = self.window[size / 2 + lag].max(0.5);
        (size as f32 * self.bin_hz / lag as f32, (lags[lag] / (lags[0] * taper + QUIET)).clamp(0.0, 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::filter::OnePole;
    use rustle_dsp::random::Random;

    fn describe(rate: u32, sample: impl FnMut(usize) -> f32) -> Cell {
        let samples: Vec<f32> = (0..rate as usize / 2).map(sample).collect();
        cells(&[&samples], rate, 1.0, &Job::default()).unwrap()[2]
    }

    #[test]
    fn descriptors_tell_known_sounds_apart() {
        for rate in [22_050, 48_000, 96_000] {
            let harmonics = |n: usize| {
                (1..6).map(|k| 0.1 * (TAU * 330.0 * k as f32 * n as f32 / rate as f32).sin()).sum()
            };
            let buzz = describe(rate, harmonics);
            let [_, pitch, noisiness, centroid, ..] = buzz.descriptors;
            assert!((pitch.exp2() / 330.0 - 1.0).abs() < 0.02 && noisiness < 0.15, "{:?}", buzz.descriptors);
            assert!((centroid.exp2() / 990.0 - 1.0).abs() < 0.05);
            assert!((buzz.level_db() - decibels(0.025)).abs() < 0.2);

            let noise = |gain: f32, coefficient: f32| {
                let (mut random, mut filter) = (Random::new(1), OnePole::default());
                describe(rate, |_| gain * filter.next(random.bell(), coefficient)).descriptors
            };
            let (white, quiet, dull) = (noise(0.3, 1.0), noise(0.03, 1.0), noise(0.3, 0.02));
            assert!(white[2] > 0.8 && (white[0] - quiet[0] - 20.0).abs() < 0.1, "{white:?} {quiet:?}");
            assert!(
                dull[3] < white[3] - 0.5 && (3.5..6.5).contains(&(white[5] - dull[5])),
                "{white:?} {dull:?}"
            );
        }
    }
}
