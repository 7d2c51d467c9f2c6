//! Wavefront OBJ. Only vertices, faces and lines are read, and vertices keep their order.

use super::{columns, read_text};
use crate::animation::{Animation, MAX_FACES, MAX_POINTS, check_size, is_possible};
use crate::{disk, text};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

fn add_line(mesh: &mut Animation, line: &str, with_faces: bool) -> Result<()> {
    let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
    match words.next() {
        Some("v") => {
            let number =
                |word: &str| word.parse().ok().or_else(|| text::number(word).map(|(value, _)| value as f32));
            let point = [0; 3].map(|_| words.next().and_then(number).unwrap_or(f32::NAN));
            ensure!(is_possible(&point), "a vertex needs three numbers");
            mesh.positions.push(point);
        }
        Some(kind @ ("f" | "l")) if with_faces => {
            let corner = |word: &str| {
                let index: i64 = word.split('/').next()?.parse().ok()?;
                u32::try_from(if index < 0 { mesh.positions.len() as i64 + index } else { index - 1 }).ok()
            };
            let corners: Vec<u32> =
                words.map(corner).collect::<Option<_>>().context("a corner is not a vertex's number")?;
            match kind {
                "f" => {
                    mesh.faces.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]))
                }
                _ => mesh.lines.extend(corners.windows(2).map(|pair| [pair[0], pair[1]])),
            }
        }
        _ => {}
    }
    ensure!(
        mesh.positions.len() <= MAX_POINTS && mesh.faces.len().max(mesh.lines.len()) <= MAX_FACES,
        "the mesh passes the limit of {MAX_POINTS} vertices or {MAX_FACES} triangles"
    );
    Ok(())
}

/// Maya's first comment is "This file uses centimeters as units", and others write "Units: mm".
fn unit(content: &str) -> Option<f32> {
    let comments =
        content.lines().take_while(|line| !line.starts_with("v ")).filter(|line| line.starts_with('#'));
    let mut about_units = comments.map(text::words).filter(|words| text::has_any(words, "unit units"));
    about_units.find_map(|words| {
        columns::metres(words.iter().filter(|word| *word != "in" || words.last() == Some(word)))
    })
}

pub fn parse(content: &str, with_faces: bool) -> Result<Animation> {
    let mut mesh = Animation { stamps: vec![0.0], metres: unit(content), ..Animation::default() };
    for (number, line) in (1..).zip(content.replace("\\\n", " ").lines()) {
        add_line(&mut mesh, line, with_faces).with_context(|| format!("line {number}"))?;
    }
    check_size(mesh.positions.len(), 1)?;
    let corners = mesh.faces.as_flattened().iter().chain(mesh.lines.as_flattened());
    let highest = corners.max().map_or(0, |&corner| corner as usize + 1);
    ensure!(
        highest <= mesh.positions.len(),
        "a face names vertex {highest}, and there are {}",
        mesh.positions.len()
    );
    Ok(mesh)
}

pub fn read(path: &Path) -> Result<Animation> {
    disk::about(path, || parse(&read_text(path)?, true))
}

/// Takes at least one file, each with its frame's number, in order.
pub fn read_sequence(frames: &[(i64, PathBuf)], going_on: &dyn Fn() -> Result<()>) -> Result<Animation> {
    let mut animation = read(&frames[0].1)?;
    let points = animation.points();
    disk::about(&frames[0].1, || check_size(points, frames.len()))?;
    for (number, path) in &frames[1..] {
        going_on()?;
        let next = || {
            let positions = parse(&read_text(path)?, false)?.positions;
            ensure!(
                positions.len() == points,
                "it has {} vertices, and the frames before it have {points}",
                positions.len()
            );
            Ok(positions)
        };
        animation.positions.extend(next().with_context(|| format!("{}: frame {number}", path.display()))?);
        animation.stamps.push((number - frames[0].0) as f64);
    }
    Ok(animation)
}
