//! Finds which files make up an animation, and reads them.

mod cache;
mod columns;
mod obj;
mod sequence;
mod table;
mod tracks;

use super::{Animation, EXTENSIONS, FORMATS};
use crate::disk::{self, has_extension};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

const TEXT_LIMIT_MB: u64 = 256;

fn read_text(path: &Path) -> Result<String> {
    disk::read_text(path, TEXT_LIMIT_MB, &format!("an animation in text (Motion reads {FORMATS})"))
}

/// A table of positions, with the name of each point. The caller names the file.
pub fn read_markers(path: &Path) -> Result<(Animation, Vec<String>)> {
    table::parse(&read_text(path)?)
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
            (disk::about(&path, || read_markers(&path))?.0, vec![])
        } else if let Some(cache) = namesakes().find(is_cache) {
            let named = namesakes().find(is_mesh);
            let mut animation = disk::about(cache, || cache::read(cache))?;
            let mesh = named.or(left.iter().find(is_mesh));
            mesh.map(|mesh| disk::about(cache, || cache::dress(&mut animation, mesh))).transpose()?;
            (animation, mesh.into_iter().chain([cache]).cloned().collect())
        } else {
            let siblings = |all: &[PathBuf]| -> Vec<PathBuf> {
                all.iter()
                    .filter(is_mesh)
                    .filter(|other| sequence::are_siblings(&path, other))
                    .cloned()
                    .collect()
            };
            let frames = match siblings(&left) {
                given if given.is_empty() => vec![(0, path.clone())],
                given if given.len() > 1 || !path.is_file() => sequence::in_order(given),
                given if paths.len() > 1 && is_blenders_copy(&path) => sequence::in_order(given),
                given => sequence::in_order([given, siblings(&beside)].concat()),
            };
            (obj::read_sequence(&frames, going_on)?, frames.into_iter().map(|frame| frame.1).collect())
        };
        let used: std::collections::HashSet<_> = used.iter().chain([&path]).collect();
        left.retain(|other| !used.contains(other));
        found.push((paths.iter().position(|given| used.contains(given)), (path.clone(), animation)));
    }
    found.sort_by_key(|(place, _)| *place);
    Ok(found.into_iter().map(|(_, named)| named).collect())
}
