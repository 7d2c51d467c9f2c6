//! Schwarz and O'Leary's three selections: by descriptors, by MFCCs, and at random.

use super::Step;
use crate::grains::{GRAIN_S, MFCCS};
use crate::params::{MAX_CANDIDATES, Params, Selection};
use crate::sound::Sound;
use rustle_dsp::kd_tree::Best;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

const CANDIDATES: f32 = 5.0;
/// A successor is further than this from its predecessor in the recording.
const APART_S: f64 = 1.0;
const OFFSET_S: f64 = 0.2;

pub fn choose(
    sound: &Sound,
    params: &Params,
    last: &Step,
    length_s: f64,
    random: &mut Random,
) -> Option<Step> {
    // At the paper's lengths, this is inside the last grain whatever its offset.
    let (current, pull) = (
        sound.spot(last.start_s + (0.5 * GRAIN_S).min(0.5 * last.length_s + OFFSET_S)).grain,
        params.pull / 100.0,
    );
    let query = &sound.grains[current];
    let count = if params.candidates > 0.0 {
        params.candidates
    } else {
        CANDIDATES * ((params.variety - 50.0) / 35.0).pinned_exp2()
    };
    // Pull needs more to choose from.
    let mut nearest = Best::<usize, MAX_CANDIDATES>::new((count * (1.0 + 3.0 * pull)).round() as usize);
    match params.selection {
        Selection::Mfcc => {
            sound.by_mfccs.nearest(&query.mfccs, &[1.0; MFCCS], |other| other != current, &mut nearest)
        }
        Selection::Random => {}
        _ => sound.by_descriptors.nearest(
            &query.descriptors,
            &params.weights(),
            |other| other != current,
            &mut nearest,
        ),
    }
    let is_apart = |&other: &usize| (sound.grains[other].span[0] - query.span[0]).abs() > APART_S;
    let allowed = || nearest.items().iter().map(|item| item.1).filter(is_apart);
    let draw = |_| {
        let chosen = allowed().nth(random.index(allowed().count()));
        &sound.grains[chosen.unwrap_or_else(|| sound.spots[sound.open[random.index(sound.open.len())]].grain)]
    };
    let grain = (0..1 + (10.0 * pull) as usize)
        .map(draw)
        .min_by(|a, b| params.miss(&a.places).total_cmp(&params.miss(&b.places)))?;
    let start_s = grain.span[0] + OFFSET_S * f64::from(random.between(-1.0, 1.0));
    Some(Step::within(sound.spot(grain.middle_s()).room?, start_s, length_s))
}
