//! Narrows the partials in a spectrum, by what a window four times as long shows of them.

use rustle_dsp::spectrum::hann;
use rustle_dsp::sum;

/// The shorter window spreads a partial over this many of the longer one's bins to each side.
const REACH: usize = 6;
/// The share of the shorter window's own shape that stays. With less, sharpening would add much noise of its own.
const KEPT: f32 = 0.3;
/// A tone is as narrow as the long window allows, and this many times as strong as the bands at twice its reach.
const TONE_CONTRAST: f32 = 3.0;
const TONE_PROMINENCE: f32 = 300.0;
/// What is left in the bands beside a tone.
const BESIDE_TONE: f32 = 0.0005;

/// The long window's powers by bin, as the shorter one would see them.
pub fn blur(powers: &[f32]) -> Vec<f32> {
    let kernel = &hann(2 * REACH + 2)[1..];
    let mut blurred = vec![0.0; powers.len()];
    for (shift, weight) in kernel.iter().enumerate() {
        let share = weight / sum(kernel);
        let [from, to] = [shift.saturating_sub(REACH), REACH.saturating_sub(shift)];
        blurred[to..].iter_mut().zip(&powers[from..]).for_each(|(out, power)| *out += share * power);
    }
    blurred
}

/// What to multiply each band's power by. `fine` and `blurred` are by band too.
pub fn sharpening(fine: &[f32], blurred: &[f32]) -> Vec<f32> {
    let gain = |(fine, blurred): (&f32, &f32)| KEPT + (1.0 - KEPT) * fine / blurred;
    let mut gains: Vec<f32> = fine.iter().zip(blurred).map(gain).collect();
    // Bands beat against each other, so a steady tone must be in one alone.
    for band in (2 * REACH..fine.len() - 2 * REACH).filter(|&band| is_tone(fine, blurred, band)) {
        for other in (band - REACH..=band + REACH).filter(|&other| other != band) {
            gains[band] += (1.0 - BESIDE_TONE) * gains[other] * blurred[other] / blurred[band];
            gains[other] *= BESIDE_TONE;
        }
    }
    gains
}

fn is_tone(fine: &[f32], blurred: &[f32], band: usize) -> bool {
    let surroundings = blurred[band - 2 * REACH].max(blurred[band + 2 * REACH]);
    fine[band] > TONE_CONTRAST * blurred[band]
        && fine[band] > TONE_PROMINENCE * surroundings
        && fine[band] > fine[band - 1]
        && fine[band] >= fine[band + 1]
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn a_tone_is_gathered_into_one_band_with_all_its_power_and_noise_keeps_its_own() {
        let mut random = Random::new(1);
        let mut fine: Vec<f32> = (0..2000).map(|_| random.bell().powi(2) + random.bell().powi(2)).collect();
        fine[499..502].copy_from_slice(&[2.5e4, 1e5, 2.5e4]);
        let blurred = blur(&fine);
        let sharp: Vec<f32> =
            sharpening(&fine, &blurred).iter().zip(&blurred).map(|(gain, x)| gain * x).collect();
        assert!((sharp[500] / 1.5e5 - 1.0).abs() < 0.02);
        assert!((sum(&sharp[600..]) / sum(&fine[600..]) - 1.0).abs() < 0.02);
    }
}
