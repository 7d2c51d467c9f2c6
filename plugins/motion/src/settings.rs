//! What is set in the patch, since changing it means new analysis.

pub use crate::setup::{ANIMATIONS, MATERIALS, METRES, PARAMS, Params};
use crate::{Motion, data};
use rustle_core::{Param, Patch};

pub fn set(patch: &mut Patch<Motion>, index: usize, value: f32) {
    let Param { id, .. } = PARAMS[index];
    patch.data.settings.insert(id.to_owned(), PARAMS[index].digits(value));
    match id {
        "material" => {
            patch.data.settings.insert(data::OF_EVENTS.0.to_owned(), data::OF_EVENTS.1.to_owned());
            return data::remove_recordings(patch);
        }
        "animation" => data::remove_meshes(patch),
        "floor_height" => _ = patch.data.settings.insert("floor".to_owned(), "height".to_owned()),
        _ => {}
    }
    patch.data.movement = None;
}
