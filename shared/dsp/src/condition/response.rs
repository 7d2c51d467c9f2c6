//! Where a room's impulse response is in its recording.

use super::mono;
use crate::{energy, onsets};
use std::ops::Range;

/// A shorter wait is the sound's way through the room, and is kept.
const LONGEST_WAIT_S: f32 = 0.1;
const WINDOWS_PER_S: usize = 20;
/// In power. A recording's noise is at least this far under the response's loudest window, and within this of its own median.
const LEAST_RANGE: f64 = 1e3;
const NOISE_SPREAD: f64 = 2.5;
/// Noise is cut off only if it lasts a second, and this share of the whole. A slow decay is as level as that for a while.
const LEAST_NOISE_SHARE: f32 = 0.25;
/// In power, against the loudest window: what no one would miss.
const INAUDIBLE: f64 = 1e-12;

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(0.0)
}

/// Without a long wait before it, or the silence or steady noise that follows its decay. It has one or two channels.
pub fn response_extent(channels: &[Vec<f32>], rate: u32) -> Range<usize> {
    let sizes: Vec<f32> =
        channels[0].iter().zip(&channels[channels.len() - 1]).map(|(a, b)| a.abs().max(b.abs())).collect();
    let onset = onsets::start(&mono(channels), &sizes, rate);
    // A lone click is no room, but a delay that someone made.
    let is_delay = sizes.iter().skip(onset + rate as usize / 500).all(|&size| size == 0.0);
    let start = if onset as f32 > LONGEST_WAIT_S * rate as f32 && !is_delay { onset } else { 0 };

    let window = (rate as usize / WINDOWS_PER_S).max(1);
    let mut powers: Vec<f64> =
        sizes[start..].chunks(window).map(|chunk| energy(chunk) / chunk.len() as f64).collect();
    let top = powers.iter().copied().fold(0.0, f64::max);
    powers.truncate(powers.iter().rposition(|&power| power > INAUDIBLE * top).map_or(0, |last| last + 1));

    let noise = median(&powers[powers.len().saturating_sub(WINDOWS_PER_S)..]);
    // One window above the noise may be an echo, so it counts.
    let decayed = powers.iter().rposition(|&power| power > NOISE_SPREAD * noise).map_or(0, |last| last + 2);
    let least = WINDOWS_PER_S.max((LEAST_NOISE_SHARE * powers.len() as f32) as usize);
    let ends_in_noise = LEAST_RANGE * noise < top && decayed + least <= powers.len();
    start..sizes.len().min(start + window * if ends_in_noise { decayed } else { powers.len() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    const RATE: usize = 8000;

    #[test]
    fn a_wait_and_a_noisy_tail_go_and_the_decay_stays() {
        for seed in 0..30 {
            let mut random = Random::new(seed);
            let (wait_s, decay_s) = (random.between(0.2, 2.0), random.between(0.3, 3.0));
            let noise_db = random.between(-90.0, -50.0);
            let sample = |n: usize| {
                let time_s = n as f32 / RATE as f32 - wait_s;
                let ring = if time_s < 0.0 { 0.0 } else { 10f32.powf(-3.0 * time_s / decay_s) };
                ring * random.bell() + crate::db_to_gain(noise_db) * random.bell()
            };
            let extent = response_extent(&[(0..14 * RATE).map(sample).collect()], RATE as u32);
            let [start_s, end_s] = [extent.start, extent.end].map(|n| n as f32 / RATE as f32);
            let meets_noise_s = wait_s - decay_s * noise_db / 60.0;
            assert!(
                (start_s - wait_s).abs() < 0.005 && (end_s - meets_noise_s).abs() < 0.25,
                "seed {seed}: {extent:?}"
            );
        }
    }

    #[test]
    fn a_clean_response_keeps_its_delay_and_its_length() {
        for decay_s in [0.5, 4.0, 30.0] {
            let mut random = Random::new(1);
            let length = (RATE as f32 * f32::min(decay_s, 9.0)) as usize;
            let ring =
                (0..length).map(|n| 10f32.powf(-3.0 * n as f32 / RATE as f32 / decay_s) * random.bell());
            let taps: Vec<f32> = [0.0; 400].into_iter().chain(ring).collect();
            assert_eq!(response_extent(std::slice::from_ref(&taps), RATE as u32), 0..taps.len());
        }
    }
}
