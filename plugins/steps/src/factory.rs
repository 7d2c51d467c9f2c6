//! The factory surfaces and presets. `training/factory/steps.py` trains the surfaces.

use crate::surface::Surface;
use anyhow::{Result, anyhow};
use rustle_core::Factory;
use std::sync::LazyLock;

macro_rules! models {
    ($($name:literal),*) => {
        [$(include_bytes!(concat!("../../../models/steps/", $name, ".onnx"))),*]
    };
}

/// In the order of the parameter's choices.
static MODELS: [&[u8]; 9] =
    models!("concrete", "wood", "metal", "gravel", "grass", "dirt", "snow", "carpet", "water");

/// Every instance shares them, since any can be automated in at any time.
pub fn surfaces() -> Result<&'static [Surface]> {
    static LOADED: LazyLock<Result<Vec<Surface>>> =
        LazyLock::new(|| MODELS.iter().map(|bytes| Surface::load(bytes)).collect());
    LOADED.as_deref().map_err(|error| anyhow!("{error:#}"))
}

macro_rules! preset {
    ($name:literal, $group:literal, $surface:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(r#"{"rustle_format":1,"instrument":"steps","patch":{"data":{"surface":""#, $surface, r#""}}}"#).as_bytes(),
            settings: &[$(($id, $value)),*],
        }
    };
}

pub const PRESETS: &[Factory] = &[
    preset!("Gravel Path", "Outside", "gravel"),
    preset!("Pavement", "Outside", "concrete", "gain" = "1"),
    preset!("Meadow", "Outside", "grass", "gain" = "1"),
    preset!("Dirt Track Run", "Outside", "dirt", "pace" = "168", "cloth" = "30", "gain" = "-8"),
    preset!("Deep Snow", "Outside", "snow", "shoe" = "boot", "pace" = "80"),
    preset!("Puddles", "Outside", "water"),
    preset!("Floorboards", "Inside", "wood", "gain" = "3"),
    preset!("Heels on Boards", "Inside", "wood", "shoe" = "heel", "pace" = "122", "weight" = "58"),
    preset!("Catwalk Boots", "Inside", "metal", "shoe" = "boot", "ring" = "150", "gain" = "-2"),
    preset!("Hotel Corridor", "Inside", "carpet", "gain" = "4"),
    preset!(
        "Sneak on Gravel",
        "Moves",
        "gravel",
        "gait" = "sneak",
        "pace" = "60",
        "cloth" = "20",
        "gain" = "9"
    ),
    preset!(
        "Landing in Dirt",
        "Moves",
        "dirt",
        "gait" = "land",
        "mode" = "step",
        "shoe" = "boot",
        "gain" = "-9"
    ),
];
