//! A recording of one event, trimmed to its sound and measured.

use crate::{condition, energy, fade_out, onsets, peak};
use borsh::{BorshDeserialize, BorshSerialize};

const RATES: [u32; 2] = [44_100, 96_000];
/// A recording that peaks outside this is brought to it.
const PEAKS_DB: [f32; 2] = [-15.0, -7.0];
/// Against the peak: where the sound ends.
const END: f32 = 3e-5;
/// The decay lasts until this share of the energy is left.
const LEFT: f64 = 1e-3;

#[derive(Clone, BorshSerialize, BorshDeserialize)]
pub struct OneShot {
    pub rate: u32,
    /// One or two.
    pub channels: Vec<Vec<f32>>,
    /// Where it began in its recording.
    pub start_s: f32,
    /// When it is loudest, and how long it then decays.
    pub attack_s: f32,
    pub decay_s: f32,
}

/// The rate at which recordings of these rates are played together.
pub fn common_rate(rates: impl IntoIterator<Item = u32>) -> u32 {
    rates.into_iter().fold(RATES[0], u32::max).min(RATES[1])
}

/// What brings a peak into the range that instruments keep to.
pub fn gain_for(peak: f32) -> f32 {
    condition::gain_into(peak, PEAKS_DB)
}

/// At each frame, the magnitude of the louder channel.
fn sizes(channels: &[Vec<f32>]) -> Vec<f32> {
    channels[0].iter().zip(&channels[channels.len() - 1]).map(|(a, b)| a.abs().max(b.abs())).collect()
}

impl OneShot {
    /// From one or two channels that are not empty. Two that are alike become one.
    pub fn trimmed(mut channels: Vec<Vec<f32>>, rate: u32) -> Self {
        channels.dedup();
        let sizes = sizes(&channels);
        let millisecond = rate as usize / 1000;
        let start = onsets::start(&condition::mono(&channels), &sizes, rate);
        let least = END * peak(&sizes);
        let last = condition::span(&sizes, |&size| size > least).map_or(start, |heard| heard.end - 1);
        let end = sizes.len().min(last.max(start) + 8 * millisecond);
        for channel in &mut channels {
            *channel = channel[start..end].to_vec();
            fade_out(channel, (4 * millisecond).min((end - start) / 4));
        }
        Self::measured(channels, rate, start as f32 / rate as f32)
    }

    /// One or two channels as they are.
    pub fn measured(channels: Vec<Vec<f32>>, rate: u32, start_s: f32) -> Self {
        let sizes = sizes(&channels);
        let millisecond = rate as usize / 1000;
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

    pub fn mono(&self) -> Vec<f32> {
        condition::mono(&self.channels)
    }
}
