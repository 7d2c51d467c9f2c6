//! Gives a generated take the attack of its recording, which a spectrogram's frames are too long to hold.
//!
//! Wherever the recording is louder than it has been yet, the take is brought to the same level. Elsewhere it is only
//! held under the recording's loudest so far, so its own crunches and bounces stay.

use rustle_dsp::pinned::Pinned;
use std::f32::consts::PI;

/// Levels are taken at these steps, through a Hann window of this size. `training/networks/sound_layers.py` agrees.
const STEP: usize = 32;
const WINDOW: usize = 224;
pub const MAX_STEPS: usize = 256;
/// One pass raises a stretch by at most this, or it would raise the rounding errors of a silent one.
const MAX_GAIN: f32 = 4.0;

/// The root mean square around every step.
fn levels(samples: &[f32]) -> Vec<f32> {
    let window: [f32; WINDOW] =
        std::array::from_fn(|at| (PI * at as f32 / WINDOW as f32).pinned_sin().powi(2) * 2.0 / WINDOW as f32);
    let level = |middle: usize| {
        let heard = samples[middle.saturating_sub(WINDOW / 2)..].iter();
        let weights = &window[(WINDOW / 2).saturating_sub(middle)..];
        heard.zip(weights).map(|(x, weight)| weight * x * x).sum::<f32>().sqrt()
    };
    (0..samples.len()).step_by(STEP).map(level).collect()
}

/// One pass, which comes nearer each time. `attack` has the recording's levels, as shares of `peak`.
pub fn impose(samples: &mut [f32], attack: &[f32], peak: f32) {
    if attack.is_empty() {
        return;
    }
    let mut loudest = 0.0f32;
    let mut gain = |step: usize, level: f32| {
        let wanted = peak * attack.get(step).copied().unwrap_or(0.0);
        let most = if wanted > loudest { MAX_GAIN } else { 1.0 };
        loudest = loudest.max(wanted);
        (loudest / (level + 1e-12)).min(most)
    };
    let gains: Vec<f32> =
        levels(samples).into_iter().enumerate().map(|(step, level)| gain(step, level)).collect();
    // Gains that leap from step to step would be heard as a buzz.
    let near = |step: usize, offset: isize| gains[step.saturating_add_signed(offset).min(gains.len() - 1)];
    let smooth = |step: usize| 0.25 * near(step, -1) + 0.5 * near(step, 0) + 0.25 * near(step, 1);
    for (step, part) in samples.chunks_mut(STEP).enumerate() {
        let (from, to) = (smooth(step), smooth(step + 1));
        part.iter_mut().enumerate().for_each(|(at, x)| *x *= from + (to - from) * at as f32 / STEP as f32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    /// Noise that swells for `rise` samples and then dies away.
    fn burst(rise: usize, random: &mut Random) -> Vec<f32> {
        let level = |at: usize| (at as f32 / rise as f32).min(1.0) * (-(at as f32) / 3000.0).exp();
        (0..9000).map(|at| level(at) * random.bell()).collect()
    }

    fn steps_to_near_peak(levels: &[f32]) -> usize {
        levels.iter().position(|&level| level > 0.9 * rustle_dsp::peak(levels)).unwrap()
    }

    #[test]
    fn a_slow_take_rises_as_fast_as_its_recording_and_keeps_its_tail() {
        let mut random = Random::new(1);
        for _ in 0..20 {
            let recorded = levels(&burst(20 + random.index(200), &mut random));
            let top = recorded.iter().position(|&level| level == rustle_dsp::peak(&recorded)).unwrap();
            let slow = burst(1500, &mut random);
            let mut take = slow.clone();
            (0..6).for_each(|_| impose(&mut take, &recorded[..top + 4], 1.0));
            let [wanted, before, after] =
                [recorded, levels(&slow), levels(&take)].map(|levels| steps_to_near_peak(&levels));
            assert!(before > wanted + 8 && after.abs_diff(wanted) <= 2, "{wanted} {before} {after}");
            assert_eq!(take[6000..], slow[6000..]);
        }
    }
}
