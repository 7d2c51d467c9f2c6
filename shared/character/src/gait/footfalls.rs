//! From the feet's stances to cues: what kind of step each is, and how hard.

use super::force::Weight;
use super::stance::{Sole, Stance};
use super::track::{level, velocities};
use glam::Vec3;
use rustle_files::cues::{Cue, Foot, Kind, USUAL_FORCE};
use std::ops::Range;

/// With no foot down for this long it is a run, and for this long a jump.
const RUN_FLIGHT_S: f32 = 0.03;
const JUMP_FLIGHT_S: f32 = 0.42;
/// In a person's metres a second. Animators' walks leave the ground too, so a run must also be this fast, or fall so.
const RUN_SPEED: f32 = 1.9;
/// Two feet that land within this of each other, after any flight, are one landing.
const TOGETHER_S: f32 = 0.1;
/// A jump is pushed off for this long.
const PUSH_S: f32 = 0.15;
/// In radians. A foot lands on its heel or its toe if it is tilted by this much, and pivots if it turns by this much.
const TILT: f32 = 0.08;
const PIVOT: f32 = 0.7;
/// In a person's metres. A sole that slides this far scuffs, and a foot that comes down this much higher or lower is on stairs.
const SCUFF: f32 = 0.16;
const STAIR: f32 = 0.16;
/// A walk's greatest force in body weights, and how fast its foot falls.
const WALK_FORCE: f32 = 1.25;
pub const WALK_FALL: f32 = 0.6;
/// A step is over by then, though the foot may stand on.
const LONGEST_STEP_S: f32 = 1.2;
/// One that the end of the animation cuts off is known well enough after this long.
const LEAST_CUT_STEP_S: f32 = 0.55;

pub struct Leg {
    pub foot: Foot,
    pub sole: Sole,
    pub stances: Vec<Stance>,
}

/// In frames, from the first touch.
fn span(stance: &Stance) -> Range<f32> {
    stance.strike.unwrap_or(0.0)..(stance.frames.end as f32).max(stance.strike.unwrap_or(0.0) + 1.0)
}

impl Leg {
    /// The line through its two points that are furthest apart on the ground, which points from heel to toe if the heel
    /// is the first to lift.
    fn axis(&self, stance: &Stance) -> Option<impl Fn(usize) -> Vec3> {
        let (tracks, flat) = (&self.sole.tracks, (2 * stance.frames.start + stance.frames.end) / 3);
        let pairs = tracks.iter().flat_map(|heel| tracks.iter().map(move |toe| (heel, toe)));
        let last = (stance.frames.end + 2).min(tracks[0].len() - 1);
        let lifts_first =
            |(heel, toe): &(&Vec<Vec3>, &Vec<Vec3>)| heel[last].y - heel[flat].y >= toe[last].y - toe[flat].y;
        let length = |(heel, toe): &(&Vec<Vec3>, &Vec<Vec3>)| level(toe[flat] - heel[flat]).length();
        let longest = pairs.filter(lifts_first).max_by(|a, b| length(a).total_cmp(&length(b)));
        longest
            .filter(|pair| length(pair) > 0.04)
            .map(|(heel, toe)| move |frame: usize| toe[frame] - heel[frame])
    }

    /// Of a step of a walk.
    fn kind(&self, stance: &Stance, strike: usize, is_travelling: bool) -> Kind {
        let place = self.stances.partition_point(|other| other.frames.start < stance.frames.start);
        let height = |stance: &Stance| self.sole.middle((2 * stance.frames.start + stance.frames.end) / 3).y;
        if place
            .checked_sub(1)
            .is_some_and(|before| (height(stance) - height(&self.stances[before])).abs() > STAIR)
        {
            return Kind::Stairs;
        }
        if is_travelling && stance.slide > SCUFF {
            return Kind::Scuff;
        }
        let Some(axis) = self.axis(stance) else { return Kind::Flat };
        let pitch = |frame: usize| axis(frame).normalize_or_zero().y.asin();
        match pitch(strike) - pitch((2 * stance.frames.start + stance.frames.end) / 3) {
            TILT.. => Kind::Heel,
            tilt if tilt < -TILT => Kind::Toe,
            _ => Kind::Flat,
        }
    }

    /// The frame at which it begins to turn on the ground, if it does.
    fn pivot(&self, stance: &Stance) -> Option<usize> {
        let axis = self.axis(stance)?;
        // A foot on its toes points nowhere.
        let is_flat = |&frame: &usize| level(axis(frame)).length() > 0.7 * axis(frame).length();
        let mut frames = stance.frames.clone().filter(is_flat);
        let first = level(axis(frames.next()?));
        let turn = |frame: usize| level(axis(frame)).angle_between(first);
        frames
            .clone()
            .any(|frame| turn(frame) > PIVOT)
            .then(|| frames.find(|&frame| turn(frame) > 0.25 * PIVOT))?
    }
}

/// A walk's step has the usual force. Steps makes runs and landings louder itself, so these count for little.
pub fn force(curve: &[f32], fall: f32) -> f32 {
    let pressing = curve.iter().copied().reduce(f32::max).map_or(1.0, |most| most.max(0.3) / WALK_FORCE);
    (USUAL_FORCE * pressing.powf(0.12) * (fall / WALK_FALL).clamp(0.1, 4.0).powf(0.1)).min(1.0)
}

/// In order of time. `body` is the figure's middle in every frame, and `ground` the velocity of what it walks on.
pub fn cues(legs: &[Leg], body: &[Vec3], ground: Vec3, rate: f32) -> Vec<Cue> {
    let mut all: Vec<(&Leg, &Stance)> =
        legs.iter().flat_map(|leg| leg.stances.iter().map(move |stance| (leg, stance))).collect();
    all.sort_by(|a, b| span(a.1).start.total_cmp(&span(b.1).start));
    let weight = Weight::new(body, &all.iter().map(|(_, stance)| span(stance)).collect::<Vec<_>>(), rate);
    let cue = |foot: Foot, kind: Kind, frame: f32| {
        let mut cue = Cue::at(f64::from(frame) / f64::from(rate));
        cue.foot = Some(foot);
        cue.kind = Some(kind);
        cue
    };
    let body_velocities = velocities(body, rate, (0.1 * rate).ceil() as usize);
    // On the spot, feet slide and twist against the ground without meaning to.
    let is_travelling = ground == Vec3::ZERO;
    let (mut cues, mut accents) = (Vec::<Cue>::new(), Vec::new());
    // When the last foot left the ground, and the flight before the latest cue.
    let (mut lifted, mut last_flight_s) = (None::<f32>, 0.0);
    for (leg, stance) in all {
        let Range { start, end } = span(stance);
        let took_off = lifted.replace(lifted.unwrap_or(0.0).max(end));
        accents.extend(
            leg.pivot(stance).filter(|_| is_travelling).map(|frame| cue(leg.foot, Kind::Pivot, frame as f32)),
        );
        if stance.strike.is_none() {
            continue;
        }
        let flight_s = (start - took_off.unwrap_or(0.0)) / rate;
        let is_biped = legs.len() <= 2;
        let is_with_last = |last: &&mut Cue| {
            is_biped
                && last_flight_s > RUN_FLIGHT_S
                && last.foot != Some(leg.foot)
                && start / rate - (last.seconds as f32) < TOGETHER_S
        };
        let frames = (end - start).min(LONGEST_STEP_S * rate);
        // The animation may end in the middle of a step, which is then played as an ordinary one.
        let is_cut_short = stance.frames.end == body.len() && frames < LEAST_CUT_STEP_S * rate;
        let curve = if is_cut_short { Vec::new() } else { weight.curve(&(start..end), frames) };
        let landing = if let Some(last) = cues.last_mut().filter(is_with_last) {
            last.curve.iter_mut().zip(curve).for_each(|(both, own)| *both += own);
            last.force = last.force.max(force(&last.curve, stance.speed));
            last.foot = Some(Foot::Both);
            last.kind
                .replace(Kind::Land)
                .is_some_and(|kind| kind != Kind::Land)
                .then_some((last.seconds as f32, last_flight_s))
        } else {
            let speed = level(body_velocities[start as usize] - ground).length().max(stance.speed);
            let kind = match flight_s {
                JUMP_FLIGHT_S.. if is_biped && is_travelling => Kind::Land,
                RUN_FLIGHT_S.. if speed > RUN_SPEED => Kind::Run,
                _ => leg.kind(stance, start as usize, is_travelling),
            };
            let mut step = cue(leg.foot, kind, start);
            step.force = force(&curve, stance.speed);
            step.length_s = (!is_cut_short).then_some(frames / rate);
            step.curve = curve;
            cues.push(step);
            last_flight_s = flight_s;
            (kind == Kind::Land).then_some((start / rate, flight_s))
        };
        let pushed_s = landing
            .map(|(landed_s, flight_s)| landed_s - flight_s - PUSH_S)
            .filter(|&pushed_s| pushed_s > 0.0);
        accents.extend(pushed_s.map(|pushed_s| cue(Foot::Both, Kind::Jump, pushed_s * rate)));
    }
    cues.extend(accents);
    cues.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    cues
}
