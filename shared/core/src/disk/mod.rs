//! Presets, models and recordings by their paths. This is all of the crate that touches a disk.

mod kind;
mod model;
mod patch;
mod preset;
mod room;

pub(crate) use kind::formats_of;
pub use kind::{
    MODEL_EXTENSION, is_document, is_meant_as_document, is_model, is_preset_or_model, refuse_other_than_model,
};
pub use model::{read_card, write_tensors};
pub use preset::{read_baked, read_document, read_tags};
