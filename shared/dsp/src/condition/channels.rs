//! From many channels to two or to one, without losing a sound whose channels cancel.

use crate::energy;
use crate::filter::{OnePole, one_pole_coefficient};

/// In energy. Two channels cancel if their sum is this much weaker than their difference.
const CANCELLING: f32 = 0.05;
/// They do too if they are mirror images but for their levels, and the sum is at least this much weaker.
const MIRRORED: f32 = -0.95;
const UNEVEN_CANCELLING: f32 = 0.4;
/// In energy, against the loudest channel. Unrelated channels have a half, and one beside a dead one a quarter.
const WEAKEST_MEAN: f64 = 0.3;

/// A stream is judged on about its last second, so that a pause changes nothing.
const MEMORY_HZ: f32 = 0.16;
/// The first few samples of any stereo sound may cancel by chance.
const PROOF_S: f32 = 0.005;

/// Left and right, given each channel's gains to them.
pub fn fold(channels: &[Vec<f32>], gains: impl Fn(usize) -> [f32; 2]) -> [Vec<f32>; 2] {
    let frames = channels.first().map_or(0, Vec::len);
    let mut sides = [vec![0.0; frames], vec![0.0; frames]];
    for (index, channel) in channels.iter().enumerate() {
        for (side, gain) in sides.iter_mut().zip(gains(index)) {
            side.iter_mut().zip(channel).for_each(|(sum, x)| *sum += gain * x);
        }
    }
    sides
}

/// Half the sum and half the difference of the first channel and the last. There must be one or two.
pub fn mid_side(channels: &[Vec<f32>]) -> [Vec<f32>; 2] {
    let frames = || channels[0].iter().zip(&channels[channels.len() - 1]);
    [1.0, -1.0].map(|sign| frames().map(|(left, right)| 0.5 * (left + sign * right)).collect())
}

/// Whether the sound is all in `side`, as when one channel's polarity is flipped.
pub fn cancels(mid: &[f32], side: &[f32]) -> bool {
    energy(mid) < f64::from(CANCELLING) * energy(side)
}

/// From the mean squares of mid and side, and the mean of their product.
fn is_mirrored(mid: f32, side: f32, product: f32) -> bool {
    let sides_product = ((mid + side).powi(2) - 4.0 * product * product).max(0.0).sqrt();
    mid < CANCELLING * side || (mid < UNEVEN_CANCELLING * side && mid - side < MIRRORED * sides_product)
}

/// As [`cancels`], and also if one channel is weaker than the other.
pub fn is_flipped(mid: &[f32], side: &[f32]) -> bool {
    let whole = energy(mid) + energy(side);
    let product: f64 = mid.iter().zip(side).map(|(&mid, &side)| f64::from(mid) * f64::from(side)).sum();
    let [mid, side, product] = [energy(mid), energy(side), product].map(|sum| (sum / whole) as f32);
    is_mirrored(mid, side, product)
}

pub fn loudest(channels: &[Vec<f32>]) -> &[f32] {
    let energies = channels.iter().map(|channel| (energy(channel), channel));
    energies.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(&[], |(_, channel)| channel)
}

/// The mean of the channels at each frame, whatever cancels.
pub fn mean_of(channels: &[Vec<f32>]) -> Vec<f32> {
    let frames = channels.first().map_or(0, Vec::len);
    (0..frames)
        .map(|n| channels.iter().map(|channel| channel[n]).sum::<f32>() / channels.len() as f32)
        .collect()
}

/// The mean of the channels, or the loudest one if the mean would lose much of the sound.
pub fn mono(channels: &[Vec<f32>]) -> Vec<f32> {
    let mean = mean_of(channels);
    let loudest = loudest(channels);
    if energy(&mean) > WEAKEST_MEAN * energy(loudest) { mean } else { loudest.to_vec() }
}

/// Folds a stereo stream to mono: its mid, or its side for as long as the channels cancel.
#[derive(Clone)]
pub struct Polarity {
    coefficient: f32,
    proof_frames: u32,
    mid_power: OnePole,
    side_power: OnePole,
    product: OnePole,
    /// For how long the channels have cancelled without a break, up to `proof_frames`.
    cancelled_frames: u32,
}

impl Polarity {
    pub fn new(rate: f32) -> Self {
        Self {
            coefficient: one_pole_coefficient(MEMORY_HZ, rate),
            proof_frames: (PROOF_S * rate).ceil() as u32,
            mid_power: OnePole::default(),
            side_power: OnePole::default(),
            product: OnePole::default(),
            cancelled_frames: 0,
        }
    }

    pub fn reset(&mut self) {
        self.mid_power = OnePole::default();
        self.side_power = OnePole::default();
        self.product = OnePole::default();
        self.cancelled_frames = 0;
    }

    #[inline]
    pub fn next(&mut self, left: f32, right: f32) -> f32 {
        let mid = 0.5 * left + 0.5 * right;
        let side = 0.5 * left - 0.5 * right;
        let mid_power = self.mid_power.next(mid * mid, self.coefficient);
        let side_power = self.side_power.next(side * side, self.coefficient);
        let product = self.product.next(mid * side, self.coefficient);
        if self.cancelled_frames < self.proof_frames {
            self.cancelled_frames =
                if is_mirrored(mid_power, side_power, product) { self.cancelled_frames + 1 } else { 0 };
            return mid;
        }
        // Going back takes far more than not cancelling, so that it does not flutter between the two.
        if mid_power > 0.5 * side_power {
            self.cancelled_frames = 0;
        }
        side
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    fn noise(seed: u64) -> Vec<f32> {
        let mut random = Random::new(seed);
        (0..24_000).map(|_| 0.1 * random.bell()).collect()
    }

    fn streamed(left: &[f32], right: &[f32]) -> Vec<f32> {
        let mut polarity = Polarity::new(48_000.0);
        left.iter().zip(right).map(|(&left, &right)| polarity.next(left, right)).collect()
    }

    #[test]
    fn a_flipped_channel_loses_nothing() {
        let left = noise(0);
        let right: Vec<f32> = left.iter().map(|x| -0.9 * x).collect();
        let level = |samples: &[f32]| energy(samples) / energy(&left);
        assert!(level(&streamed(&left, &right)) > 0.85);
        assert!(level(&mono(&[left.clone(), right])) > 0.99);
        let weaker: Vec<f32> = left.iter().map(|x| -0.4 * x).collect();
        assert!(level(&streamed(&left, &weaker)) > 0.47);
    }

    #[test]
    fn ordinary_stereo_folds_to_its_mean() {
        for seed in 0..20 {
            let channels = [noise(2 * seed), noise(2 * seed + 1)];
            assert!(streamed(&channels[0], &channels[1]) == mean_of(&channels), "seed {seed}");
            assert!(mono(&channels) == mean_of(&channels), "seed {seed}");
        }
    }

    #[test]
    fn a_stream_goes_back_to_its_mid_when_the_flip_ends() {
        let left = [noise(0), noise(1), noise(2)].concat();
        let mut right = left.clone();
        right[..24_000].iter_mut().for_each(|x| *x = -*x);
        assert!(streamed(&left, &right)[48_000..] == left[48_000..]);
    }
}
