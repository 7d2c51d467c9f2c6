//! The part of a recording that the user wants played. The recording itself stays whole.

use crate::Audio;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

/// Long enough that a cut does not click, and short enough to leave an attack that follows it.
const FADE_S: f64 = 0.002;
const MAX_LEFT_OUT: usize = 4096;

/// A start and an end, in seconds of the whole recording.
pub type Span = [f64; 2];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Selection {
    pub start_s: f64,
    /// `None` is the end of the recording.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_s: Option<f64>,
    /// Stretches that are cut out. What is on either side of one is joined.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<Span>,
}

impl Selection {
    pub fn is_whole(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn check(&self) -> Result<()> {
        let is_span = |&[start_s, end_s]: &Span| (0.0..=end_s).contains(&start_s);
        ensure!(is_span(&self.trim()) && self.left_out.iter().all(is_span), "a trim ends before it starts");
        ensure!(self.left_out.len() <= MAX_LEFT_OUT, "more than {MAX_LEFT_OUT} hits are left out");
        Ok(())
    }

    pub fn trim(&self) -> Span {
        [self.start_s, self.end_s.unwrap_or(f64::INFINITY)]
    }

    /// What is played, in order. The last may have no end.
    pub fn spans(&self) -> Vec<Span> {
        let mut holes = self.left_out.clone();
        holes.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let [mut start_s, end_s] = self.trim();
        let mut spans = Vec::new();
        for [from_s, to_s] in holes {
            spans.push([start_s, from_s.min(end_s)]);
            start_s = start_s.max(to_s);
        }
        spans.push([start_s, end_s]);
        spans.retain(|[start_s, end_s]| start_s < end_s);
        spans
    }

    /// Where a time of the whole recording is in what is played, if it is played.
    pub fn place_of(&self, whole_s: f64) -> Option<f64> {
        let mut before_s = 0.0;
        for [start_s, end_s] in self.spans() {
            if (start_s..end_s).contains(&whole_s) {
                return Some(before_s + whole_s - start_s);
            }
            before_s += end_s - start_s;
        }
        None
    }

    /// The opposite of [`Self::place_of`].
    pub fn origin_of(&self, mut played_s: f64) -> Option<f64> {
        for [start_s, end_s] in self.spans() {
            if played_s < end_s - start_s {
                return Some(start_s + played_s);
            }
            played_s -= end_s - start_s;
        }
        None
    }

    /// What is played of `whole`, with a short fade on each side of every cut.
    pub fn apply(&self, whole: &Audio) -> Audio {
        let frame = |time_s: f64| ((time_s * f64::from(whole.rate)).round() as usize).min(whole.frames());
        let spans = self.spans();
        let join = |channel: &Vec<f32>| {
            let mut joined = Vec::new();
            for &[start_s, end_s] in &spans {
                let (start, end) = (frame(start_s), frame(end_s));
                let fade = frame(FADE_S).min((end - start) / 2);
                let first = joined.len();
                joined.extend_from_slice(&channel[start..end]);
                let piece = &mut joined[first..];
                let ramp = (0..fade).map(|n| (n as f32 + 0.5) / fade as f32);
                if start > 0 {
                    piece.iter_mut().zip(ramp.clone()).for_each(|(x, gain)| *x *= gain);
                }
                if end < channel.len() {
                    piece.iter_mut().rev().zip(ramp).for_each(|(x, gain)| *x *= gain);
                }
            }
            joined
        };
        Audio { rate: whole.rate, channels: whole.channels.iter().map(join).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    const RATE: u32 = 8000;

    #[test]
    fn every_sample_that_is_played_comes_from_where_the_selection_says() {
        let whole = Audio { rate: RATE, channels: vec![(0..4 * RATE).map(|n| n as f32).collect()] };
        let mut random = Random::new(24);
        for _ in 0..200 {
            // On whole frames, and past the end too.
            let mut span = || {
                let [a, b] = [0; 2].map(|_| random.index(40) as f64 / 8.0);
                [a.min(b), a.max(b)]
            };
            let [start_s, end_s] = span();
            let selection = Selection { start_s, end_s: Some(end_s), left_out: vec![span(), span()] };
            let played = selection.apply(&whole);
            let middles_s = (0..32).map(|eighth| (f64::from(eighth) + 0.5) / 8.0);
            let kept: Vec<_> =
                middles_s.filter_map(|whole_s| Some((whole_s, selection.place_of(whole_s)?))).collect();
            assert_eq!(played.frames(), kept.len() * RATE as usize / 8, "{selection:?}");
            for (whole_s, played_s) in kept {
                let sample = played.channels[0][(played_s * f64::from(RATE)) as usize];
                assert_eq!(f64::from(sample), whole_s * f64::from(RATE));
                assert_eq!(selection.origin_of(played_s), Some(whole_s));
            }
        }
    }

    #[test]
    fn a_cut_does_not_click_and_an_uncut_end_is_untouched() {
        let whole = Audio { rate: RATE, channels: vec![vec![1.0; RATE as usize]] };
        let played =
            &Selection { left_out: vec![[0.25, 0.5]], ..Selection::default() }.apply(&whole).channels[0];
        assert_eq!([played[0], played[played.len() - 1]], [1.0; 2]);
        assert!(played[1999] < 0.05 && played.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.07));
    }
}
