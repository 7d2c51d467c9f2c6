//! Sorts what the user loads into a material, a body and a collider.

use crate::Motion;
use crate::data::Kind;
use anyhow::Result;
use rustle_core::{Job, Patch};
use rustle_files::{Source, animation, audio};
use std::path::{Path, PathBuf};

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

pub fn take_in(patch: &mut Patch<Motion>, paths: &[PathBuf], job: &Job) -> Result<()> {
    let (mut meshes, mut recordings) = (Vec::new(), Vec::new());
    for path in paths {
        let within = if animation::is_animation(path) { vec![path.clone()] } else { animation::within(path) };
        match audio::find(path) {
            Ok(found) if path.is_dir() || within.is_empty() => recordings.extend(found),
            Err(error) if within.is_empty() => return Err(error),
            _ => {}
        }
        meshes.extend(within);
        if path.is_dir() {
            patch.name_after(path);
        }
    }
    let mut found = animation::read_all(&meshes, &|| Ok(job.report(0.0)?))?;
    found.sort_by_key(|(_, mesh)| (mesh.stamps.len() == 1, mesh.is_still()));
    for (index, (path, mesh)) in found.into_iter().enumerate() {
        let source =
            Source::from_bytes(&path.file_name().unwrap_or_default().to_string_lossy(), mesh.to_bytes());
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
