//! Corrects footfalls by what a laboratory measured: its labels, and its force plates.

use super::footfalls::{WALK_FALL, force};
use super::force::measured;
use super::track::{mean, quantile};
use crate::Figure;
use rustle_files::cues::{Cue, Foot};

/// A label is of a footfall that was found within this of it.
const SAME_STRIKE_S: f64 = 0.15;

fn is_footfall(cue: &Cue) -> bool {
    cue.kind.is_none_or(|kind| kind.is_footfall())
}

/// A plate gives a step its curve and its time, and a label has the last word on the time and the foot.
pub fn correct(cues: &mut Vec<Cue>, figure: &Figure) {
    take_plates(cues, figure);
    let mut is_labelled = vec![false; cues.len()];
    for strike in &figure.strikes {
        let gap_s = |&place: &usize| (cues[place].seconds - strike.time_s).abs();
        let free = (0..cues.len()).filter(|&place| !is_labelled[place] && is_footfall(&cues[place]));
        let place = free
            .min_by(|a, b| gap_s(a).total_cmp(&gap_s(b)))
            .filter(|place| gap_s(place) < SAME_STRIKE_S)
            .unwrap_or(cues.len());
        if place == cues.len() {
            cues.push(Cue::default());
            is_labelled.push(true);
        }
        is_labelled[place] = true;
        cues[place].seconds = strike.time_s;
        cues[place].foot =
            strike.is_left.map(|is_left| if is_left { Foot::Left } else { Foot::Right }).or(cues[place].foot);
    }
    cues.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
}

fn take_plates(cues: &mut [Cue], figure: &Figure) {
    let steps = measured(&figure.plates);
    let step_of = |cue: &Cue| {
        let span_s = cue.seconds as f32..cue.seconds as f32 + cue.length_s?;
        steps.iter().find(|step| step.is(&span_s))
    };
    // The plates do not tell the walker's weight, but over a step they must carry as much as the movement shows.
    let ratios = cues
        .iter()
        .filter_map(|cue| Some(mean(cue.curve.iter().copied()) / mean(step_of(cue)?.curve.iter().copied())));
    let scale = quantile(ratios.collect::<Vec<_>>(), 0.5);
    for cue in cues {
        let Some(step) = step_of(cue) else { continue };
        let estimated = force(&cue.curve, WALK_FALL);
        cue.seconds = step.span_s.start.into();
        cue.length_s = Some(step.span_s.end - step.span_s.start);
        cue.curve = step.curve.iter().map(|force| (scale * force).clamp(0.0, 20.0)).collect();
        cue.force = (cue.force * force(&cue.curve, WALK_FALL) / estimated).min(1.0);
    }
}
