//! The factory surfaces and presets. `training/factory/steps.py` trains the surfaces.

use crate::ground::Ground;
use crate::surface::Surface;
use anyhow::{Result, anyhow};
use rustle_core::Factory;
use std::sync::LazyLock;

macro_rules! models {
    ($folder:literal: $($name:literal),*) => {
        [$(include_bytes!(concat!("../../../models/steps/", $folder, $name, ".onnx"))),*]
    };
}

/// In the order of Surface's choices. They have no events, and are never refitted: stored projects play them.
static SURFACES: [&[u8]; 9] =
    models!("": "concrete", "wood", "metal", "gravel", "grass", "dirt", "snow", "carpet", "water");
/// In the order of Ground's choices.
static GROUNDS: [&[u8]; 16] = models!("grounds/": "rock", "tile", "wood", "metal", "metal-2", "carpet", "gravel", "sand", "dirt", "mud", "grass", "leaves", "snow", "hard-snow", "water", "water-2");

pub struct Models {
    pub surfaces: Vec<Surface>,
    pub grounds: Vec<Ground>,
}

/// Every instance shares them, since any can be automated in at any time.
pub fn models() -> Result<&'static Models> {
    static LOADED: LazyLock<Result<Models>> = LazyLock::new(|| {
        Ok(Models {
            surfaces: SURFACES.iter().map(|bytes| Surface::load(bytes)).collect::<Result<_>>()?,
            grounds: GROUNDS.iter().map(|bytes| Ground::load(bytes)).collect::<Result<_>>()?,
        })
    });
    LOADED.as_ref().map_err(|error| anyhow!("{error:#}"))
}

macro_rules! preset {
    ($name:literal, $group:literal, $surface:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(r#"{"rustle_format":1,"instrument":"steps","patch":{"data":{"surface":""#, $surface, r#""}}}"#).as_bytes(),
            settings: &[("events", "on"), $(($id, $value)),*],
        }
    };
}

pub const PRESETS: &[Factory] = &[
    preset!("Gravel Path", "Outside", "gravel"),
    preset!("Pavement", "Outside", "concrete"),
    preset!("Meadow", "Outside", "grass"),
    preset!("Dirt Track", "Outside", "dirt"),
    preset!("Beach", "Outside", "sand", "pace" = "96"),
    preset!("Muddy Field", "Outside", "mud", "pace" = "84"),
    preset!("Autumn Leaves", "Outside", "leaves", "pace" = "100"),
    preset!("Deep Snow", "Outside", "snow", "shoe" = "boot", "pace" = "80"),
    preset!("Packed Snow", "Outside", "hard snow"),
    preset!("Puddles", "Outside", "water"),
    preset!("Wading", "Outside", "water 2", "pace" = "66"),
    preset!("Floorboards", "Inside", "wood"),
    preset!("Heels on Boards", "Inside", "wood", "shoe" = "heel", "pace" = "122", "weight" = "58"),
    preset!("Bare Feet on Boards", "Inside", "wood", "shoe" = "barefoot", "pace" = "100", "gain" = "2"),
    preset!("Tiled Hall", "Inside", "tile"),
    preset!("Heels on Tile", "Inside", "tile", "shoe" = "heel", "pace" = "118", "weight" = "58"),
    preset!("Catwalk Boots", "Inside", "metal", "shoe" = "boot", "ring" = "150", "gain" = "-3"),
    preset!("Steel Deck", "Inside", "metal 2"),
    preset!("Hotel Corridor", "Inside", "carpet"),
    preset!("Wooden Stairs", "Inside", "wood", "gait" = "stairs", "pace" = "96"),
    preset!("Dirt Track Run", "Running", "dirt", "pace" = "168", "cloth" = "30", "gain" = "-3"),
    preset!("Gravel Run", "Running", "gravel", "pace" = "170", "gain" = "-3"),
    preset!("Street Sprint", "Running", "rock", "pace" = "210", "gain" = "-3"),
    preset!("Park Jog", "Running", "grass", "pace" = "160", "gain" = "-3"),
    preset!("Beach Run", "Running", "sand", "pace" = "164", "gain" = "-3"),
    preset!("Forest Chase", "Running", "leaves", "pace" = "186", "gain" = "-3"),
    preset!("Mud Run", "Running", "mud", "pace" = "160", "gain" = "-3"),
    preset!("Snow Run", "Running", "snow", "pace" = "162", "gain" = "-3"),
    preset!("Splashing Run", "Running", "water", "pace" = "160", "gain" = "-3"),
    preset!("Hallway Run", "Running", "tile", "pace" = "176", "gain" = "-3"),
    preset!("Deck Run", "Running", "wood", "pace" = "172", "gain" = "-3"),
    preset!("Catwalk Run", "Running", "metal", "pace" = "174", "gain" = "-3"),
    preset!(
        "Sneak on Gravel",
        "Moves",
        "gravel",
        "gait" = "sneak",
        "pace" = "60",
        "cloth" = "20",
        "gain" = "11"
    ),
    preset!("Scuffing Along", "Moves", "rock", "gait" = "scuff", "pace" = "84", "scuff" = "60", "gain" = "3"),
    preset!("Skid on Gravel", "Moves", "gravel", "gait" = "stop", "mode" = "step", "gain" = "2"),
    preset!("Limping Home", "Moves", "dirt", "limp" = "70", "pace" = "78", "scuff" = "40"),
    preset!(
        "Landing in Dirt",
        "Moves",
        "dirt",
        "gait" = "land",
        "mode" = "step",
        "shoe" = "boot",
        "gain" = "-6"
    ),
    preset!("Landing on Metal", "Moves", "metal 2", "gait" = "land", "mode" = "step"),
    preset!("Jump on Boards", "Moves", "wood", "gait" = "jump", "mode" = "step", "gain" = "-4"),
    preset!("Jump in Snow", "Moves", "snow", "gait" = "jump", "mode" = "step", "gain" = "-4"),
    preset!("Caretaker", "Gear", "tile", "gear" = "keys", "pace" = "98", "scuff" = "25"),
    preset!(
        "Knight",
        "Gear",
        "rock",
        "gear" = "armour",
        "shoe" = "boot",
        "weight" = "110",
        "pace" = "88",
        "gain" = "-4"
    ),
    preset!(
        "Hiker",
        "Gear",
        "dirt",
        "gear" = "backpack",
        "shoe" = "boot",
        "cloth" = "25",
        "pace" = "100",
        "gain" = "-2"
    ),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Gravel Path", "walk, gravel"),
    ("Pavement", "walk, stone"),
    ("Meadow", "walk, grass"),
    ("Dirt Track", "walk, dirt"),
    ("Beach", "walk, sand"),
    ("Muddy Field", "walk, mud, wet"),
    ("Autumn Leaves", "walk, leaves"),
    ("Deep Snow", "walk, snow, boots"),
    ("Packed Snow", "walk, snow"),
    ("Puddles", "walk, wet"),
    ("Wading", "walk, wet"),
    ("Floorboards", "walk, wood"),
    ("Heels on Boards", "walk, wood, heels"),
    ("Bare Feet on Boards", "walk, wood, barefoot"),
    ("Tiled Hall", "walk, stone"),
    ("Heels on Tile", "walk, stone, heels"),
    ("Catwalk Boots", "walk, metal, boots"),
    ("Steel Deck", "walk, metal"),
    ("Hotel Corridor", "walk, carpet"),
    ("Wooden Stairs", "stairs, wood"),
    ("Dirt Track Run", "run, dirt"),
    ("Gravel Run", "run, gravel"),
    ("Street Sprint", "run, stone"),
    ("Park Jog", "run, grass"),
    ("Beach Run", "run, sand"),
    ("Forest Chase", "run, leaves"),
    ("Mud Run", "run, mud, wet"),
    ("Snow Run", "run, snow"),
    ("Splashing Run", "run, wet"),
    ("Hallway Run", "run, stone"),
    ("Deck Run", "run, wood"),
    ("Catwalk Run", "run, metal"),
    ("Sneak on Gravel", "sneak, gravel"),
    ("Scuffing Along", "scuff, stone"),
    ("Skid on Gravel", "scuff, gravel"),
    ("Limping Home", "walk, dirt"),
    ("Landing in Dirt", "jump, dirt, boots"),
    ("Landing on Metal", "jump, metal"),
    ("Jump on Boards", "jump, wood"),
    ("Jump in Snow", "jump, snow"),
    ("Caretaker", "walk, stone, keys"),
    ("Knight", "walk, stone, boots, armour"),
    ("Hiker", "walk, dirt, boots, backpack"),
];
