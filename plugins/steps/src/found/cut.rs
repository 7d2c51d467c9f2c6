//! Cuts one recording into steps, gives each an end, and brings it to the factory's level.

use rustle_dsp::loudness::Meter;
use rustle_dsp::noise_bands::{HOP, RATE};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::{condition, db_to_gain, energy, fade_out, onsets, peak, quantiles};
use std::ops::Range;

/// A file no longer than this is one step, and a step is no longer than this.
pub const MAX_STEP_S: f32 = 1.1;
/// Among several files, one of up to this long is a single step too.
const MAX_SINGLE_S: f32 = 1.6;
/// A step starts where it first comes within this ratio of its greatest power.
const START: f32 = 0.003;
/// In power. What stands out less than this is a swell of the background.
const LEAST_OVER_BACKGROUND: f32 = 5.0;
/// Against the peak of the recording's stronger steps. What is weaker is a rustle, a drip or an echo.
const WEAKEST_STEP: f32 = 0.2;
/// A contact that comes this soon after a heel is its toe, and no step of its own.
const LATEST_TOE_S: f32 = 0.2;
/// A walk has at least one step in this long. With fewer that stand out, it may be a shuffle.
const SLOWEST_S: f32 = 2.5;
/// A shuffle is cut into stretches of about this long, each from its sharpest moment.
const SHUFFLE_STEP_S: f32 = 0.5;
/// Against the power of its loudest moment. What is quieter is a rest.
const QUIETEST_SHUFFLE: f32 = 0.01;
/// The variance of the power of a millisecond, against that of its neighbourhood. Steady noise has about 0.1.
const LEAST_GRAININESS: f32 = 0.25;
/// A step that has not fallen this far by its end is made to, so that steps do not pile up into a wash. It is then
/// no longer than this.
const LEAST_FALL_DB: f32 = 24.0;
const LONGEST_UNFINISHED_S: f32 = 0.55;
const LOUDNESS_LUFS: f32 = -30.0;
const MAX_PEAK: f32 = 0.36;
/// Of envelopes, in samples.
const FINE_WINDOW: usize = 128;
const SMOOTH_WINDOW: usize = 1536;

pub struct Cut {
    pub start: usize,
    pub samples: Vec<f32>,
    /// The mean square of the recording's background, on the step's scale.
    pub background: f32,
}

fn frames(seconds: f32) -> usize {
    (seconds * RATE as f32) as usize
}

fn envelope(samples: &[f32], window: usize) -> Vec<f32> {
    condition::envelope(samples, window, (0..samples.len()).step_by(HOP))
}

pub fn steps(mono: &[f32], is_one_of_several: bool) -> Vec<Cut> {
    let longest = frames(MAX_STEP_S);
    if mono.len() <= frames(if is_one_of_several { MAX_SINGLE_S } else { MAX_STEP_S }) {
        return Vec::from_iter(step(mono, 0..mono.len(), 0.0));
    }
    let [background] = quantiles(envelope(mono, SMOOTH_WINDOW), [0.15]);
    let stands_out = |slice: &Range<usize>| {
        peak(&envelope(&mono[slice.clone()], SMOOTH_WINDOW / 4)) > LEAST_OVER_BACKGROUND * background
    };
    let slices: Vec<_> =
        condition::slices(&strong_onsets(mono), mono.len(), longest).filter(stands_out).collect();
    if slices.len() * frames(SLOWEST_S) < mono.len() {
        let stretches = shuffled(mono);
        if 2 * stretches.len() * frames(SHUFFLE_STEP_S) > mono.len() {
            return stretches.into_iter().filter_map(|slice| step(mono, slice, 0.0)).collect();
        }
    }
    slices.into_iter().filter_map(|slice| step(mono, slice, background)).collect()
}

fn strong_onsets(mono: &[f32]) -> Vec<usize> {
    let starts = onsets::find(mono, RATE);
    let peaks: Vec<f32> =
        condition::slices(&starts, mono.len(), frames(MAX_STEP_S)).map(|slice| peak(&mono[slice])).collect();
    if peaks.is_empty() {
        return starts;
    }
    let [strong] = quantiles(peaks.clone(), [0.9]);
    let is_strong = |(_, peak): &(usize, f32)| *peak > WEAKEST_STEP * strong;
    let mut heels: Vec<usize> =
        starts.into_iter().zip(peaks).filter(is_strong).map(|(start, _)| start).collect();
    heels.dedup_by(|later, heel| *later - *heel < frames(LATEST_TOE_S));
    heels
}

/// The power of the slope, over `window` samples. It shows grains, where the waveform's own would show a thud.
fn edge_powers(mono: &[f32], window: usize) -> Vec<f32> {
    envelope(&mono.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>(), window)
}

/// The stretches in which the ground is being stirred. A pause between steps is not among them, whatever its hiss.
fn shuffled(mono: &[f32]) -> Vec<Range<usize>> {
    let stretches: Vec<_> =
        condition::slices(&sharpest_moments(mono), mono.len(), frames(MAX_STEP_S)).collect();
    let usual_power =
        |slice: &Range<usize>| quantiles(envelope(&mono[slice.clone()], SMOOTH_WINDOW), [0.5])[0];
    let least = QUIETEST_SHUFFLE * peak(&envelope(mono, SMOOTH_WINDOW));
    stretches
        .into_iter()
        .filter(|slice| usual_power(slice) > least && is_grainy(&mono[slice.clone()]))
        .collect()
}

fn is_grainy(mono: &[f32]) -> bool {
    let sharp = edge_powers(mono, FINE_WINDOW / 2);
    let misses = sharp
        .iter()
        .zip(edge_powers(mono, SMOOTH_WINDOW))
        .map(|(sharp, blunt)| (sharp / (blunt + 1e-20) - 1.0).powi(2));
    misses.sum::<f32>() > LEAST_GRAININESS * sharp.len() as f32
}

/// In the first half of each stretch, so that what follows is long enough.
fn sharpest_moments(mono: &[f32]) -> Vec<usize> {
    let stretch = frames(SHUFFLE_STEP_S) / HOP;
    let sharpest = |(index, powers): (usize, &[f32])| {
        let at = (0..stretch / 2).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
        ((index * stretch + at) * HOP).saturating_sub(FINE_WINDOW)
    };
    edge_powers(mono, FINE_WINDOW).chunks_exact(stretch).enumerate().map(sharpest).collect()
}

fn step(mono: &[f32], slice: Range<usize>, background: f32) -> Option<Cut> {
    let fine = envelope(&mono[slice.clone()], FINE_WINDOW);
    let least = START * peak(&fine);
    let start =
        slice.start + (HOP * condition::span(&fine, |&power| power > least)?.start).saturating_sub(HOP / 2);
    let mut samples = mono[start..slice.end.min(start + frames(MAX_STEP_S))].to_vec();
    // Whatever was sounding at the cut must not click.
    samples.iter_mut().zip(0..HOP / 4).for_each(|(x, n)| *x *= (n + 1) as f32 / (HOP / 4) as f32);
    end_in_background(&mut samples, background);
    make_it_fall(&mut samples);
    let fade = (4 * HOP).min(samples.len() / 4);
    fade_out(&mut samples, fade);

    let mut meter = Meter::new(2, RATE);
    meter.push(&[&samples, &samples]);
    let gain = db_to_gain(LOUDNESS_LUFS - meter.momentary_max()).min(MAX_PEAK / peak(&samples));
    samples.iter_mut().for_each(|x| *x *= gain);
    (samples.len() >= 4 * HOP && energy(&samples).is_normal()).then_some(Cut {
        start,
        samples,
        background: background * gain * gain,
    })
}

/// Past where it sinks into the background, a step would only switch the recording's hiss on and off.
fn end_in_background(samples: &mut Vec<f32>, background: f32) {
    let Some(heard) = condition::span(&envelope(samples, SMOOTH_WINDOW), |&power| power > 2.0 * background)
    else {
        return;
    };
    let end = heard.end * HOP + frames(0.08);
    if end < samples.len() {
        samples.truncate(end);
        fade_out(samples, frames(0.12).min(end / 2));
    }
}

fn make_it_fall(samples: &mut Vec<f32>) {
    let missing_db = |samples: &[f32]| {
        let last = &samples[samples.len() - samples.len().div_ceil(10)..];
        let end_power = (energy(last) / last.len() as f64) as f32;
        LEAST_FALL_DB
            + 10.0 * (end_power / peak(&envelope(samples, SMOOTH_WINDOW / 4)) + 1e-12).pinned_log10()
    };
    if missing_db(samples) > 0.0 {
        samples.truncate(frames(LONGEST_UNFINISHED_S));
        // A straight line in decibels would take the attack's body too. Half as much again is for the last tenth's mean.
        let fall_db = 1.5 * missing_db(samples).max(0.0);
        let length = samples.len() as f32;
        samples
            .iter_mut()
            .zip(0..)
            .for_each(|(x, n)| *x *= db_to_gain(-fall_db * (n as f32 / length).powi(2)));
    }
}
