//! A recording, trimmed to its sound and measured.

use crate::Audio;
use anyhow::{Result, ensure};
use rustle_dsp::{db_to_gain, energy, fade_out, peak};

const RATES: [u32; 2] = [44_100, 96_000];
/// A recording that peaks outside this is brought to it.
const PEAKS_DB: [f32; 2] = [-15.0, -7.0];
/// Against the peak: where the sound starts, how quiet it must be just before, and where it ends.
const START: f32 = 0.02;
const QUIET: f32 = 0.002;
const END: f32 = 3e-5;
/// The decay lasts until this share of the energy is left.
const LEFT: f64 = 1e-3;

pub struct Hit {
    pub rate: u32,
    /// One or two.
    pub channels: Vec<Vec<f32>>,
    /// Where it began in its recording.
    pub start_s: f32,
    /// When it is loudest, and how long it then decays.
    pub attack_s: f32,
    pub decay_s: f32,
}

/// The rate at which these recordings are played together.
pub fn rate_for<'a>(all: impl IntoIterator<Item = &'a Audio>) -> u32 {
    all.into_iter().map(|audio| audio.rate).fold(RATES[0], u32::max).min(RATES[1])
}

/// What brings a peak into the range that instruments keep to.
pub fn gain_for(peak: f32) -> f32 {
    peak.clamp(db_to_gain(PEAKS_DB[0]), db_to_gain(PEAKS_DB[1])) / peak.max(1e-9)
}

fn sizes(channels: &[Vec<f32>]) -> Vec<f32> {
    channels[0].iter().zip(&channels[channels.len() - 1]).map(|(a, b)| a.abs().max(b.abs())).collect()
}

/// An offset is what is left where the sound has died away.
fn remove_offset(samples: &mut [f32]) {
    let tail = &samples[samples.len() - samples.len().div_ceil(8)..];
    let mean = rustle_dsp::sum(tail) / tail.len() as f32;
    let whole = rustle_dsp::sum(samples) / samples.len() as f32;
    if f64::from(mean * mean) > 0.3 * energy(tail) / tail.len() as f64
        && (whole - mean).abs() < 0.5 * mean.abs()
    {
        samples.iter_mut().for_each(|x| *x -= mean);
    }
}

impl Hit {
    pub fn new(audio: &Audio, rate: u32) -> Result<Self> {
        ensure!(audio.seconds() >= 0.005, "the recording is too short: it needs at least 5 ms");
        let mut channels =
            Audio { rate: audio.rate, channels: audio.stereo().to_vec() }.resampled(rate)?.channels;
        channels.dedup();
        channels.iter_mut().for_each(|channel| remove_offset(channel));
        let sizes = sizes(&channels);
        let (top, millisecond) = (peak(&sizes), rate as usize / 1000);
        ensure!(top > 3e-5, "the recording is silent");
        let first = sizes.iter().position(|&size| size > START * top).unwrap_or(0);
        let earliest = first.saturating_sub(millisecond);
        let start = (earliest..=first)
            .rfind(|&n| peak(&sizes[n.saturating_sub(8)..n]) <= QUIET * top)
            .unwrap_or(earliest);
        let end = sizes
            .len()
            .min(sizes.iter().rposition(|&size| size > END * top).unwrap_or(first) + 8 * millisecond);
        for channel in &mut channels {
            *channel = channel[start..end].to_vec();
            fade_out(channel, (4 * millisecond).min((end - start) / 4));
        }
        Ok(Self::measured(channels, rate, start as f32 / rate as f32))
    }

    /// One or two channels as they are.
    pub fn measured(channels: Vec<Vec<f32>>, rate: u32, start_s: f32) -> Self {
        let (sizes, millisecond) = (sizes(&channels), rate as usize / 1000);
        let energies: Vec<f64> = sizes.chunks(2 * millisecond).map(energy).collect();
        let loudest = energies.iter().copied().fold(0.0, f64::max);
        let attack = energies.iter().position(|&energy| energy >= 0.7 * loudest).unwrap_or(0);
        let mut left = LEFT * energies.iter().sum::<f64>();
        let last = energies.iter().rposition(|energy| {
            left -= energy;
            left < 0.0
        });
        let seconds = |chunks: usize| (chunks * 2 * millisecond) as f32 / rate as f32;
        Self {
            rate,
            channels,
            start_s,
            attack_s: seconds(attack + 1),
            decay_s: seconds(last.unwrap_or(0).saturating_sub(attack).max(2)),
        }
    }

    pub fn peak(&self) -> f32 {
        self.channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max)
    }

    pub fn amplify(&mut self, gain: f32) {
        self.channels.iter_mut().flatten().for_each(|x| *x *= gain);
    }

    /// A short sound needs short frames, and a low one long ones.
    pub fn frame_size(&self) -> usize {
        let slopes: Vec<f32> = self.channels[0].windows(2).map(|pair| pair[1] - pair[0]).collect();
        let period = std::f64::consts::TAU * (energy(&self.channels[0]) / (energy(&slopes) + 1e-20)).sqrt();
        (self.decay_s * self.rate as f32 / 8.0).max(3.0 * period as f32) as usize
    }

    /// The mean of its channels, unless they cancel.
    pub fn mono(&self) -> Vec<f32> {
        let (left, right) = (&self.channels[0], &self.channels[self.channels.len() - 1]);
        let mean: Vec<f32> = left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect();
        if energy(&mean) > 0.05 * energy(left) { mean } else { left.clone() }
    }
}
