//! Reads a character's file, by its extension.

mod bvh;
mod c3d;
mod fbx;
mod gltf;
mod markers;
mod rig;

use crate::Figure;
use anyhow::{Result, anyhow, bail};
use rig::Rig;
use rustle_files::animation::Animation;
use rustle_files::{disk, text};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

pub const EXTENSIONS: &[&str] = &["bvh", "gltf", "glb", "fbx", "c3d", "trc"];
/// For messages.
pub const FORMATS: &str = "BVH, glTF, GLB, FBX, C3D or TRC";
const LIMIT_MB: u64 = 512;
const KIND: &str = "an animation";

/// What moves in a file.
pub enum Body {
    /// A skeleton, or markers on one.
    Figure(Figure),
    /// Rigid objects or morph targets.
    Mesh(Animation),
}

/// The path that stands for one clip of a file: `walk.glb#Run`.
pub fn with_clip(path: &Path, clip: &str) -> PathBuf {
    let mut whole = split(path).0.into_os_string();
    whole.push(format!("#{clip}"));
    whole.into()
}

/// Without its clip.
pub fn file_of(path: &Path) -> PathBuf {
    split(path).0
}

fn split(path: &Path) -> (PathBuf, Option<String>) {
    let whole = path.to_str().filter(|whole| whole.contains('#') && !path.exists()).unwrap_or_default();
    let mut cuts = whole.match_indices('#').map(|(at, _)| (Path::new(&whole[..at]), &whole[at + 1..]));
    match cuts.find(|(file, _)| disk::has_extension(file, EXTENSIONS)) {
        Some((file, clip)) => (file.to_owned(), Some(clip.to_owned())),
        None => (path.to_owned(), None),
    }
}

pub fn is_character(path: &Path) -> bool {
    disk::has_extension(&split(path).0, EXTENSIONS) && !path.is_dir()
}

/// Other crates' readers may panic on a damaged file.
fn about<T>(path: &Path, read: impl FnOnce(&Path, Option<&str>) -> Result<T>) -> Result<T> {
    let (path, clip) = split(path);
    let guarded = || catch_unwind(AssertUnwindSafe(|| read(&path, clip.as_deref())));
    disk::about(&path, || guarded().unwrap_or_else(|_| Err(anyhow!("it is damaged"))))
}

/// `None` for a format that has one clip and no meshes.
fn open_rig(path: &Path) -> Result<Option<Box<dyn Rig>>> {
    Ok(if disk::has_extension(path, &["fbx"]) {
        Some(Box::new(fbx::Fbx::parse(&disk::read(path, LIMIT_MB, KIND)?)?))
    } else if disk::has_extension(path, &["gltf", "glb"]) {
        Some(Box::new(gltf::Gltf::read(path)?))
    } else {
        None
    })
}

fn read_plain(path: &Path, clip: Option<&str>) -> Result<Figure> {
    if let Some(clip) = clip {
        bail!("it has only one clip, and none called \"{}\"", text::excerpt(clip));
    }
    if disk::has_extension(path, &["bvh"]) {
        bvh::parse(&text::decode(&disk::read(path, LIMIT_MB, KIND)?))
    } else if disk::has_extension(path, &["c3d"]) {
        c3d::parse(&disk::read(path, LIMIT_MB, KIND)?)
    } else {
        markers::read(path)
    }
}

/// The names of its clips. There are none if its format has only one.
pub fn clips(path: &Path) -> Result<Vec<String>> {
    about(path, |path, _| Ok(open_rig(path)?.map(|rig| rig.clips()).unwrap_or_default()))
}

/// The clip that the path [names](with_clip), or else a walk, or else the first. Its errors name the file.
pub fn read(path: &Path) -> Result<Figure> {
    about(path, |path, clip| match open_rig(path)? {
        Some(rig) => rig::figure(&*rig, rig::choose(&*rig, clip)?),
        None => read_plain(path, clip),
    })
}

/// The same, but a file without a skeleton gives its meshes.
pub fn read_body(path: &Path) -> Result<Body> {
    about(path, |path, clip| {
        let Some(rig) = open_rig(path)? else { return read_plain(path, clip).map(Body::Figure) };
        let clip = rig::choose(&*rig, clip)?;
        match rig::moving_meshes(&*rig, clip)? {
            Some(mesh) => Ok(Body::Mesh(mesh)),
            None => rig::figure(&*rig, clip).map(Body::Figure),
        }
    })
}
