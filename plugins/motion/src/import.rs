//! Sorts what the user loads into a material, a body and a collider.

use crate::data::Kind;
use crate::{Motion, cloth};
use anyhow::{Result, ensure};
use rustle_character::{self as character, Body, Figure, Walk};
use rustle_core::{Job, Patch};
use rustle_files::animation::{self, Animation, Clock};
use rustle_files::{Source, audio, disk};
use std::path::{Path, PathBuf};

/// Cloth follows nothing faster, and a project is the smaller for it.
const FIGURE_RATE: f64 = 50.0;

const WORDS: &[(Kind, &[&str])] = &[
    (Kind::Contacts, &["contact", "impact", "impulsive", "impulse", "hit", "bounce", "grain"]),
    (Kind::Strokes, &["stroke", "rub", "slice", "wobble"]),
    (Kind::Friction, &["friction", "slide", "sliding"]),
    (Kind::Crumples, &["crumple", "crumpling"]),
    (Kind::Creak, &["creak", "stretch"]),
];

/// The kind that a recording's folder is called after.
fn kind(path: &Path) -> Option<Kind> {
    let folder = path.parent()?.file_name()?.to_string_lossy().to_lowercase();
    let name = folder.trim_matches(|c: char| !c.is_alphabetic()).trim_end_matches('s');
    WORDS.iter().find(|(_, words)| words.contains(&name)).map(|entry| entry.0)
}

/// An upright figure's joints, with its bones as lines.
fn joints_of(figure: &Figure) -> Animation {
    let stride = ((figure.rate / FIGURE_RATE) as usize).clamp(1, figure.frames() - 1);
    let frames = (0..figure.frames()).step_by(stride);
    // A marker is a line of no length, so that it is not taken for a link of a chain.
    let bone = |(joint, parent): (usize, &Option<usize>)| [joint as u32, parent.unwrap_or(joint) as u32];
    Animation {
        stamps: frames.clone().map(|frame| frame as f64 / figure.rate).collect(),
        clock: Clock::Seconds,
        positions: frames
            .flat_map(|frame| figure.frame(frame).iter().map(|joint| joint.to_array()))
            .collect(),
        faces: Vec::new(),
        lines: figure.parents.iter().enumerate().map(bone).collect(),
        metres: Some(1.0),
    }
}

/// What moves in a character's kind of file, and whether that is a figure. `None` if the file is of another kind.
fn read_character(path: &Path) -> Result<Option<(Animation, bool)>> {
    if disk::has_extension(path, &["trc"]) {
        // Markers may be on anything. They are a person's only if they walk.
        let (walk, _) = rustle_files::notes::gather(|| Walk::new(character::read(path)?, &[], true));
        return Ok(walk.ok().filter(|walk| walk.limbs.len() > 1).map(|walk| (joints_of(&walk.figure), true)));
    }
    if !character::is_character(path) {
        return Ok(None);
    }
    Ok(Some(match character::read_body(path)? {
        Body::Mesh(mesh) => (mesh, false),
        Body::Figure(figure) => (joints_of(&character::upright(figure)), true),
    }))
}

pub fn take_in(patch: &mut Patch<Motion>, paths: &[PathBuf], job: &Job) -> Result<()> {
    let (mut meshes, mut recordings, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for path in paths {
        if let Some((animation, is_figure)) = read_character(path)? {
            found.push((path.clone(), animation, is_figure));
            continue;
        }
        let within = if animation::is_animation(path) { vec![path.clone()] } else { animation::within(path) };
        if !animation::is_animation(path) {
            recordings.extend(audio::find_beside(path, &within)?);
        }
        meshes.extend(within);
        if path.is_dir() {
            patch.name_after(path);
        }
    }
    let others = animation::read_all(&meshes, &|| Ok(job.report(0.0)?))?;
    found.extend(others.into_iter().map(|(path, mesh)| (path, mesh, false)));
    ensure!(found.len() <= 2, "{}: at most a body and one collider can be loaded", found[2].0.display());
    found.sort_by_key(|(_, mesh, _)| (mesh.stamps.len() == 1, mesh.is_still()));
    for (index, (path, mesh, is_figure)) in found.into_iter().enumerate() {
        let bytes = if is_figure { [cloth::MAGIC, &mesh.to_bytes()].concat() } else { mesh.to_bytes() };
        let source = Source::from_bytes(&path.file_name().unwrap_or_default().to_string_lossy(), bytes);
        let is_body = index == 0 && mesh.stamps.len() > 1;
        let role = if is_body { &mut patch.data.body } else { &mut patch.data.collider };
        let old = role.replace(source.hash().to_owned());
        patch.sources.retain(|other| Some(other.hash()) != old.as_deref());
        patch.sources.push(source);
        patch.data.movement = None;
        patch.name_after(&path);
    }
    let known = patch.sources.len();
    patch.add_recordings(&recordings, job)?;
    let kinds = patch.sources[known..].iter().zip(&recordings);
    patch.data.kinds.extend(kinds.filter_map(|(source, path)| Some((source.hash().to_owned(), kind(path)?))));
    Ok(())
}
