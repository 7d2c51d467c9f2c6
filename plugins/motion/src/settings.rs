//! What is set in the patch, since changing it means new analysis.

use crate::{Motion, data};
use rustle_shell::{Param, Patch};

pub const MATERIALS: &[&str] = &["cloth", "paper", "foil", "plastic", "rubber", "rope", "ball", "clap"];
pub const ANIMATIONS: &[&str] =
    &["gesture", "flag", "sheet", "rope", "ball", "claps", "rubbing", "crush", "pull"];
/// For each of `units` but auto.
pub const METRES: [f32; 5] = [1.0, 0.01, 0.001, 0.0254, 0.3048];

rustle_shell::params! {
    material: Param::choice("Material", MATERIALS).help("A factory material, in place of any recordings."),
    animation: Param::choice("Animation", ANIMATIONS).help("A built-in movement, in place of any that was loaded."),
    frame_rate: Param::number("Frame Rate", [0.0, 1000.0], 0.0, "fps").decimals(3).auto()
        .help("Auto is the file's own, or else 24."),
    units: Param::choice("Units", &["auto", "m", "cm", "mm", "in", "ft"]).help("Auto is the file's own, or else metres."),
    up: Param::choice("Up Axis", &["auto", "y", "z", "x"]).help("Auto is z if things fall or lie along z, and else y."),
    body: Param::choice("Body", &["auto", "solid", "rope"]).help("Only a rope creaks and whooshes. Auto goes by its shape."),
    floor: Param::choice("Floor", &["auto", "height", "none"]).help("Auto is the lowest that it comes, unless there is a collider."),
    floor_height: Param::number("Floor Height", [-10_000.0, 10_000.0], 0.0, "").decimals(3).help("In the file's units."),
    reach: Param::number("Reach", [0.0, 1000.0], 0.0, "mm").auto()
        .help("How near counts as touching. Auto is a hundredth of the body's size, and at least 4 mm."),
}

pub fn set(patch: &mut Patch<Motion>, index: usize, value: f32) {
    let Param { id, .. } = PARAMS[index];
    patch.data.settings.insert(id.to_owned(), PARAMS[index].digits(value));
    match id {
        "material" => return data::remove_recordings(patch),
        "animation" => data::remove_meshes(patch),
        "floor_height" => _ = patch.data.settings.insert("floor".to_owned(), "height".to_owned()),
        _ => {}
    }
    patch.data.movement = None;
}
