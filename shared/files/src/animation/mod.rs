//! Points that move: OBJ sequences, point caches and tables of positions.

#[cfg(feature = "disk")]
mod import;
mod packed;

use anyhow::{Result, ensure};
#[cfg(feature = "disk")]
pub use import::{is_animation, read_all, read_markers, within};

pub const EXTENSIONS: &[&str] = &["obj", "pc2", "mdd", "csv", "tsv", "txt", "trc", "chan"];
/// For messages.
pub const FORMATS: &str =
    "OBJ sequences, PC2, MDD, glTF, FBX, BVH, C3D, or tables of positions in CSV, TRC or other text";
pub const MAX_POINTS: usize = 1_000_000;
/// Points times frames.
pub const MAX_POSITIONS: usize = 40_000_000;
pub const MAX_FRAMES: usize = 1_000_000;
#[cfg(feature = "disk")]
const MAX_FACES: usize = 4 * MAX_POINTS;
/// Further out than this, squares of distances would overflow.
const MAX_COORDINATE: f32 = 1e9;

pub type Point = [f32; 3];

/// What an animation's stamps count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Clock {
    #[default]
    Frames,
    Seconds,
    /// Seconds that an exporter worked out from a frame rate, which may be the wrong one.
    NominalSeconds,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Animation {
    /// One for each frame. They rise.
    pub stamps: Vec<f64>,
    pub clock: Clock,
    /// By frame, then by point.
    pub positions: Vec<Point>,
    pub faces: Vec<[u32; 3]>,
    pub lines: Vec<[u32; 2]>,
    /// The length of its unit, if the file says.
    pub metres: Option<f32>,
}

fn check_size(points: usize, frames: usize) -> Result<()> {
    ensure!(points > 0 && frames > 0, "it has no vertices");
    ensure!(
        points <= MAX_POINTS && frames <= MAX_FRAMES && points * frames <= MAX_POSITIONS,
        "it has {points} vertices in {frames} frames, and the limit is {MAX_POINTS} of either and {MAX_POSITIONS} positions in all"
    );
    Ok(())
}

fn is_possible(point: &Point) -> bool {
    point.iter().all(|x| x.abs() < MAX_COORDINATE)
}

impl Animation {
    pub fn points(&self) -> usize {
        self.positions.len() / self.stamps.len()
    }

    pub fn is_still(&self) -> bool {
        self.positions.chunks(self.points()).all(|frame| frame == self.frame(0))
    }

    pub fn frame(&self, index: usize) -> &[Point] {
        &self.positions[index * self.points()..][..self.points()]
    }
}
