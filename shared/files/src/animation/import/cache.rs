//! Point caches: PC2, which is little-endian, and MDD, which is big-endian and has a time for each frame.

use super::obj;
use crate::animation::{Animation, Clock, MAX_POSITIONS, Point, check_size, is_possible};
use crate::disk::{self, has_extension};
use anyhow::{Result, bail, ensure};
use std::path::Path;

const PC2: &[u8] = b"POINTCACHE2\0";
const LIMIT_MB: u64 = (13 * MAX_POSITIONS as u64) >> 20;

pub fn read(path: &Path) -> Result<Animation> {
    let head = disk::head(path);
    if !head.is_empty() {
        ensure!(head.starts_with(PC2) || !has_extension(path, &["pc2"]), "this is not a PC2 point cache");
        sizes(&head)?;
    }
    parse(&disk::read(path, LIMIT_MB, "a point cache")?)
}

/// Its points and its frames.
fn sizes(bytes: &[u8]) -> Result<[usize; 2]> {
    let sizes = match (bytes.strip_prefix(PC2).map(|rest| rest.as_chunks().0), bytes.as_chunks().0) {
        (Some([_, points, _, _, frames, ..]), _) => [points, frames].map(|word| u32::from_le_bytes(*word)),
        (None, [frames, points, ..]) => [points, frames].map(|word| u32::from_be_bytes(*word)),
        _ => bail!("the cache is cut short before frame 1"),
    };
    let [points, frames] = sizes.map(|size| size as usize);
    check_size(points, frames).map(|()| [points, frames])
}

pub fn parse(bytes: &[u8]) -> Result<Animation> {
    let ([points, frames], is_pc2, words) = (sizes(bytes)?, bytes.starts_with(PC2), bytes.as_chunks::<4>().0);
    let number = |word: [u8; 4]| if is_pc2 { f32::from_le_bytes(word) } else { f32::from_be_bytes(word) };
    let rows = words.get(if is_pc2 { 8 } else { 2 + frames }..).unwrap_or_default().as_chunks::<3>().0;
    ensure!(
        rows.len() >= points * frames,
        "the cache is cut short in frame {} of {frames}",
        rows.len() / points + 1
    );
    let positions: Vec<Point> = rows[..points * frames].iter().map(|row| row.map(number)).collect();
    if let Some(index) = positions.iter().position(|point| !is_possible(point)) {
        bail!(
            "frame {} is damaged: vertex {} has no usable position",
            index / points + 1,
            index % points + 1
        );
    }
    let stride =
        Some(if is_pc2 { number(words[6]) } else { 1.0 }).filter(|stride| (1e-3..1e4).contains(stride));
    let counted =
        (Clock::Frames, (0..frames).map(|frame| frame as f64 * f64::from(stride.unwrap_or(1.0))).collect());
    let times: Vec<f64> = words[2..]
        .iter()
        .take(frames)
        .map(|&word| f64::from(number(word)) - f64::from(number(words[2])))
        .collect();
    let has_times = !is_pc2 && times.iter().all(|time| time.abs() < 1e9) && times.is_sorted_by(|a, b| a < b);
    let (clock, stamps) = if has_times { (Clock::NominalSeconds, times) } else { counted };
    Ok(Animation { stamps, clock, positions, ..Animation::default() })
}

/// Gives a cache the faces and the unit of its mesh, and its axes: Blender can write the mesh with y up and the cache with z up.
pub fn dress(cache: &mut Animation, path: &Path) -> Result<()> {
    let mesh = obj::read(path)?;
    ensure!(
        mesh.points() == cache.points(),
        "frame 1 has {} vertices, and {} has {}; if that is the collider, give the cache an OBJ of its own name",
        cache.points(),
        path.display(),
        mesh.points()
    );
    let upright = |[x, y, z]: Point| [x, z, -y];
    let miss = |turn: &dyn Fn(Point) -> Point| {
        let pairs = cache.frame(0).iter().zip(&mesh.positions);
        pairs.flat_map(|(a, b)| turn(*a).into_iter().zip(b).map(|(a, b)| (a - b).abs())).sum::<f32>()
    };
    if miss(&upright) < 0.1 * miss(&|point| point) {
        cache.positions.iter_mut().for_each(|point| *point = upright(*point));
    }
    cache.faces = mesh.faces;
    cache.lines = mesh.lines;
    cache.metres = mesh.metres;
    Ok(())
}
