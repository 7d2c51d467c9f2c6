//! Finds a figure's feet, and turns their footfalls into cues.

mod feet;
mod footfalls;
mod force;
mod laboratory;
mod stance;
mod stand;
mod track;

pub use stand::upright;

use crate::Figure;
use anyhow::{Result, ensure};
use footfalls::Leg;
use glam::Vec3;
use rustle_files::cues::{Cue, Foot, MAX_CUES};
use stance::Sole;
use track::{level, mean, quantile};

const MOST_FEET: usize = 8;
/// In a person's metres. A sole has the foot's points within this of its lowest, and no more than so many.
const SOLE: f32 = 0.12;
const SOLE_POINTS: usize = 8;
/// A figure that stays within this of its place, on a ground that seems to move this fast, walks on the spot.
const ON_THE_SPOT: f32 = 0.8;
const LEAST_GROUND_SPEED: f32 = 0.12;
/// A clip is a cycle if it is no longer than this, and its last pose is its first within this.
const LONGEST_CYCLE_S: f64 = 30.0;
const SAME_POSE: f32 = 0.02;
/// Against the best foot. One that is carried back more slowly than this, or is down for less of the time, is none.
const LEAST_LIKENESS: f32 = 0.3;
/// A cycle on the spot may leave its last frame out. Its ends then differ by what moves in this time.
const LAST_FRAME_S: f32 = 0.05;
const NO_FEET: &str = "it has no feet: nothing in it is lifted and put down as a foot is";

/// A foot that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limb {
    pub foot: Foot,
    /// The first stands for it.
    pub joints: Vec<usize>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Walk {
    /// [Upright](upright).
    pub figure: Figure,
    pub limbs: Vec<Limb>,
    /// In order, in seconds from the first frame.
    pub cues: Vec<Cue>,
    /// It ends as it begins, and so can be repeated.
    pub is_cycle: bool,
    /// The way that it faces, on the whole.
    pub forward: Vec3,
}

impl Walk {
    /// `feet` names a joint of each foot, or else they are found. `from_motion` ignores a file's labels and plates.
    pub fn new(figure: Figure, feet: &[String], from_motion: bool) -> Result<Self> {
        let walk = Self::of_upright(upright(figure), feet, from_motion)?;
        ensure!(!walk.limbs.is_empty(), NO_FEET);
        ensure!(!walk.cues.is_empty(), "its feet take no step");
        Ok(walk)
    }

    /// The same for a figure that is upright already. It may have no feet, or no steps.
    pub fn of_upright(figure: Figure, feet: &[String], from_motion: bool) -> Result<Self> {
        ensure!(feet.len() <= MOST_FEET, "at most {MOST_FEET} feet can be named");
        let groups = if feet.is_empty() { feet::find(&figure) } else { feet::named(&figure, feet)? };
        let moving = stand::limb_joints(&figure);
        let body = feet::middles(&figure, &moving);
        let lap = Lap::of(&figure, &moving, &body);
        let rate = figure.rate as f32;
        let sole = |joints: &Vec<usize>| {
            Sole::new(lowest(&figure, joints).map(|joint| lap.unroll(figure.track(joint))).collect(), rate)
        };
        let soles: Vec<Sole> = groups.iter().take(4 * MOST_FEET).map(sole).collect();
        let ground = ground(&soles, &body);

        let leg = |(joints, sole): (Vec<usize>, Sole)| {
            (joints, Leg { foot: Foot::Both, stances: sole.stances(ground), sole })
        };
        let mut legs: Vec<(Vec<usize>, Leg)> = groups.into_iter().zip(soles).map(leg).collect();
        if feet.is_empty() {
            keep_true_feet(&mut legs, ground);
        }
        let body = lap.unroll(body);
        let forward = label(&figure, &mut legs, &body, ground);
        let (limbs, legs): (Vec<Limb>, Vec<Leg>) =
            legs.into_iter().map(|(joints, leg)| (Limb { foot: leg.foot, joints }, leg)).unzip();

        let mut cues = footfalls::cues(&legs, &body, ground, rate);
        if lap.stride.is_some() {
            cues.iter_mut().for_each(|cue| cue.seconds -= figure.seconds());
            // A strike on the seam belongs to the start.
            let seam_s = 0.5 / figure.rate;
            cues.retain(|cue| (-seam_s..figure.seconds() - seam_s).contains(&cue.seconds));
            cues.iter_mut().for_each(|cue| cue.seconds = cue.seconds.max(0.0));
        }
        ensure!(
            cues.len() + figure.strikes.len() <= MAX_CUES,
            "it has more than the limit of {MAX_CUES} steps"
        );
        if !from_motion {
            laboratory::correct(&mut cues, &figure);
        }
        cues.iter_mut().for_each(round);
        Ok(Self { limbs, cues, is_cycle: lap.stride.is_some(), forward, figure })
    }

    /// A cycle's cues over and over for this long, or any other walk's once.
    pub fn repeated(&self, length_s: f64) -> Vec<Cue> {
        let laps =
            if self.is_cycle { (length_s / self.figure.seconds()).ceil().max(1.0) as usize } else { 1 };
        let cue = |lap: usize, cue: &Cue| {
            let mut cue = cue.clone();
            cue.seconds += lap as f64 * self.figure.seconds();
            cue
        };
        let all = (0..laps.min(MAX_CUES)).flat_map(|lap| self.cues.iter().map(move |own| cue(lap, own)));
        all.take_while(|cue| !self.is_cycle || cue.seconds < length_s.max(self.figure.seconds()))
            .take(MAX_CUES)
            .collect()
    }
}

/// More digits would only make a project larger.
fn round(cue: &mut Cue) {
    cue.seconds = (1e4 * cue.seconds).round() / 1e4;
    cue.force = ((1e3 * cue.force).round() / 1e3).max(rustle_files::cues::LEAST_FORCE);
    cue.length_s = cue.length_s.map(|length_s| (1e3 * length_s).round() / 1e3);
    cue.curve.iter_mut().for_each(|force| *force = (1e2 * *force).round() / 1e2);
}

/// A cycle is analysed three times over, so that a step across its seam is whole.
struct Lap {
    /// How far a cycle travels.
    stride: Option<Vec3>,
}

impl Lap {
    fn of(figure: &Figure, joints: &[usize], body: &[Vec3]) -> Self {
        let last = figure.frames() - 1;
        let stride = body[last] - body[0];
        let apart = mean(
            joints.iter().map(|&joint| figure.frame(last)[joint].distance(figure.frame(0)[joint] + stride)),
        );
        let step = |frame: usize| {
            mean(
                joints
                    .iter()
                    .map(|&joint| figure.frame(frame)[joint].distance(figure.frame(frame + 1)[joint])),
            )
        };
        let speed = mean((0..last).step_by(last.div_ceil(100)).map(step)) * figure.rate as f32;
        let is_on_the_spot = stride.length() < 0.25 * ON_THE_SPOT;
        let is_closed = apart < SAME_POSE + if is_on_the_spot { LAST_FRAME_S * speed } else { 0.0 };
        // Markers were captured, and only happen to end as they began.
        let is_cycle = is_closed && figure.has_bones() && figure.seconds() <= LONGEST_CYCLE_S;
        Self { stride: is_cycle.then_some(if apart < SAME_POSE { stride } else { Vec3::ZERO }) }
    }

    fn unroll(&self, track: Vec<Vec3>) -> Vec<Vec3> {
        let Some(stride) = self.stride else { return track };
        let lap =
            |lap: u8| track[..track.len() - 1].iter().map(move |&point| point + f32::from(lap) * stride);
        (0..3).flat_map(lap).collect()
    }
}

/// The joints of a foot that can touch the ground.
fn lowest(figure: &Figure, joints: &[usize]) -> impl Iterator<Item = usize> {
    let over_first = |joint: usize| {
        quantile(
            stand::sampled(figure)
                .map(|frame| figure.frame(frame)[joint].y - figure.frame(frame)[joints[0]].y),
            0.5,
        )
    };
    let mut heights: Vec<(f32, usize)> = joints.iter().map(|&joint| (over_first(joint), joint)).collect();
    heights.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least = heights[0].0;
    heights
        .into_iter()
        .take(SOLE_POINTS)
        .filter(move |(height, _)| *height < least + SOLE)
        .map(|(_, joint)| joint)
}

/// Its velocity under a figure that walks on the spot, and otherwise zero.
fn ground(soles: &[Sole], body: &[Vec3]) -> Vec3 {
    let home = track::middle(body);
    let roams = body.iter().any(|&place| level(place - home).length() > 0.5 * ON_THE_SPOT);
    let grounds: Vec<Vec3> = soles.iter().filter(|_| !roams).map(Sole::ground).collect();
    let backward = grounds.iter().sum::<Vec3>().normalize_or_zero();
    let speed = quantile(grounds.iter().map(|ground| ground.dot(backward)), 0.75);
    let travel = level(body[body.len() - 1] - body[0]).length();
    if speed > LEAST_GROUND_SPEED && travel < 0.5 * ON_THE_SPOT { speed * backward } else { Vec3::ZERO }
}

/// Leaves out what is low but bears no weight, such as a tail.
fn keep_true_feet(legs: &mut Vec<(Vec<usize>, Leg)>, ground: Vec3) {
    let likeness = |leg: &Leg| match ground == Vec3::ZERO {
        true => leg.stances.iter().map(|stance| stance.frames.len()).sum::<usize>() as f32,
        false => leg.sole.ground().dot(ground),
    };
    let best = legs.iter().map(|(_, leg)| likeness(leg)).fold(0.0, f32::max);
    legs.retain(|(_, leg)| !leg.stances.is_empty() && likeness(leg) > LEAST_LIKENESS * best);
    // Beside two whole feet, a lone point is on a shin.
    if legs.iter().filter(|(joints, _)| joints.len() > 2).count() >= 2 {
        legs.retain(|(joints, _)| joints.len() > 1);
    }
    legs.truncate(MOST_FEET);
}

/// Says which foot each is, by its name or else by its place. Returns the way that the figure faces.
fn label(figure: &Figure, legs: &mut [(Vec<usize>, Leg)], body: &[Vec3], ground: Vec3) -> Vec3 {
    let reach = (0.5 * figure.rate).ceil() as usize;
    let frames = (0..body.len()).step_by(body.len().div_ceil(1000));
    let travel = |frame: usize| {
        level(body[(frame + reach).min(body.len() - 1)] - body[frame.saturating_sub(reach)]) - ground
    };
    // How far a foot is to the right and to the front, more surely the faster the figure goes.
    let place = |leg: &Leg| {
        let offsets = frames.clone().map(|frame| (leg.sole.middle(frame) - body[frame], travel(frame)));
        offsets
            .map(|(offset, way)| glam::vec2(offset.dot(way.cross(Vec3::Y)), offset.dot(way)))
            .sum::<glam::Vec2>()
    };
    let places: Vec<glam::Vec2> = legs.iter().map(|(_, leg)| place(leg)).collect();
    let (count, centre) = (legs.len(), places.iter().sum::<glam::Vec2>() / legs.len().max(1) as f32);
    for ((joints, leg), place) in legs.iter_mut().zip(places) {
        let named: f32 = joints.iter().filter_map(|&joint| feet::named_side(&figure.names[joint])).sum();
        let is_left = if named == 0.0 { place.x < centre.x } else { named < 0.0 };
        leg.foot = match (is_left, count > 2, place.y > centre.y) {
            _ if count == 1 && named == 0.0 => Foot::Both,
            (true, false, _) => Foot::Left,
            (false, false, _) => Foot::Right,
            (true, true, true) => Foot::LeftFront,
            (false, true, true) => Foot::RightFront,
            (true, true, false) => Foot::LeftHind,
            (false, true, false) => Foot::RightHind,
        };
    }
    (level(body[body.len() - 1] - body[0]) - ground).try_normalize().unwrap_or(Vec3::Z)
}
