//! A whole recording as the source view needs it: its samples, its outline and its hits.

use crate::Editable;
use anyhow::Result;
use rustle_core::Job;
use rustle_core::intake::Intake;
use rustle_dsp::{condition, peak};
use rustle_files::source::{Selection, Span};
use rustle_files::{Audio, Source};

/// The frames under each of the outline's peaks.
pub const BIN: usize = 64;
/// A hit begins this long before its first sample, so that a cut there leaves its attack whole.
const LEAD_S: f64 = 0.005;
/// No hits are looked for in a longer recording.
const MOST_SEARCHED_S: f64 = 600.0;
/// More than this are a texture, and nothing to choose among.
const MOST_HITS: usize = 1000;

pub struct Survey {
    /// In mono or stereo.
    pub audio: Audio,
    /// Against the loudest.
    pub peaks: Vec<f32>,
    /// Each ends where the next begins. There are none, or at least two.
    pub hits: Vec<Span>,
}

impl Survey {
    pub fn new<I: Editable>(mut source: Source, job: &Job) -> Result<Self> {
        source.select(Selection::default());
        let audio = Intake { max_s: I::MAX_SOURCE_SECONDS, ..Intake::ANY }.read(&source, job)?.front();
        let top = audio.peak().max(f32::MIN_POSITIVE);
        let mut peaks = vec![0.0f32; audio.frames().div_ceil(BIN)];
        for channel in &audio.channels {
            job.report(0.5)?;
            peaks
                .iter_mut()
                .zip(channel.chunks(BIN))
                .for_each(|(most, bin)| *most = most.max(peak(bin) / top));
        }

        let is_searched = audio.seconds() <= MOST_SEARCHED_S;
        let firsts =
            if is_searched { I::hits(&condition::mono(&audio.channels), audio.rate) } else { Vec::new() };
        let starts_s = firsts.iter().map(|&first| (first as f64 / f64::from(audio.rate) - LEAD_S).max(0.0));
        let ends_s = starts_s.clone().skip(1).chain([audio.seconds()]);
        let mut hits: Vec<Span> = starts_s.zip(ends_s).map(Into::into).collect();
        if !(2..=MOST_HITS).contains(&hits.len()) {
            hits.clear();
        }
        Ok(Self { audio, peaks, hits })
    }
}

/// Whether a hit is played. Its attack decides.
pub fn is_used(selection: &Selection, [start_s, end_s]: Span) -> bool {
    selection.place_of((start_s + 2.0 * LEAD_S).min(0.5 * (start_s + end_s))).is_some()
}

/// Leaves a hit out, or brings it back, out of the trim too.
pub fn toggle(selection: &mut Selection, hit: Span) {
    if is_used(selection, hit) {
        return selection.left_out.push(hit);
    }
    let [start_s, end_s] = hit;
    let around = |&[from_s, to_s]: &Span| [[from_s, to_s.min(start_s)], [from_s.max(end_s), to_s]];
    selection.left_out =
        selection.left_out.iter().flat_map(around).filter(|[from_s, to_s]| from_s < to_s).collect();
    // What lay between it and the trim stays out.
    if start_s < selection.start_s {
        selection.left_out.extend((end_s < selection.start_s).then_some([end_s, selection.start_s]));
        selection.start_s = start_s;
    } else if let Some(trimmed_s) = selection.end_s.filter(|&trimmed_s| trimmed_s < end_s) {
        selection.left_out.extend((trimmed_s < start_s).then_some([trimmed_s, start_s]));
        selection.end_s = Some(end_s);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn a_toggle_changes_one_hit_and_no_other() {
        let hits: Vec<Span> = (0..6).map(|hit| [f64::from(hit), f64::from(hit + 1)]).collect();
        let mut random = Random::new(24);
        for _ in 0..200 {
            let mut selection = Selection::default();
            selection.start_s = f64::from(random.between(0.0, 3.0));
            selection.end_s = Some(f64::from(random.between(3.1, 6.0)));
            for _ in 0..8 {
                let mut expected: Vec<bool> = hits.iter().map(|&hit| is_used(&selection, hit)).collect();
                let at = random.index(hits.len());
                expected[at] ^= true;
                toggle(&mut selection, hits[at]);
                assert!(
                    hits.iter().map(|&hit| is_used(&selection, hit)).eq(expected),
                    "{at} in {selection:?}"
                );
            }
        }
    }
}
