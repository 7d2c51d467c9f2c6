//! Joints or markers that move, whichever file they came from.

use anyhow::{Result, ensure};
use glam::Vec3;

pub const MAX_JOINTS: usize = 2000;
/// Joints times frames.
pub const MAX_POSITIONS: usize = 40_000_000;
pub const MAX_SECONDS: f64 = 3600.0;
/// Further out than this, squares of distances would overflow.
const MAX_COORDINATE: f32 = 1e9;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Figure {
    /// Each is different, and none is empty.
    pub names: Vec<String>,
    /// A parent comes before its children. Markers have none.
    pub parents: Vec<Option<usize>>,
    /// Frames in a second.
    pub rate: f64,
    /// By frame, then by joint.
    pub positions: Vec<Vec3>,
    /// What the format says is up. The movement has the last word.
    pub up: Vec3,
    /// The name of its clip, if the file has several.
    pub clip: String,
    /// The file or its format's rules say so, and not only custom.
    pub(crate) is_up_stated: bool,
    /// What a laboratory measured with it.
    pub(crate) plates: Vec<Plate>,
    pub(crate) strikes: Vec<Strike>,
}

/// A force plate's vertical force, from the first frame on.
#[derive(Clone, Debug)]
pub(crate) struct Plate {
    pub rate: f64,
    pub forces: Vec<f32>,
}

/// A foot strike that someone labelled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strike {
    pub time_s: f64,
    pub is_left: Option<bool>,
}

/// Refuses, before anything is made, what would be too large.
pub(crate) fn check_size(joints: usize, frames: usize, rate: f64) -> Result<()> {
    ensure!((1.0..=10_000.0).contains(&rate), "its frame rate is impossible");
    ensure!(joints > 0, "it has no joints or markers");
    ensure!(frames > 1, "it has no animation");
    ensure!(joints <= MAX_JOINTS, "it has {joints} joints, and the limit is {MAX_JOINTS}");
    let seconds = (frames - 1) as f64 / rate;
    ensure!(seconds <= MAX_SECONDS, "it lasts {seconds:.0} s, and the limit is {MAX_SECONDS} s");
    ensure!(
        joints * frames <= MAX_POSITIONS,
        "it has {joints} joints in {frames} frames, and the limit is {MAX_POSITIONS} positions in all"
    );
    Ok(())
}

impl Figure {
    /// Joints with no name, or with another's, are called after their numbers.
    pub fn new(
        mut names: Vec<String>,
        parents: Vec<Option<usize>>,
        rate: f64,
        positions: Vec<Vec3>,
    ) -> Result<Self> {
        check_size(names.len(), positions.len() / names.len().max(1), rate)?;
        let is_tree =
            parents.iter().enumerate().all(|(joint, parent)| parent.is_none_or(|parent| parent < joint));
        ensure!(
            is_tree && parents.len() == names.len() && positions.len().is_multiple_of(names.len()),
            "its joints are damaged"
        );
        if let Some(place) =
            positions.iter().position(|point| !point.abs().cmplt(Vec3::splat(MAX_COORDINATE)).all())
        {
            anyhow::bail!(
                "frame {} is damaged: joint {} has no usable position",
                place / names.len() + 1,
                place % names.len() + 1
            );
        }
        let mut taken = std::collections::HashSet::new();
        for (joint, name) in names.iter_mut().enumerate() {
            *name = rustle_files::text::excerpt(name.rsplit([':', '|']).next().unwrap_or_default().trim());
            if name.is_empty() || !taken.insert(name.clone()) {
                *name = format!("{} {joint}", if name.is_empty() { "joint" } else { name.as_str() });
            }
        }
        Ok(Self { names, parents, rate, positions, up: Vec3::Y, ..Self::default() })
    }

    pub fn joints(&self) -> usize {
        self.names.len()
    }

    pub fn frames(&self) -> usize {
        self.positions.len() / self.joints()
    }

    pub fn frame(&self, index: usize) -> &[Vec3] {
        &self.positions[index * self.joints()..][..self.joints()]
    }

    pub fn seconds(&self) -> f64 {
        (self.frames() - 1) as f64 / self.rate
    }

    /// Whether it is a skeleton, and not markers.
    pub fn has_bones(&self) -> bool {
        self.parents.iter().any(Option::is_some)
    }

    /// One joint in every frame.
    pub(crate) fn track(&self, joint: usize) -> Vec<Vec3> {
        self.positions.iter().skip(joint).step_by(self.joints()).copied().collect()
    }

    /// Its parent, and so on up.
    pub(crate) fn ancestors(&self, joint: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parents[joint], |&parent| self.parents[parent])
    }
}
