//! The table of the patch's settings. [`crate::settings`] changes them.

use rustle_core::Param;
use rustle_core::param::FromValue;

pub const MATERIALS: &[&str] = &[
    "cloth",
    "paper",
    "foil",
    "plastic",
    "rubber",
    "rope",
    "ball",
    "clap",
    "can",
    "flesh",
    "gravel",
    "leaves",
    "metal",
    "stone",
    "styrofoam",
    "tearing",
    "velcro",
];
pub const ANIMATIONS: &[&str] =
    &["gesture", "flag", "sheet", "rope", "ball", "claps", "rubbing", "crush", "pull"];
/// For each of `units` but auto.
pub const METRES: [f32; 5] = [1.0, 0.01, 0.001, 0.0254, 0.3048];

rustle_core::params! {
    material: Param::choice("Material", MATERIALS).help("A factory material, in place of any recordings."),
    animation: Param::choice("Animation", ANIMATIONS).help("A built-in movement, in place of any that was loaded."),
    frame_rate: Param::number("Frame Rate", [0.0, 1000.0], 0.0, "fps").decimals(3).auto()
        .help("Auto is the file's own, or else 24."),
    units: Param::choice("Units", &["auto", "m", "cm", "mm", "in", "ft"]).help("Auto is the file's own, or else metres."),
    up: Param::choice("Up Axis", Axis::AUTO_AND_NAMES).help("Auto is z if things fall or lie along z, and else y."),
    body: Param::choice("Body", Shape::AUTO_AND_NAMES).help("Only a rope creaks and whooshes. Auto goes by its shape."),
    floor: Param::choice("Floor", Floor::NAMES).help("Auto is the lowest that it comes, unless there is a collider."),
    floor_height: Param::number("Floor Height", [-10_000.0, 10_000.0], 0.0, "").decimals(3).help("In the file's units."),
    reach: Param::number("Reach", [0.0, 1000.0], 0.0, "mm").auto()
        .help("How near counts as touching. Auto is a hundredth of the body's size, and at least 4 mm."),
}

rustle_core::choices! {
    pub enum Axis {
        Y = "y",
        Z = "z",
        X = "x",
    }
}

rustle_core::choices! {
    pub enum Shape {
        Solid = "solid",
        Rope = "rope",
    }
}

rustle_core::choices! {
    pub enum Floor {
        Auto = "auto",
        Height = "height",
        None = "none",
    }
}

/// The fields are public, and so stay numbers. `None` is auto.
impl Params {
    pub(crate) fn unit_m(&self) -> Option<f32> {
        METRES.get(usize::from_value(self.units).checked_sub(1)?).copied()
    }

    pub(crate) fn up_axis(&self) -> Option<Axis> {
        FromValue::from_value(self.up)
    }

    pub(crate) fn shape(&self) -> Option<Shape> {
        FromValue::from_value(self.body)
    }

    pub(crate) fn floor(&self) -> Floor {
        FromValue::from_value(self.floor)
    }
}
