//! Keeps the level steady through a crossfade, whether or not its two sides are correlated.

use crate::recording::Recording;
use rustle_dsp::dot;

/// How far a grain's start may move either way: half a cycle of 40 Hz.
pub const REACH_S: f64 = 0.0125;
/// The lags are first searched at about this rate.
const COARSE_HZ: u32 = 5000;
/// Two sides that can be made this alike are one tone, and are put in phase.
const IN_PHASE: f32 = 0.75;

/// A moment in a recording.
pub type Place<'a> = (&'a Recording, f64);

/// The correlation of `seconds` from each place at the rate halved `octave` times, with the second
/// moved by each of `lags`.
fn correlations(
    [(old, old_s), (new, new_s)]: [Place; 2],
    seconds: f64,
    octave: usize,
    lags: impl Iterator<Item = isize>,
) -> impl Iterator<Item = (isize, f32)> {
    let rate = f64::from(old.front.rate()) / f64::from(1 << octave);
    let (from, to, frames) =
        ((old_s * rate).round() as usize, (new_s * rate).round() as usize, (seconds * rate) as usize);
    let pairs = move |lag: isize| {
        let window =
            move |channel: &'_ [f32], at: usize| at.min(channel.len())..(at + frames).min(channel.len());
        let both = old.front.channels(octave).zip(new.front.channels(octave));
        both.map(move |(a, b)| (&a[window(a, from)], &b[window(b, to.saturating_add_signed(lag))]))
    };
    let (a, b) = pairs(0).fold((0.0, 0.0), |sums, (a, b)| (sums.0 + dot(a, a), sums.1 + dot(b, b)));
    let scale = 1.0 / (a.sqrt() * b.sqrt() + 1e-20);
    lags.map(move |lag| (lag, (scale * pairs(lag).map(|(a, b)| dot(a, b)).sum::<f32>()).clamp(-1.0, 1.0)))
}

/// How far to move the second place, within `leeway`, and the correlation over `seconds` that
/// results. Tones are put in phase. Other sounds are put where they are least correlated, since
/// only then does one pair of fades suit every frequency.
pub fn align(places: [Place; 2], seconds: f64, leeway: [f64; 2]) -> (f64, f32) {
    let rate = places[0].0.front.rate();
    if rate != places[1].0.front.rate() {
        return (0.0, 0.0);
    }
    let (octave, rate) = ((rate / COARSE_HZ).max(1).ilog2() as usize, f64::from(rate));
    let [back, on] = leeway.map(|seconds| (seconds.min(REACH_S) * rate) as isize);
    let (mut most, mut least) = ((0, -1.0f32), (0, 1.0f32));
    for (lag, correlation) in correlations(places, seconds, octave, -(back >> octave)..=on >> octave) {
        most = if correlation > most.1 { (lag, correlation) } else { most };
        least = if correlation.abs() < least.1 { (lag, correlation.abs()) } else { least };
    }
    let near = |lag: isize| {
        let lags = ((lag - 1) << octave).max(-back)..=((lag + 1) << octave).min(on);
        correlations(places, seconds, 0, lags.step_by(1 + (1 << octave) / 16))
    };
    let in_phase = (most.1 > IN_PHASE).then(|| near(most.0).max_by(|a, b| a.1.total_cmp(&b.1))).flatten();
    let chosen = in_phase
        .filter(|found| found.1 > IN_PHASE)
        .or_else(|| near(least.0).min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())));
    // Both places move to whole frames, where they were measured.
    let rounding = |(_, time_s): Place| (time_s * rate).round() / rate - time_s;
    chosen.map_or((0.0, 0.0), |(lag, correlation)| {
        (lag as f64 / rate + rounding(places[1]) - rounding(places[0]), correlation)
    })
}

/// The least move of the second place, back by at most `back_s`, that stops it cancelling the first.
pub fn out_of_antiphase(places: [Place; 2], seconds: f64, back_s: f64) -> f64 {
    let rate = f64::from(places[1].0.front.rate());
    let lags = (0..(REACH_S * rate) as isize).flat_map(|lag| [lag, -lag.min((back_s * rate) as isize)]);
    let mut found = correlations(places, seconds, 0, lags);
    found.find(|(_, correlation)| *correlation >= 0.0).map_or(0.0, |(lag, _)| lag as f64 / rate)
}

/// The gains of the old and the new side, `share` of the way through. Uncorrelated sides get the
/// paper's sine and cosine.
#[inline]
pub fn fades(share: f32, correlation: f32) -> [f32; 2] {
    let [old, new] = [quarter_sine(1.0 - share), quarter_sine(share)];
    let scale = (old * old + new * new + 2.0 * correlation.max(-0.5) * old * new).sqrt().recip();
    [old * scale, new * scale]
}

/// `sin(x pi / 2)` from 0 to 1, within 0.0002.
#[inline]
fn quarter_sine(x: f32) -> f32 {
    x * (1.570_627 + x * x * (-0.643_229 + x * x * 0.072_602))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fades_keep_the_power_at_any_correlation() {
        for share in (0..=100).map(|step| step as f32 / 100.0) {
            let (sin, cos) = (share * std::f32::consts::FRAC_PI_2).sin_cos();
            let [old, new] = fades(share, 0.0);
            assert!((old - cos).abs() < 3e-4 && (new - sin).abs() < 3e-4);
            for correlation in [-0.5, 0.3, 1.0] {
                let [old, new] = fades(share, correlation);
                assert!((old * old + new * new + 2.0 * correlation * old * new - 1.0).abs() < 1e-5);
            }
        }
    }
}
