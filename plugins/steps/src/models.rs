//! The factory's surfaces and grounds, which all instances share. `training/factory/steps.py` trains them.

use crate::choice::Choice;
use crate::ground::Ground;
use crate::surface::Surface;
use anyhow::{Context, Result};
use rustle_neural::ModelFile;
use std::sync::OnceLock;

/// The files in `models/steps`, as build.rs has compressed them.
macro_rules! models {
    ($folder:literal: $($name:literal),*) => {
        [$(include_bytes!(concat!(env!("OUT_DIR"), "/", $folder, $name, ".onnx"))),*]
    };
}

/// In the order of Surface's choices. They have no events, and are never refitted: stored projects play them.
static SURFACE_FILES: [&[u8]; 9] =
    models!("": "concrete", "wood", "metal", "gravel", "grass", "dirt", "snow", "carpet", "water");
/// In the order of Ground's choices.
static GROUND_FILES: [&[u8]; 16] = models!("grounds/": "rock", "tile", "wood", "metal", "metal-2", "carpet", "gravel", "sand", "dirt", "mud", "grass", "leaves", "snow", "hard-snow", "water", "water-2");

/// Without them, the linker leaves their files out.
pub const HAS_SURFACES: bool = cfg!(feature = "surfaces");

static SURFACES: [OnceLock<Surface>; 9] = [const { OnceLock::new() }; 9];
static GROUNDS: [OnceLock<Ground>; 16] = [const { OnceLock::new() }; 16];

fn expanded(file: &[u8]) -> Vec<u8> {
    miniz_oxide::inflate::decompress_to_vec(file).expect("build.rs has compressed it")
}

fn fill<T>(place: &OnceLock<T>, file: &[u8], read: fn(&ModelFile) -> Result<T>) -> Result<()> {
    if place.get().is_none() {
        let model =
            read(&ModelFile::parse(&expanded(file))?).context("a factory surface cannot be loaded")?;
        place.get_or_init(|| model);
    }
    Ok(())
}

/// Loads what a choice plays, unless that has been done.
pub fn load(choice: Choice) -> Result<()> {
    if let Choice::Surface(index) = choice
        && HAS_SURFACES
    {
        fill(&SURFACES[index], SURFACE_FILES[index], Surface::from_file)?;
    }
    let index = choice.ground().unwrap_or_default();
    fill(&GROUNDS[index], GROUND_FILES[index], Ground::from_file)
}

/// A host can automate any of them in at any time.
pub fn load_all() -> Result<()> {
    (0..SURFACES.len()).map(Choice::Surface).chain((0..GROUNDS.len()).map(Choice::Ground)).try_for_each(load)
}

pub fn ground(choice: Choice) -> &'static Ground {
    GROUNDS[choice.ground().unwrap_or_default()].get().expect("a ground is loaded before it is played")
}

pub fn surface(index: usize) -> &'static Surface {
    SURFACES[index].get().expect("a surface is loaded before it is played")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_passes_the_trial_run_that_loading_it_leaves_out() {
        for file in SURFACE_FILES.iter().chain(&GROUND_FILES) {
            Ground::load(&expanded(file)).unwrap();
        }
    }
}
