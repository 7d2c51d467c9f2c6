//! An animation in metres and seconds with y up, and what it can touch.

use super::vector::{across, add, bounds, length, scaled, sub};
use super::{flight, floor};
use crate::movement::MAX_SECONDS;
use crate::setup::{Axis, Floor, Params, Shape};
use anyhow::{Result, ensure};
use rustle_dsp::quantiles;
use rustle_files::animation::{Animation, Clock, Point};

const USUAL_FRAME_RATE: f64 = 24.0;
/// A bounce lower than this lasts under 57 ms, which is too short to follow at 24 frames a second.
const LEAST_REACH: f32 = 0.004;
/// A rope's area is less than this share of the square of its size.
const THIN: f32 = 0.06;

/// Fewer bare points than this are things of their own. Up to the second, each makes its own contacts.
const LEAST_CHAIN: usize = 6;
const MOST_LOOSE: usize = 32;
/// A body is at rest if no vertex is this far from where it is within the time, before or after.
const STIR: (f32, f64) = (0.003, 0.15);

pub struct Body {
    pub mesh: Animation,
    pub times_s: Vec<f64>,
    pub edges: Vec<[u32; 2]>,
}

pub struct Scene {
    pub body: Body,
    pub collider: Option<Body>,
    /// Its height.
    pub floor: Option<f32>,
    pub reach: f32,
    /// How coarsely its file rounds positions, or zero.
    pub rounding: f32,
    pub is_rope: bool,
}

fn times_s(mesh: &Animation, frame_rate: f32) -> Vec<f64> {
    let rate = if frame_rate > 0.0 { frame_rate.into() } else { USUAL_FRAME_RATE };
    let time_s = |(frame, &stamp): (usize, &f64)| match mesh.clock {
        Clock::Frames => stamp / rate,
        Clock::NominalSeconds if frame_rate > 0.0 => frame as f64 / rate,
        _ => stamp,
    };
    let times_s: Vec<f64> = mesh.stamps.iter().enumerate().map(time_s).collect();
    // Even times that were rounded to a millisecond are made even again.
    let step_s = (times_s[times_s.len() - 1] - times_s[0]) / (times_s.len() - 1).max(1) as f64;
    let even: Vec<f64> = (0..times_s.len()).map(|frame| times_s[0] + step_s * frame as f64).collect();
    if step_s > 0.003 && times_s.iter().zip(&even).all(|(a, b)| (a - b).abs() < 0.0011) {
        even
    } else {
        times_s
    }
}

/// The axis that things fall along, or else the only one that they keep flat against.
fn up_axis(mesh: &Animation, times_s: &[f64]) -> Axis {
    let middle = |frame: usize| {
        scaled(mesh.frame(frame).iter().copied().fold([0.0; 3], add), (mesh.points() as f32).recip())
    };
    // At a high frame rate, rounding would swamp the acceleration.
    let stride = ((times_s.len() as f64 / (times_s[times_s.len() - 1] - times_s[0]) / 60.0) as usize).max(1);
    let track: Vec<(f64, Point)> =
        (0..times_s.len()).step_by(stride).map(|frame| (times_s[frame], middle(frame))).collect();
    let step = |a: &(f64, Point), b: &(f64, Point)| length(sub(a.1, b.1));
    let least_step = 0.05 * track.array_windows().map(|[a, b]| step(a, b)).fold(0.0, f32::max);
    let [y, z] = [1, 2].map(|axis| {
        let moves = |a: &(f64, Point), b: &(f64, Point)| (a.1[axis] - b.1[axis]).abs() > least_step;
        let moving = track.array_windows().filter(|[a, b, c]| moves(a, b) && moves(b, c));
        let pulls: Vec<f32> = moving
            .map(|near: &[_; 3]| {
                flight::acceleration(near.map(|(time_s, point)| (time_s, point[axis].into()))) as f32
            })
            .collect();
        // Falling is steady, where swaying goes both ways.
        if pulls.len() < 3 { 0.0 } else { -quantiles(pulls, [0.65])[0] }
    });
    let [low, high] = bounds(&mesh.positions);
    let [wide, long, high] = sub(high, low);
    let is_flat = high < 1e-3 * wide.min(long) && (mesh.points() == 1 || !mesh.faces.is_empty()) && y < 1.0;
    if z > 1.0f32.max(4.0 * y) || is_flat { Axis::Z } else { Axis::Y }
}

/// The power of ten that positions are rounded to, in metres, if that is from a millimetre to a centimetre.
fn rounding(mesh: &Animation, metres: f32) -> f32 {
    let fits = |&unit: &f32| {
        mesh.positions.as_flattened().iter().all(|x| (x / unit - (x / unit).round()).abs() < 0.01)
    };
    let units =
        [10.0, 1.0, 0.1, 0.01, 0.001].into_iter().filter(|unit| (0.0002..0.011).contains(&(unit * metres)));
    units.filter(fits).map(|unit| unit * metres).next().unwrap_or(0.0)
}

impl Body {
    pub fn new(mesh: Animation, times_s: Vec<f64>) -> Self {
        let sides = mesh.faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut edges: Vec<_> =
            sides.chain(mesh.lines.iter().copied()).map(|[a, b]| [a.min(b), a.max(b)]).collect();
        edges.sort_unstable();
        edges.dedup();
        // Bare points are a chain.
        if edges.is_empty() {
            edges.extend((1..mesh.points() as u32).map(|point| [point - 1, point]));
        }
        Self { mesh, times_s, edges }
    }

    fn size(&self) -> f32 {
        let [low, high] = bounds(self.mesh.frame(0));
        length(sub(high, low))
    }

    fn is_bare(&self) -> bool {
        self.mesh.faces.is_empty() && self.mesh.lines.is_empty()
    }

    /// Whether it moves around this time by more than a simulator's or a tracker's jitter.
    fn stirs(&self, time_s: f64, most_jitter: f32) -> bool {
        let at =
            |time_s: f64| self.times_s.partition_point(|&other| other < time_s).min(self.times_s.len() - 1);
        let (frame, others) = (at(time_s), [-1.0, -0.37, 0.37, 1.0].map(|share| at(time_s + share * STIR.1)));
        [frame.saturating_sub(1)].into_iter().chain(others).filter(|&other| other != frame).any(|other| {
            self.mesh
                .frame(frame)
                .iter()
                .zip(self.mesh.frame(other))
                .any(|(&a, &b)| length(sub(a, b)) > most_jitter)
        })
    }

    fn looks_like_rope(&self) -> bool {
        let area: f32 =
            self.mesh.faces.iter().map(|&face| 0.5 * length(across(self.mesh.frame(0), face))).sum();
        self.mesh.points() >= if self.is_bare() { LEAST_CHAIN } else { 3 }
            && area < THIN * self.size().powi(2)
    }
}

impl Scene {
    pub fn new(mesh: Animation, collider: Option<Animation>, settings: &Params) -> Result<Self> {
        let own_s = times_s(&mesh, settings.frame_rate);
        let length_s = own_s[own_s.len() - 1];
        ensure!(own_s.len() > 1 && length_s >= 1e-3, "it is too short to have any movement");
        ensure!(length_s <= MAX_SECONDS, "it lasts {length_s:.0} s, and the limit is {MAX_SECONDS} s");
        let up = settings.up_axis().unwrap_or_else(|| up_axis(&mesh, &own_s));
        let metres = settings.unit_m().or(mesh.metres).unwrap_or(1.0);
        let rounding = rounding(&mesh, metres);
        let body = |mut mesh: Animation| {
            let upright = |[x, y, z]: Point| match up {
                Axis::X => [-y, x, z],
                Axis::Y => [x, y, z],
                Axis::Z => [x, z, -y],
            };
            mesh.positions.iter_mut().for_each(|point| *point = scaled(upright(*point), metres));
            let times_s = times_s(&mesh, settings.frame_rate);
            Body::new(mesh, times_s)
        };
        let (body, collider) = (body(mesh), collider.map(body));
        let is_rope = settings.shape().map_or_else(|| body.looks_like_rope(), |shape| shape == Shape::Rope);
        let size = if are_loose(&body, is_rope) { 0.0 } else { body.size() };
        let reach = if settings.reach > 0.0 {
            settings.reach / 1e3
        } else {
            LEAST_REACH.max(1.5 * rounding).max(0.01 * size)
        };
        let floor = match settings.floor() {
            Floor::Auto if collider.is_none() => {
                let heights: Vec<f32> =
                    (0..own_s.len()).map(|frame| bounds(body.mesh.frame(frame))[0][1]).collect();
                floor::is_met(&own_s, &heights).then(|| floor::height(&own_s, &heights))
            }
            Floor::Height => Some(settings.floor_height * metres),
            _ => None,
        };
        Ok(Self { body, collider, floor, reach, rounding, is_rope })
    }

    /// Its points are separate things, such as balls or feet.
    pub fn is_loose(&self) -> bool {
        are_loose(&self.body, self.is_rope)
    }

    pub fn is_at_rest(&self, time_s: f64) -> bool {
        !self
            .collider
            .iter()
            .chain([&self.body])
            .any(|body| body.stirs(time_s, STIR.0.min(0.75 * self.reach)))
    }
}

fn are_loose(body: &Body, is_rope: bool) -> bool {
    !is_rope && body.is_bare() && body.mesh.points() <= MOST_LOOSE
}
