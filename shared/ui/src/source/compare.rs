//! The source as it is heard beside the result. Louder sounds better, so the two are made equally loud.

use super::survey::Survey;
use crate::audition;
use rustle_dsp::energy;
use rustle_files::Audio;
use rustle_files::source::Selection;

/// The most that is heard at a time.
const MOST_S: f64 = 30.0;
/// Loudness is that of the loudest stretch of this length.
const WINDOW_S: f64 = 0.1;
const LOUDEST_PEAK: f32 = 0.9;

fn loudness(audio: &Audio) -> f32 {
    let window = (WINDOW_S * f64::from(audio.rate)) as usize;
    let stretches = audio.channels.iter().flat_map(|channel| {
        (0..channel.len())
            .step_by(window / 4)
            .map(move |start| &channel[start..channel.len().min(start + window)])
    });
    (stretches.map(energy).fold(0.0, f64::max) / window as f64).sqrt() as f32
}

/// The beginning of `part`, as loud as `result` unless that would clip it.
pub fn source(survey: &Survey, part: &Selection, result: Option<&Audio>) -> Audio {
    let (mut part, cut_s) =
        (part.clone(), part.origin_of(MOST_S).filter(|&cut_s| cut_s < survey.audio.seconds()));
    part.end_s = cut_s.or(part.end_s);
    let mut audio = part.apply(&survey.audio);
    if cut_s.is_some() {
        audition::fade_end(&mut audio);
    }
    let matched = result.map(|result| loudness(result) / loudness(&audio)).filter(|gain| gain.is_normal());
    let gain = matched.unwrap_or(1.0).min(LOUDEST_PEAK / audio.peak());
    audio.channels.iter_mut().flatten().for_each(|x| *x *= gain);
    audio
}
