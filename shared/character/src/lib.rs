//! A character's animation, and the footfalls in it.
//!
//! ```text
//! BVH, glTF, FBX, C3D or TRC --(read)--> Figure --(Walk::new)--> feet and cues
//! ```

#![forbid(unsafe_code)]

mod figure;
mod gait;
mod read;

pub use figure::{Figure, MAX_JOINTS, MAX_POSITIONS, MAX_SECONDS};
pub use gait::{Limb, Walk, upright};
pub use glam::Vec3;
pub use read::{Body, EXTENSIONS, FORMATS, clips, file_of, is_character, read, read_body, with_clip};
