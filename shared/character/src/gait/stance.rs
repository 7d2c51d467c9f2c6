//! When a foot is on the ground, and the moment at which it first touches.
//!
//! A foot that travels is down while it is still, which holds on slopes and stairs too. In a cycle on the spot or on a
//! treadmill, it is down while it is low and moves backwards.

use super::track::{greatest_near, level, mean, quantile, runs, velocities};
use glam::Vec3;
use std::ops::Range;

/// Lengths are a person's metres. A foot is still below this speed, or below this share of its swing's.
const STILL: f32 = 0.22;
const STILL_SHARE: f32 = 0.2;
const SWING_S: f32 = 0.4;
/// No stance is shorter, and no swing.
const LEAST_STANCE_S: f32 = 0.03;
const LEAST_SWING_S: f32 = 0.08;
/// A foot that neither moves this far nor is lifted this high has not taken a step.
const LEAST_STRIDE: f32 = 0.15;
const LEAST_LIFT: f32 = 0.05;
/// On a moving ground, a foot is down within this share of its lift, and above this share of the ground's speed.
const LOW_SHARE: f32 = 0.45;
const BACKWARD_SHARE: f32 = 0.3;
/// A foot falls fastest as it strikes. That is looked for from this long before it is found to be down, to this long after.
const FALLING_S: [f32; 2] = [0.02, 0.08];
/// A point can touch the ground within this of the height at which it then rests, and a sole lies on it within this.
const TOUCHING: f32 = 0.035;
const LYING: f32 = 0.02;
/// A foot is still for no longer than this at the top of a jump.
const HOVERING_S: f32 = 0.25;
const SMOOTHING_S: f32 = 0.02;

/// A foot's lowest joints or markers in every frame, and their velocities.
pub struct Sole {
    pub tracks: Vec<Vec<Vec3>>,
    velocities: Vec<Vec<Vec3>>,
    rate: f32,
}

/// One time on the ground.
#[derive(Clone, Debug)]
pub struct Stance {
    /// While it is surely down.
    pub frames: Range<usize>,
    /// When it first touches, in frames. `None` if it is down already when the animation begins.
    pub strike: Option<f32>,
    /// How fast it was falling.
    pub speed: f32,
    /// How far its sole slid over the ground before it stopped.
    pub slide: f32,
}

impl Sole {
    pub fn new(tracks: Vec<Vec<Vec3>>, rate: f32) -> Self {
        let reach = ((SMOOTHING_S * rate).round() as usize).max(1);
        Self { velocities: tracks.iter().map(|track| velocities(track, rate, reach)).collect(), tracks, rate }
    }

    fn frames(&self) -> usize {
        self.tracks[0].len()
    }

    fn count(&self, seconds: f32) -> usize {
        (seconds * self.rate).round() as usize
    }

    pub fn middle(&self, frame: usize) -> Vec3 {
        self.tracks.iter().map(|track| track[frame]).sum::<Vec3>() / self.tracks.len() as f32
    }

    fn velocity(&self, frame: usize) -> Vec3 {
        self.velocities.iter().map(|track| track[frame]).sum::<Vec3>() / self.tracks.len() as f32
    }

    /// In each frame, how far its lowest point is above the lowest that this point comes within a few strides.
    fn lifts(&self) -> Vec<f32> {
        let mut lifts = vec![f32::MAX; self.frames()];
        for track in &self.tracks {
            let depths: Vec<f32> = track.iter().map(|point| -point.y).collect();
            let floors = greatest_near(&depths, self.count(2.0));
            lifts
                .iter_mut()
                .zip(floors.iter().zip(depths))
                .for_each(|(lift, (floor, depth))| *lift = lift.min(floor - depth));
        }
        lifts
    }

    /// How the ground would have to move for this foot not to slide.
    pub fn ground(&self) -> Vec3 {
        let lifts = self.lifts();
        let (usual, low) = (mean(lifts.iter().copied()), quantile(lifts.iter().copied(), 0.3));
        let moves = || (0..self.frames()).map(|frame| (lifts[frame], level(self.velocity(frame))));
        let backward =
            moves().map(|(lift, velocity)| (usual - lift) * velocity).sum::<Vec3>().normalize_or_zero();
        backward
            * quantile(
                moves().filter(|(lift, _)| *lift <= low).map(|(_, velocity)| velocity.dot(backward)),
                0.6,
            )
            .max(0.0)
    }

    fn still_frames(&self) -> Vec<bool> {
        let slowest =
            |frame: usize| self.velocities.iter().map(|track| track[frame].length()).fold(f32::MAX, f32::min);
        let speeds: Vec<f32> = (0..self.frames()).map(slowest).collect();
        let swings = greatest_near(&speeds, self.count(SWING_S));
        speeds.iter().zip(swings).map(|(&speed, swing)| speed < STILL.max(STILL_SHARE * swing)).collect()
    }

    fn carried_frames(&self, ground: Vec3) -> Vec<bool> {
        let lifts = self.lifts();
        let highest = greatest_near(&lifts, self.count(2.0));
        let is_carried =
            |frame: usize| self.velocity(frame).dot(ground) > BACKWARD_SHARE * ground.length_squared();
        (0..self.frames())
            .map(|frame| lifts[frame] <= LOW_SHARE * highest[frame] && is_carried(frame))
            .collect()
    }

    /// `ground` is its velocity, which is zero unless the figure walks on the spot.
    pub fn stances(&self, ground: Vec3) -> Vec<Stance> {
        let is_down = if ground == Vec3::ZERO { self.still_frames() } else { self.carried_frames(ground) };
        let mut spans: Vec<Range<usize>> = Vec::new();
        for run in runs(&is_down)
            .into_iter()
            .filter(|run| run.len() >= self.count(LEAST_STANCE_S) && !self.is_hovering(run))
        {
            match spans.last_mut() {
                Some(last) if !self.is_step(last.end - 1, run.start, ground) => last.end = run.end,
                _ => spans.push(run),
            }
        }
        let stance = |(index, frames): (usize, &Range<usize>)| {
            let lifted = index.checked_sub(1).map_or(0, |before| spans[before].end);
            self.stance(lifted, frames.clone(), ground)
        };
        spans.iter().enumerate().map(stance).collect()
    }

    /// At the top of a jump or a high step, a foot is still for a moment too.
    fn is_hovering(&self, run: &Range<usize>) -> bool {
        let height = self.middle((run.start + run.end) / 2).y;
        let soon = self.count(0.3);
        let lowest = |frames: Range<usize>| frames.map(|frame| self.middle(frame).y).fold(f32::MAX, f32::min);
        let (before, after) = (
            lowest(run.start.saturating_sub(soon)..run.start),
            lowest(run.end..self.frames().min(run.end + soon)),
        );
        run.len() < self.count(HOVERING_S) && before.max(after) < height - 0.5 * LEAST_LIFT
    }

    fn is_step(&self, lifted: usize, landed: usize, ground: Vec3) -> bool {
        let carried = ground * (landed - lifted) as f32 / self.rate;
        let stride = self
            .tracks
            .iter()
            .map(|track| track[landed].distance(track[lifted] + carried))
            .fold(f32::MAX, f32::min);
        let rise = |track: &Vec<Vec3>| {
            track[lifted..landed]
                .iter()
                .map(|point| point.y - track[landed].y.max(track[lifted].y))
                .fold(0.0, f32::max)
        };
        let lift = self.tracks.iter().map(rise).fold(f32::MAX, f32::min);
        // On the spot, an animator may let a foot that is down pause, which is no stride.
        let heights = || (lifted..=landed).map(|frame| self.middle(frame).y);
        let keeps_height = heights().fold(f32::MIN, f32::max) - heights().fold(f32::MAX, f32::min) < LYING;
        let has_strode = stride > LEAST_STRIDE && (ground == Vec3::ZERO || !keeps_height);
        landed - lifted > self.count(LEAST_SWING_S) && (has_strode || lift > LEAST_LIFT)
    }

    /// How far each point is, in `frame`, above where it rests during a stance.
    fn clearances(&self, frame: usize, down: &Range<usize>) -> impl Iterator<Item = f32> {
        let early = down.start..down.end.min(down.start + self.count(0.3).max(1));
        let resting =
            move |track: &[Vec3]| track[early.clone()].iter().map(|point| point.y).fold(f32::MAX, f32::min);
        self.tracks.iter().map(move |track| track[frame].y - resting(track))
    }

    /// A foot's speed fades a little before it strikes, and it falls fastest a little after, as it rolls flat. The strike
    /// is taken half way between the two.
    fn stance(&self, lifted: usize, frames: Range<usize>, ground: Vec3) -> Stance {
        let earliest = frames.start.saturating_sub(self.count(FALLING_S[0])).max(lifted);
        let latest = (frames.start + self.count(FALLING_S[1])).min(frames.end - 1);
        let fall = |frame: usize| -self.velocity(frame).y;
        let fastest = (earliest..=latest).max_by(|&a, &b| fall(a).total_cmp(&fall(b))).unwrap_or(earliest);
        let slowed = (frames.start as f32 - 0.5).max(0.0);
        let between = if fall(fastest) > STILL { 0.5 * (slowed + fastest as f32) } else { slowed };
        let is_high = |&frame: &usize| self.clearances(frame, &frames).all(|height| height > TOUCHING);
        let strike = between.max((earliest..=latest).rfind(is_high).map_or(0.0, |high| high as f32 + 0.5));

        let is_lying = |&frame: &usize| self.clearances(frame, &frames).all(|height| height.abs() < LYING);
        let before = frames.start.saturating_sub(self.count(SWING_S)).max(lifted)..frames.start;
        let slide = before
            .rev()
            .take_while(is_lying)
            .map(|frame| level(self.velocity(frame) - ground).length())
            .sum::<f32>();
        // A foot that only trembles as the animation begins has stood there before.
        let has_arrived = lifted > 0
            || (frames.start > 0
                && self.tracks.iter().any(|track| track[0].distance(track[latest]) > LEAST_LIFT));
        let strike = has_arrived.then_some(strike);
        Stance { frames, strike, speed: fall(fastest).max(0.0), slide: slide / self.rate }
    }
}
