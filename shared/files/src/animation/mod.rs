//! Points that move: OBJ sequences, point caches and tables of positions.

mod cache;
mod obj;
mod packed;
mod table;

use crate::{disk, text};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

pub const EXTENSIONS: &[&str] = &["obj", "pc2", "mdd", "csv", "tsv", "txt"];
pub const MAX_POINTS: usize = 1_000_000;
/// Points times frames.
pub const MAX_POSITIONS: usize = 40_000_000;
pub const MAX_FRAMES: usize = 1_000_000;
const MAX_FACES: usize = 4 * MAX_POINTS;
/// Further out than this, squares of distances would overflow.
const MAX_COORDINATE: f32 = 1e9;
const TEXT_LIMIT_MB: u64 = 256;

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

fn has_extension(path: &Path, any: &[&str]) -> bool {
    path.extension().is_some_and(|own| any.iter().any(|end| own.eq_ignore_ascii_case(end)))
}

pub fn is_animation(path: &Path) -> bool {
    has_extension(path, EXTENSIONS) && !path.is_dir()
}

/// The meshes and caches directly in a folder, in order of name.
pub fn within(folder: &Path) -> Vec<PathBuf> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder }.read_dir();
    let names = listed.into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut paths: Vec<_> = names
        .filter(|name| !name.as_encoded_bytes().starts_with(b"."))
        .map(|name| folder.join(name))
        .filter(|path| has_extension(path, &EXTENSIONS[..3]))
        .collect();
    paths.sort();
    paths
}

fn read_text(path: &Path) -> Result<String> {
    Ok(text::decode(&disk::read(path, TEXT_LIMIT_MB, "an animation in text")?))
}

/// A file without the number at the end of its name, and that number.
fn numbered(path: &Path) -> (PathBuf, Option<u64>) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    (
        path.with_file_name(format!("{name}#")),
        stem[name.len()..].parse().ok().filter(|&number| number < 1 << 50),
    )
}

/// Blender calls copies of an object `Cube.001` and `Cube.002`.
fn is_blenders_copy(path: &Path) -> bool {
    Path::new(path.file_stem().unwrap_or_default()).extension().is_some_and(|number| number.len() == 3)
}

/// The animations that these files make up, in their order, each with the file that names it. A cache takes the OBJ of its name,
/// and one frame of a sequence brings the others from its folder. `going_on` is asked between files.
pub fn read_all(paths: &[PathBuf], going_on: &dyn Fn() -> Result<()>) -> Result<Vec<(PathBuf, Animation)>> {
    let is_mesh = |path: &&PathBuf| has_extension(path, &["obj"]);
    let is_cache = |path: &&PathBuf| has_extension(path, &["pc2", "mdd"]);
    let (mut left, mut found) = (paths.to_vec(), Vec::new());
    while let Some(path) = left.iter().find(is_cache).or(left.first()).cloned() {
        ensure!(found.len() < 2, "{}: at most a body and one collider can be loaded", path.display());
        let beside = within(path.parent().unwrap_or(&path));
        let namesakes = || left.iter().chain(&beside).filter(|other| other.file_stem() == path.file_stem());
        let (animation, used) = if !has_extension(&path, &EXTENSIONS[..3]) {
            (disk::about(&path, || table::parse(&read_text(&path)?))?, vec![])
        } else if let Some(cache) = namesakes().find(is_cache) {
            let named = namesakes().find(is_mesh);
            let mut animation = disk::about(cache, || cache::read(cache))?;
            let mesh = named.or(left.iter().find(is_mesh));
            mesh.map(|mesh| disk::about(cache, || cache::dress(&mut animation, mesh))).transpose()?;
            (animation, mesh.into_iter().chain([cache]).cloned().collect())
        } else {
            let (name, number) = numbered(&path);
            let frames = |all: &[PathBuf]| -> Vec<_> {
                let frame = |other: &PathBuf| {
                    Some((numbered(other).1.filter(|_| numbered(other).0 == name)?, other.clone()))
                };
                all.iter().filter(is_mesh).filter_map(frame).collect()
            };
            let mut frames = match (number, frames(&left)) {
                (None, _) => vec![(0, path.clone())],
                (_, given) if given.len() > 1 || !path.is_file() => given,
                (_, given) if paths.len() > 1 && is_blenders_copy(&path) => given,
                (_, given) => [given, frames(&beside)].concat(),
            };
            frames.sort();
            frames.dedup_by_key(|frame| frame.0);
            (obj::read_sequence(&frames, going_on)?, frames.into_iter().map(|frame| frame.1).collect())
        };
        let used: std::collections::HashSet<_> = used.iter().chain([&path]).collect();
        left.retain(|other| !used.contains(other));
        found.push((paths.iter().position(|given| used.contains(given)), (path.clone(), animation)));
    }
    found.sort_by_key(|(place, _)| *place);
    Ok(found.into_iter().map(|(_, named)| named).collect())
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
