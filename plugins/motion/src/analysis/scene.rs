//! An animation in metres and seconds with y up, and what it can touch.

use super::contacts;
use super::vector::{across, add, bounds, length, scaled, sub};
use crate::movement::MAX_SECONDS;
use crate::settings::{METRES, Params};
use crate::{Motion, data, factory};
use anyhow::{Context, Result, bail, ensure};
use rustle_dsp::quantiles;
use rustle_files::Source;
use rustle_files::animation::{Animation, Clock, Point};
use rustle_shell::Patch;

const USUAL_FRAME_RATE: f64 = 24.0;
/// A bounce lower than this lasts under 57 ms, which is too short to follow at 24 frames a second.
const LEAST_REACH: f32 = 0.004;
/// A rope's area is less than this share of the square of its size.
const THIN: f32 = 0.06;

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
    pub is_rope: bool,
}

fn times_s(mesh: &Animation, frame_rate: f32) -> Vec<f64> {
    let rate = if frame_rate > 0.0 { frame_rate.into() } else { USUAL_FRAME_RATE };
    let time_s = |(frame, &stamp): (usize, &f64)| match mesh.clock {
        Clock::Frames => stamp / rate,
        Clock::NominalSeconds if frame_rate > 0.0 => frame as f64 / rate,
        _ => stamp,
    };
    mesh.stamps.iter().enumerate().map(time_s).collect()
}

/// The axis that things fall along, or else the only one that they keep flat against.
fn up_axis(mesh: &Animation, times_s: &[f64]) -> usize {
    let middle = |frame: usize| {
        scaled(mesh.frame(frame).iter().copied().fold([0.0; 3], add), (mesh.points() as f32).recip())
    };
    // At a high frame rate, rounding would swamp the acceleration.
    let stride = ((times_s.len() as f64 / (times_s[times_s.len() - 1] - times_s[0]) / 60.0) as usize).max(1);
    let track: Vec<(f64, Point)> =
        (0..times_s.len()).step_by(stride).map(|frame| (times_s[frame], middle(frame))).collect();
    let [y, z] = [1, 2].map(|axis| {
        let moving =
            track.array_windows().filter(|[a, b, c]| a.1[axis] != b.1[axis] && b.1[axis] != c.1[axis]);
        let pulls: Vec<f32> = moving
            .map(|near: &[_; 3]| {
                contacts::acceleration(near.map(|(time_s, point)| (time_s, point[axis].into()))) as f32
            })
            .collect();
        // Falling is steady, where swaying goes both ways.
        if pulls.len() < 3 { 0.0 } else { -quantiles(pulls, [0.65])[0] }
    });
    let [low, high] = bounds(&mesh.positions);
    let is_flat = high[2] == low[2] && high[1] > low[1] && high[0] > low[0] && mesh.points() == 1 && y < 1.0;
    if z > 1.0f32.max(4.0 * y) || is_flat { 2 } else { 1 }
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

    fn looks_like_rope(&self) -> bool {
        let area: f32 =
            self.mesh.faces.iter().map(|&face| 0.5 * length(across(self.mesh.frame(0), face))).sum();
        self.mesh.points() >= 3 && area < THIN * self.size().powi(2)
    }
}

impl Scene {
    /// `None` if its movement is only curves.
    pub fn of(patch: &Patch<Motion>) -> Result<Option<Self>> {
        let read = |source: &Source| {
            source
                .bytes()
                .and_then(|bytes| Animation::from_bytes(&bytes))
                .with_context(|| source.name().to_owned())
        };
        let settings = patch.data.settings();
        match [&patch.data.body, &patch.data.collider].map(|hash| data::source(patch, hash)) {
            [None, None] => Ok(factory::simulation(settings.animation as usize)),
            [None, Some(still)] => {
                bail!("{}: this is one frame, so it can only be the collider of an animation", still.name())
            }
            [Some(body), collider] => Self::new(read(body)?, collider.map(read).transpose()?, &settings)
                .map(Some)
                .with_context(|| body.name().to_owned()),
        }
    }

    pub fn new(mesh: Animation, collider: Option<Animation>, settings: &Params) -> Result<Self> {
        let own_s = times_s(&mesh, settings.frame_rate);
        let length_s = own_s[own_s.len() - 1];
        ensure!(own_s.len() > 1 && length_s >= 1e-3, "it is too short to have any movement");
        ensure!(length_s <= MAX_SECONDS, "it lasts {length_s:.0} s, and the limit is {MAX_SECONDS} s");
        let up = if settings.up > 0.0 { settings.up as usize % 3 } else { up_axis(&mesh, &own_s) };
        let metres =
            METRES.get((settings.units as usize).wrapping_sub(1)).copied().or(mesh.metres).unwrap_or(1.0);
        let body = |mut mesh: Animation| {
            let upright = |[x, y, z]: Point| [[-y, x, z], [x, y, z], [x, z, -y]][up];
            mesh.positions.iter_mut().for_each(|point| *point = scaled(upright(*point), metres));
            let times_s = times_s(&mesh, settings.frame_rate);
            Body::new(mesh, times_s)
        };
        let (body, collider) = (body(mesh), collider.map(body));
        let reach =
            if settings.reach > 0.0 { settings.reach / 1e3 } else { LEAST_REACH.max(0.01 * body.size()) };
        let floor = match settings.floor as usize {
            0 if collider.is_none() => {
                let heights: Vec<f32> =
                    (0..own_s.len()).map(|frame| bounds(body.mesh.frame(frame))[0][1]).collect();
                Some(contacts::floor(&own_s, &heights))
            }
            1 => Some(settings.floor_height * metres),
            _ => None,
        };
        let is_rope = if settings.body > 0.0 { settings.body > 1.0 } else { body.looks_like_rope() };
        Ok(Self { body, collider, floor, reach, is_rope })
    }
}
