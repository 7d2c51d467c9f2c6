//! The factory models. `training/factory/transfer.py` trains them.

use rustle_core::Factory;

macro_rules! model {
    ($name:literal, $group:literal, $file:literal) => {
        Factory {
            name: $name,
            group: $group,
            file: include_bytes!(concat!("../../../models/transfer/", $file, ".onnx")),
            settings: &[],
        }
    };
}

// A constant's bytes would be copied into each crate that uses it.
pub static PRESETS: [Factory; 14] = [
    model!("Power Drill", "Machines", "power-drill"),
    model!("Chainsaw", "Machines", "chainsaw"),
    model!("Metal Screech", "Scrapes", "metal-screech"),
    model!("Metal Drag", "Scrapes", "metal-drag"),
    model!("Brick Scrape", "Scrapes", "brick-scrape"),
    model!("Gravel", "Scrapes", "gravel"),
    model!("Cloth Rustle", "Foley", "cloth-rustle"),
    model!("Cloth Tear", "Foley", "cloth-tear"),
    model!("Paper", "Foley", "paper"),
    model!("Foil", "Foley", "foil"),
    model!("Rope Whoosh", "Foley", "rope-whoosh"),
    model!("Fire", "Elements", "fire"),
    model!("Water Splash", "Elements", "water-splash"),
    model!("Wind", "Elements", "wind"),
];

macro_rules! retired {
    ($file:literal) => {
        include_bytes!(concat!("../../../models/transfer/retired/", $file, ".onnx"))
    };
}

/// The models of earlier releases. A rendered file names its model only by its hash, and must still open.
pub static RETIRED: [&[u8]; 14] = [
    retired!("power-drill"),
    retired!("chainsaw"),
    retired!("metal-screech"),
    retired!("metal-drag"),
    retired!("brick-scrape"),
    retired!("gravel"),
    retired!("cloth-rustle"),
    retired!("cloth-tear"),
    retired!("paper"),
    retired!("foil"),
    retired!("rope-whoosh"),
    rustle_stock::fire::MODEL,
    retired!("water-splash"),
    retired!("wind"),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Power Drill", "tool, motor"),
    ("Chainsaw", "tool, motor"),
    ("Metal Screech", "metal"),
    ("Metal Drag", "metal"),
    ("Brick Scrape", "stone"),
    ("Gravel", "stone, debris"),
    ("Cloth Rustle", "cloth"),
    ("Cloth Tear", "cloth"),
    ("Paper", "crumple"),
    ("Foil", "crumple, metal"),
    ("Rope Whoosh", "whoosh, air"),
    ("Fire", "crackle"),
    ("Water Splash", "water"),
    ("Wind", "air, weather"),
];
