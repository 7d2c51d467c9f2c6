//! What is fitted to the steps without a network: their envelopes, their grain and the floor's tones.

use super::steps::{FINE_WINDOW, SMOOTH_WINDOW, Step};
use crate::excitation::{self, PARTS, Parts};
use crate::found::MAX_STEP_S;
use crate::surface::{Example, Facts, MAX_MODES, NOISE};
use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::noise_bands::{FRAME_HZ, RATE};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::spectrum::{Fft, hann};
use rustle_dsp::{energy, peak, quantiles};
use rustle_learn::prove::{self, envelope};

/// Errors under this power, 48 dB below a step's loudest, hardly count.
const FLOOR: f32 = 1.5e-5;
/// The background was measured at its quietest, and reaches about this many times that power.
const BACKGROUND: f32 = 3.0;
/// A tone that falls by less than this in power between two looks is a hum.
const LEAST_FALL: f32 = 1.2;
const FIT_ROUNDS: usize = 60;
const ENDS: i32 = 16;
const SOONEST_END_S: f32 = 0.06;
/// Between a hard floor and loose ground: the slope's energy against the step's, and how long the slope's power lasts.
const BORDER_BRIGHTNESS_DB: f32 = -15.0;
const BORDER_LENGTH_S: f32 = 0.022;
/// Under the first of these lengths, a step is a click on a hard floor however bright it is.
const CLICK_S: [f32; 2] = [0.011, 0.015];
/// A tone stands this far over its neighbours in power, through the steps' tails.
const PROMINENCE: f32 = 3.0;
const TAIL_WINDOW: usize = 4096;
/// The second look at the tail comes this many samples after the first.
const TAIL_GAP: usize = 2048;

/// The usual step's parts, each peaking at 1.
pub fn responses() -> Vec<Parts> {
    let (peaks, frames) = (excitation::usual_peaks(), (f64::from(MAX_STEP_S) * FRAME_HZ) as usize + 32);
    excitation::usual_response(frames)
        .iter()
        .map(|parts| std::array::from_fn(|part| parts[part] / peaks[part]))
        .collect()
}

/// Tries each end, with multiplicative updates of the weights. The divergence lies between Itakura and Saito's
/// and Kullback and Leibler's, which heeds a tail without neglecting the attack.
fn fit(step: &Step, responses: &[Parts], noise: [f32; NOISE]) -> Example {
    let (envelope, floor) = (envelope(&step.samples, SMOOTH_WINDOW), FLOOR + BACKGROUND * step.background);
    let wanted = |frame: usize| {
        envelope.get(frame).map_or(0.0, |power| power - BACKGROUND * step.background).max(0.0) + floor
    };
    let attempt = |end_s: f32| {
        let (unit, mut weights) = (Example { weights: [1.0; PARTS], end_s, noise }, [0.1; PARTS]);
        let frames = responses.iter().enumerate().step_by(2);
        let rows: Vec<_> =
            frames.map(|(frame, parts)| (unit.weigh(parts, age_s(frame)), wanted(frame))).collect();
        let played = |parts: &Parts, weights: &Parts| {
            parts.iter().zip(weights).map(|(part, weight)| part * weight).sum::<f32>() + floor
        };
        for _ in 0..FIT_ROUNDS {
            let [mut up, mut down] = [[1e-20; PARTS]; 2];
            for (parts, wanted) in &rows {
                let played = played(parts, &weights);
                let heed = played.sqrt().sqrt() / played;
                for part in 0..PARTS {
                    up[part] += parts[part] * heed * wanted / played;
                    down[part] += parts[part] * heed;
                }
            }
            weights = std::array::from_fn(|part| (weights[part] * up[part] / down[part]).clamp(1e-9, 30.0));
        }
        let divergence = |(parts, wanted): &(Parts, f32)| {
            3.0 * played(parts, &weights).pinned_powf(0.25)
                + wanted * played(parts, &weights).pinned_powf(-0.75)
        };
        (rows.iter().map(divergence).sum::<f32>(), Example { weights, ..unit })
    };
    let attempts = (0..ENDS).map(|index| attempt(SOONEST_END_S * 1.22f32.powi(index)));
    attempts.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, example)| example).unwrap_or_default()
}

pub fn age_s(frame: usize) -> f32 {
    (frame + 1) as f32 / FRAME_HZ as f32
}

/// The mean power in each bin of a window of each step from sample `start` on.
fn mean_spectrum(steps: &[Step], start: usize, window: &[f32]) -> Vec<f32> {
    let (mut fft, mut powers) = (Fft::new(window.len()), vec![0.0; window.len() / 2 + 1]);
    for step in steps {
        let bins = fft.transform(step.samples.iter().skip(start).zip(window).map(|(x, weight)| x * weight));
        powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr() / steps.len() as f32);
    }
    powers
}

fn modes(steps: &[Step]) -> Vec<[f32; 3]> {
    let [early, late] = [0, TAIL_GAP].map(|start| mean_spectrum(steps, start, &hann(TAIL_WINDOW)));
    let mode = |bin: usize| {
        let around = quantiles(early[bin.saturating_sub(12)..bin + 13].to_vec(), [0.5])[0];
        let (before, here, after) =
            (early[bin - 1].pinned_ln(), early[bin].pinned_ln(), early[bin + 1].pinned_ln());
        if here <= before.max(after) || early[bin] < (PROMINENCE * around).max(LEAST_FALL * late[bin]) {
            return None;
        }
        let hz = (bin as f32 + 0.5 * (before - after) / (before - 2.0 * here + after)) * RATE as f32
            / TAIL_WINDOW as f32;
        let decay =
            (0.5 * (early[bin] / late[bin]).pinned_ln() * RATE as f32 / TAIL_GAP as f32).clamp(12.0, 60.0);
        let under_window: f32 = hann(TAIL_WINDOW)
            .iter()
            .zip(0..)
            .map(|(weight, n)| weight * (-decay * n as f32 / RATE as f32).pinned_exp())
            .sum();
        Some([hz, decay, (2.0 * (early[bin] - around).sqrt() / under_window).min(1.0)])
    };
    let mut modes: Vec<_> =
        (5..TAIL_WINDOW / 4).filter_map(mode).filter(|mode| mode.iter().all(|x| x.is_finite())).collect();
    modes.sort_by(|a, b| b[2].total_cmp(&a[2]));
    modes.truncate(MAX_MODES);
    modes
}

/// Loose ground is bright and goes on crunching. A floor may ring for as long, but only low down.
fn looseness(steps: &[Step]) -> f32 {
    let (mut brightness_db, mut length_s) = (0.0, 0.0);
    for step in steps {
        let edges = edges(step);
        let powers = envelope(&edges, SMOOTH_WINDOW);
        brightness_db += 10.0 * ((energy(&edges) / energy(&step.samples)) as f32).pinned_log10();
        length_s += powers.iter().sum::<f32>() / (peak(&powers) + 1e-20) / FRAME_HZ as f32;
    }
    brightness_db /= steps.len() as f32;
    length_s /= steps.len() as f32;
    // 6 dB brighter counts as much as twice as long.
    let past_border =
        (brightness_db - BORDER_BRIGHTNESS_DB) / 6.0 + (length_s / BORDER_LENGTH_S).pinned_log2();
    let past_click = (length_s - CLICK_S[0]) / (CLICK_S[1] - CLICK_S[0]);
    (0.5 + past_border).min(past_click).clamp(0.0, 1.0)
}

/// Differences keep a low thud's own waveform from passing for grain.
fn edges(step: &Step) -> Vec<f32> {
    step.samples.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

pub fn facts(steps: &[Step], responses: &[Parts], random: &mut Random, job: &Job) -> Result<Facts> {
    let example = |step| {
        job.report(0.0).map(|()| fit(step, responses, std::array::from_fn(|_| random.between(-1.0, 1.0))))
    };
    let examples: Vec<Example> = steps.iter().map(example).collect::<Result<_, _>>()?;
    let (mut flutter, mut grain, mut counted) = (0.0, 0.0, 1e-9);
    for (step, example) in steps.iter().zip(&examples) {
        let edges = edges(step);
        let (smooth, [sharp, blunt]) = (
            envelope(&step.samples, 2 * SMOOTH_WINDOW),
            [FINE_WINDOW / 2, 2 * SMOOTH_WINDOW].map(|size| envelope(&edges, size)),
        );
        for (frame, (((smooth, sharp), blunt), parts)) in
            smooth.iter().zip(sharp).zip(blunt).zip(responses).enumerate()
        {
            let fitted: f32 = example.weigh(parts, age_s(frame)).iter().sum();
            if frame > 20 && fitted.min(*smooth) > 1e-3 + 4.0 * step.background {
                (flutter, grain, counted) = (
                    flutter + (10.0 * (smooth / fitted).pinned_log10()).powi(2),
                    grain + (sharp / (blunt + 1e-20) - 1.0).powi(2),
                    counted + 1.0,
                );
            }
        }
    }
    // Steady noise alone has a variance of about 0.1 here.
    let grit = (0.7 * (grain / counted - 0.1).max(0.0).sqrt()).min(0.7);
    Ok(Facts {
        examples,
        looseness: looseness(steps),
        grit,
        crunch: (2.0 * grit).min(1.0),
        flutter_db: (flutter / counted).sqrt().min(6.0),
        wetness: 0.0,
        wander: Default::default(),
        modes: modes(steps),
        spectrum: prove::spectrum(steps.iter().map(|step| &step.samples[..])),
    })
}
