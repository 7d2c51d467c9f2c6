//! The factory models, and gestures that play them along drawn curves. `training/factory/transfer.py` makes both.

use rustle_core::{Factory, embedded};

macro_rules! preset {
    ($name:literal, $group:literal, $file:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: embedded!(concat!("../../../models/transfer/", $file)),
            settings: &[$(($id, $value)),*],
        }
    };
}

pub static PRESETS: &[Factory] = &[
    preset!("Power Drill", "Machines", "power-drill.onnx"),
    preset!("Chainsaw", "Machines", "chainsaw.onnx", "gain" = "-3"),
    preset!("Car Engine", "Machines", "car-engine.onnx", "gain" = "4"),
    preset!("Metal Screech", "Scrapes", "metal-screech.onnx", "gain" = "-4"),
    preset!("Metal Drag", "Scrapes", "metal-drag.onnx", "gain" = "1"),
    preset!("Brick Scrape", "Scrapes", "brick-scrape.onnx", "gain" = "3"),
    preset!("Gravel", "Scrapes", "gravel.onnx", "gain" = "1.5"),
    preset!("Cloth Rustle", "Foley", "cloth-rustle.onnx", "gain" = "1.5"),
    preset!("Cloth Tear", "Foley", "cloth-tear.onnx", "gain" = "-4"),
    preset!("Paper", "Foley", "paper.onnx", "gain" = "3"),
    preset!("Foil", "Foley", "foil.onnx", "gain" = "2"),
    preset!("Can Crumple", "Foley", "can-crumple.onnx", "gain" = "1"),
    preset!("Velcro", "Foley", "velcro.onnx", "gain" = "-1"),
    preset!("Squelch", "Foley", "squelch.onnx", "gain" = "-1"),
    preset!("Balloon Squeal", "Foley", "balloon-squeal.onnx", "gain" = "-5"),
    preset!("Rope Whoosh", "Foley", "rope-whoosh.onnx", "gain" = "3"),
    preset!("Fire", "Elements", "fire.onnx", "gain" = "-5.7"),
    preset!("Water Splash", "Elements", "water-splash.onnx", "gain" = "1"),
    preset!("Wind", "Elements", "wind.onnx"),
    preset!("Sword Swish", "Gestures", "sword-swish.rustle", "gain" = "2"),
    preset!("Torch Pass", "Gestures", "torch-pass.rustle", "gain" = "-0.5"),
    preset!("Robot Servo", "Gestures", "robot-servo.rustle", "gain" = "-1"),
    preset!("Tomb Door", "Gestures", "tomb-door.rustle", "gain" = "1"),
    preset!("Wing Beats", "Gestures", "wing-beats.rustle", "gain" = "-1"),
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
    ("Car Engine", "vehicle, motor"),
    ("Metal Screech", "metal"),
    ("Metal Drag", "metal"),
    ("Brick Scrape", "stone"),
    ("Gravel", "stone, debris"),
    ("Cloth Rustle", "cloth"),
    ("Cloth Tear", "cloth"),
    ("Paper", "crumple"),
    ("Foil", "crumple, metal"),
    ("Can Crumple", "crumple, metal"),
    ("Velcro", "tear"),
    ("Squelch", "wet, gore"),
    ("Balloon Squeal", "rubber, creature"),
    ("Rope Whoosh", "whoosh, air"),
    ("Fire", "crackle"),
    ("Water Splash", "water"),
    ("Wind", "air, weather"),
    ("Sword Swish", "whoosh, air, fight"),
    ("Torch Pass", "whoosh, fire"),
    ("Robot Servo", "motor, small"),
    ("Tomb Door", "stone, heavy, in a room"),
    ("Wing Beats", "cloth, creature"),
];
