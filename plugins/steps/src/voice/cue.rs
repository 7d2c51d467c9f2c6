//! What a cue makes of a note: one step, with its foot, gait, surface and force curve.

use crate::choice::{GROUNDS, SURFACES};
use crate::gait::Footprint;
use crate::params::{Mode, Params};
use rustle_core::Values;
use rustle_core::cues::{Cue, Foot, Kind, Pins};

/// The shares of the stance in which heel, roll and ball each carry the weight.
const PHASES: [[f32; 2]; 3] = [[0.0, 0.35], [0.4, 0.6], [0.65, 1.0]];
/// A curve changes each of them by at most this, since one that was estimated from movement is rough.
const FACTORS: [f32; 2] = [0.5, 1.4];

/// What the walker must know of it.
#[derive(Clone, Copy)]
pub struct Cued {
    pub side: f32,
    /// Only a landing on both feet is more than one step.
    pub has_phrase: bool,
}

impl Cued {
    pub fn new(cue: &Cue) -> Self {
        let side = cue.foot.map_or(0.0, Foot::side);
        Self { side, has_phrase: cue.kind == Some(Kind::Land) && side == 0.0 }
    }
}

pub fn surfaces() -> Vec<&'static str> {
    let older = SURFACES.iter().filter(|name| !GROUNDS.contains(name));
    older.chain(&GROUNDS[1..]).copied().collect()
}

/// Its gait, and factors on heel, roll and ball.
fn manner(kind: Kind) -> (&'static str, [f32; 3]) {
    match kind {
        Kind::Heel => ("walk", [1.0; 3]),
        Kind::Toe => ("walk", [0.6, 0.8, 1.0]),
        Kind::Flat => ("walk", [0.9, 1.1, 0.9]),
        // The foot is down already, so there is next to no contact.
        Kind::Pivot => ("scuff", [0.15, 0.4, 0.5]),
        other => (other.name(), [1.0; 3]),
    }
}

/// The greatest force in each phase, against the gait's own.
fn against_gait(curve: &[f32], params: &Params) -> [f32; 3] {
    let usual = Footprint::new(params.gait(), params.shoe(), params.pace, [1.0; 3]);
    PHASES.map(|[from, to]| {
        let points =
            curve.iter().enumerate().map(|(point, &force)| (point as f32 / (curve.len() - 1) as f32, force));
        let within = points.filter(|(share, _)| (from..=to).contains(share));
        let (own, gaits) = within.fold((0.0f32, 0.0f32), |(own, gaits), (share, force)| {
            (own.max(force), gaits.max(usual.body(share)))
        });
        if gaits > 0.0 { (own / gaits).clamp(FACTORS[0], FACTORS[1]) } else { 1.0 }
    })
}

pub fn pin(cue: &Cue, values: &Values, pins: &mut Pins) {
    pins.choose("mode", Mode::Step.name());
    if !pins.choose("ground", &cue.surface) && pins.choose("surface", &cue.surface) {
        pins.choose("ground", GROUNDS[0]);
    }
    let mut factors = [1.0; 3];
    if let Some((gait, own)) = cue.kind.map(manner) {
        pins.choose("gait", gait);
        factors = own;
    }
    let params = Params::from(&pins.over(values));
    let gait = params.gait();
    // A note's length is how long a key was down. Only with a curve is it the foot's time on the ground.
    match cue.length_s.filter(|_| cue.curve.len() > 1 && gait.phrase.is_empty()) {
        Some(stance_s) => {
            let pace = gait.pace_for(stance_s);
            pins.set("pace", pace);
            let measured = against_gait(&cue.curve, &Params { pace, ..params });
            factors = std::array::from_fn(|phase| factors[phase] * measured[phase]);
        }
        // Pace must not turn the walk that a cue asks for into a run.
        None if cue.kind.is_some() && gait.running(params.pace) > gait.running(0.0) => {
            pins.set("pace", gait.pace_for(0.0))
        }
        None => {}
    }
    for ((id, percent), factor) in
        [("heel", params.heel), ("roll", params.roll), ("ball", params.ball)].into_iter().zip(factors)
    {
        pins.set(id, percent * factor);
    }
}
