//! The factory presets, and the pour that `training/factory/elements.py` trains.

use rustle_core::Factory;

pub static POUR: &[u8] = include_bytes!("../../../models/elements/pour.onnx");

macro_rules! preset {
    ($name:literal, $group:literal, $element:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(r#"{"rustle_format":1,"instrument":"elements","patch":{"data":{"named_for":""#, $element, r#""}}}"#).as_bytes(),
            settings: &[("element", $element), $(($id, $value)),*],
        }
    };
}

pub const PRESETS: &[Factory] = &[
    preset!("Open Moor", "Wind", "wind"),
    preset!("Glass of Water", "Pour", "pour"),
    preset!(
        "Bucket",
        "Pour",
        "pour",
        "size" = "45",
        "fill_time" = "25",
        "intensity" = "75",
        "ring" = "45",
        "gain" = "-4"
    ),
    preset!("Pine Forest", "Wind", "wind", "foliage" = "85", "whistle" = "5", "rumble" = "25"),
    preset!(
        "Arctic Howl",
        "Wind",
        "wind",
        "intensity" = "70",
        "whistle" = "100",
        "foliage" = "0",
        "gusts" = "70",
        "gain" = "-6"
    ),
    preset!("Rainstorm", "Rain", "rain", "intensity" = "80", "wind" = "60", "gusts" = "60", "gain" = "-4"),
    preset!("Steady Rain", "Rain", "rain"),
    preset!("Drizzle on Leaves", "Rain", "rain", "intensity" = "20", "surface" = "leaves", "gain" = "5"),
    preset!("Rain on a Pond", "Rain", "rain", "intensity" = "40", "surface" = "water", "gain" = "2"),
    preset!("Skylight", "Rain", "rain", "intensity" = "35", "surface" = "glass", "drops" = "70"),
    preset!("Tin Roof", "Rain", "rain", "surface" = "roof"),
    preset!("Desk Fan", "Fan", "fan"),
    preset!(
        "Tunnel Fan",
        "Fan",
        "fan",
        "blades" = "3",
        "speed" = "240",
        "chop" = "95",
        "inertia" = "2",
        "gain" = "5"
    ),
    preset!(
        "Server Rack",
        "Fan",
        "fan",
        "blades" = "7",
        "speed" = "6000",
        "chop" = "20",
        "hum" = "15",
        "gain" = "-3"
    ),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Open Moor", "weather, outside"),
    ("Glass of Water", "kitchen, small"),
    ("Bucket", "large"),
    ("Pine Forest", "weather, trees, outside"),
    ("Arctic Howl", "weather, storm, outside"),
    ("Rainstorm", "weather, storm, outside"),
    ("Steady Rain", "weather, outside"),
    ("Drizzle on Leaves", "weather, trees, outside"),
    ("Rain on a Pond", "weather, outside"),
    ("Skylight", "weather, inside"),
    ("Tin Roof", "weather, inside"),
    ("Desk Fan", "machine, small, inside"),
    ("Tunnel Fan", "machine, large"),
    ("Server Rack", "machine, inside"),
];
