//! The factory presets, and the pour that `training/factory/elements.py` trains.

use rustle_core::Factory;

pub static POUR: &[u8] = include_bytes!("../../../models/elements/pour.onnx");

macro_rules! preset {
    ($name:literal, $group:literal, $element:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(r#"{"rustle_format":1,"instrument":"elements","patch":{"data":{"named_for":""#, $element, r#""}}}"#).as_bytes(),
            settings: &[("element", $element), ("spray", "50"), $(($id, $value)),*],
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
        "gain" = "-2"
    ),
    preset!(
        "Shot Glass",
        "Pour",
        "pour",
        "size" = "6",
        "fill_time" = "2.5",
        "ring" = "85",
        "bubbles" = "70",
        "intensity" = "40",
        "gain" = "-2"
    ),
    preset!(
        "Filling a Bottle",
        "Pour",
        "pour",
        "size" = "28",
        "fill_time" = "7",
        "ring" = "100",
        "bubbles" = "90",
        "gain" = "-2"
    ),
    preset!(
        "Running a Bath",
        "Pour",
        "pour",
        "size" = "70",
        "fill_time" = "0",
        "intensity" = "95",
        "ring" = "8",
        "bubbles" = "25",
        "room" = "room",
        "room_mix" = "35",
        "gain" = "-4"
    ),
    preset!("Pine Forest", "Wind", "wind", "foliage" = "85", "whistle" = "5", "rumble" = "25", "gain" = "-2"),
    preset!(
        "Arctic Howl",
        "Wind",
        "wind",
        "intensity" = "70",
        "whistle" = "100",
        "foliage" = "0",
        "gusts" = "70",
        "gain" = "-5"
    ),
    preset!(
        "Draught under a Door",
        "Wind",
        "wind",
        "intensity" = "35",
        "whistle" = "100",
        "rumble" = "0",
        "foliage" = "0",
        "gusts" = "45",
        "pitch" = "12",
        "width" = "25",
        "room" = "room",
        "gain" = "2"
    ),
    preset!(
        "Cave Mouth",
        "Wind",
        "wind",
        "intensity" = "40",
        "whistle" = "70",
        "rumble" = "80",
        "foliage" = "0",
        "gusts" = "35",
        "pitch" = "-14",
        "room" = "hall",
        "room_mix" = "50",
        "gain" = "1"
    ),
    preset!(
        "Sandstorm",
        "Wind",
        "wind",
        "intensity" = "90",
        "foliage" = "100",
        "whistle" = "10",
        "rumble" = "100",
        "gusts" = "85",
        "pitch" = "4",
        "gain" = "-14"
    ),
    preset!(
        "Free Fall",
        "Wind",
        "wind",
        "intensity" = "100",
        "rumble" = "100",
        "foliage" = "35",
        "whistle" = "0",
        "gusts" = "10",
        "pitch" = "-5",
        "gain" = "-8"
    ),
    preset!("Rainstorm", "Rain", "rain", "intensity" = "80", "wind" = "60", "gusts" = "60", "gain" = "-6"),
    preset!("Steady Rain", "Rain", "rain"),
    preset!("Drizzle on Leaves", "Rain", "rain", "intensity" = "20", "surface" = "leaves", "gain" = "4"),
    preset!("Rain on a Pond", "Rain", "rain", "intensity" = "40", "surface" = "water", "gain" = "2"),
    preset!(
        "Skylight",
        "Rain",
        "rain",
        "intensity" = "35",
        "surface" = "glass",
        "drops" = "70",
        "gain" = "2"
    ),
    preset!("Tin Roof", "Rain", "rain", "surface" = "roof"),
    preset!(
        "Inside a Tent",
        "Rain",
        "rain",
        "intensity" = "45",
        "surface" = "leaves",
        "drops" = "98",
        "pitch" = "-14",
        "spray" = "10"
    ),
    preset!(
        "Dripping Cave",
        "Rain",
        "rain",
        "intensity" = "15",
        "surface" = "water",
        "drops" = "99",
        "pitch" = "-12",
        "spray" = "0",
        "room" = "hall",
        "room_mix" = "45",
        "gain" = "12"
    ),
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
    preset!(
        "Quadcopter",
        "Fan",
        "fan",
        "blades" = "2",
        "speed" = "7500",
        "chop" = "100",
        "hum" = "0",
        "inertia" = "0",
        "intensity" = "35",
        "gain" = "-2"
    ),
    preset!(
        "Turbine Hall",
        "Fan",
        "fan",
        "blades" = "24",
        "speed" = "1500",
        "chop" = "70",
        "hum" = "90",
        "inertia" = "3",
        "room" = "hall",
        "room_mix" = "45",
        "gain" = "-2"
    ),
    preset!(
        "Old Fridge",
        "Fan",
        "fan",
        "blades" = "4",
        "speed" = "900",
        "chop" = "10",
        "hum" = "100",
        "intensity" = "30",
        "inertia" = "0.3",
        "mains" = "60",
        "gain" = "6"
    ),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Open Moor", "weather, outside"),
    ("Glass of Water", "kitchen, small"),
    ("Bucket", "large"),
    ("Shot Glass", "bar, small, quick"),
    ("Filling a Bottle", "kitchen, glugging"),
    ("Running a Bath", "bathroom, large, in a room"),
    ("Pine Forest", "weather, trees, outside"),
    ("Arctic Howl", "weather, storm, outside"),
    ("Draught under a Door", "eerie, inside"),
    ("Cave Mouth", "eerie, low, in a room"),
    ("Sandstorm", "weather, storm, desert, outside"),
    ("Free Fall", "rush, buffeting"),
    ("Rainstorm", "weather, storm, outside"),
    ("Steady Rain", "weather, outside"),
    ("Drizzle on Leaves", "weather, trees, outside"),
    ("Rain on a Pond", "weather, outside"),
    ("Skylight", "weather, inside"),
    ("Tin Roof", "weather, inside"),
    ("Inside a Tent", "weather, close, inside"),
    ("Dripping Cave", "drips, in a room"),
    ("Desk Fan", "machine, small, inside"),
    ("Tunnel Fan", "machine, large"),
    ("Server Rack", "machine, inside"),
    ("Quadcopter", "machine, drone, outside"),
    ("Turbine Hall", "machine, large, in a room"),
    ("Old Fridge", "machine, hum, inside"),
];
