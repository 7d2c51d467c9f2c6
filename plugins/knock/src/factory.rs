//! The factory presets. `training/factory/actions.py` trains the one that has a model.

use rustle_core::{Factory, embedded};

macro_rules! preset {
    ($name:literal, $group:literal $(, $id:literal = $value:literal)*) => {
        Factory { name: $name, group: $group, file: br#"{"rustle_format":1,"instrument":"knock","patch":{}}"#, settings: &[("events", "on"), $(($id, $value)),*] }
    };
}

pub static PRESETS: &[Factory] = &[
    preset!("Parcel Delivery", "Emotions"),
    preset!("Turn It Down", "Emotions", "emotion" = "anger", "gain" = "-3"),
    preset!("Let Me In", "Emotions", "emotion" = "fear", "gain" = "-2"),
    preset!("Good News", "Emotions", "emotion" = "happiness"),
    preset!("Bad News", "Emotions", "emotion" = "sadness", "gain" = "8"),
    preset!("Front Door", "Doors", "engine" = "neural"),
    preset!("Bedroom Door", "Doors", "door" = "hollow", "engine" = "neural", "room" = "room", "gain" = "3"),
    preset!(
        "Cell Door",
        "Doors",
        "emotion" = "anger",
        "door" = "metal",
        "rate" = "3.2",
        "room" = "stairwell",
        "gain" = "-3"
    ),
    preset!(
        "Tap on the Window",
        "Doors",
        "door" = "glass",
        "valence" = "30",
        "arousal" = "20",
        "gain" = "-2"
    ),
    preset!("Cheap Motel", "Doors", "door" = "hollow", "count" = "5", "rate" = "5", "gain" = "3"),
    preset!(
        "Van Door",
        "Doors",
        "door" = "metal",
        "hand" = "palm",
        "count" = "2",
        "rate" = "3",
        "gain" = "1"
    ),
    preset!("Shop Window", "Doors", "door" = "glass", "emotion" = "fear", "hand" = "palm", "gain" = "-6"),
    preset!(
        "Castle Gate",
        "Doors",
        "emotion" = "anger",
        "hand" = "fist",
        "count" = "3",
        "rate" = "0.9",
        "regularity" = "96",
        "crescendo" = "0",
        "rattle" = "200",
        "room" = "hall",
        "room_mix" = "45"
    ),
    preset!("Fire Exit", "Doors", "door" = "metal", "engine" = "modal", "emotion" = "fear", "hand" = "fist"),
    preset!(
        "Police Outside",
        "Scenes",
        "emotion" = "anger",
        "hand" = "fist",
        "count" = "5",
        "rate" = "4.5",
        "side" = "far",
        "room" = "hallway",
        "gain" = "-2"
    ),
    preset!(
        "Down the Corridor",
        "Scenes",
        "emotion" = "fear",
        "distance" = "6",
        "room" = "hallway",
        "room_mix" = "35",
        "gain" = "6"
    ),
    preset!(
        "Room Service",
        "Scenes",
        "door" = "hollow",
        "hand" = "knuckle",
        "count" = "2",
        "rate" = "5.5",
        "side" = "far",
        "room" = "room",
        "gain" = "4"
    ),
    preset!(
        "Neighbour's Wall",
        "Scenes",
        "door" = "hollow",
        "emotion" = "anger",
        "hand" = "fist",
        "count" = "12",
        "rate" = "3.4",
        "side" = "far",
        "gain" = "-1"
    ),
    preset!(
        "Ship's Hull",
        "Scenes",
        "door" = "metal",
        "count" = "6",
        "rate" = "1.3",
        "regularity" = "70",
        "side" = "far",
        "room" = "hall",
        "room_mix" = "55",
        "gain" = "9"
    ),
    preset!(
        "Ghost in the Attic",
        "Scenes",
        "emotion" = "sadness",
        "count" = "4",
        "rate" = "0.7",
        "regularity" = "55",
        "crescendo" = "8",
        "room" = "stairwell",
        "room_mix" = "50",
        "gain" = "8"
    ),
    preset!(
        "Car Window",
        "Scenes",
        "door" = "glass",
        "hand" = "knuckle",
        "count" = "4",
        "rate" = "7",
        "side" = "far",
        "gain" = "1"
    ),
    preset!(
        "Secret Knock",
        "Scenes",
        "door" = "hollow",
        "engine" = "modal",
        "emotion" = "happiness",
        "hand" = "knuckle",
        "intensity" = "70"
    ),
    preset!(
        "Last Strength",
        "Scenes",
        "emotion" = "fear",
        "hand" = "palm",
        "count" = "14",
        "rate" = "3",
        "regularity" = "65",
        "crescendo" = "-20",
        "gain" = "-1"
    ),
    preset!("Play It Yourself", "Scenes", "timing" = "single", "gain" = "2"),
    Factory {
        name: "WaveGAN Actions",
        group: "Networks",
        file: embedded!("../../../models/knock/actions.onnx"),
        settings: &[("gain", "2")],
    },
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Parcel Delivery", "neutral, wood"),
    ("Turn It Down", "angry, wood"),
    ("Let Me In", "afraid, wood"),
    ("Good News", "happy, wood"),
    ("Bad News", "sad, wood"),
    ("Front Door", "neutral, wood, generated"),
    ("Bedroom Door", "neutral, wood, in a room, generated"),
    ("Cell Door", "angry, metal, in a room"),
    ("Tap on the Window", "glass"),
    ("Cheap Motel", "neutral, hollow wood"),
    ("Van Door", "metal, palm"),
    ("Shop Window", "afraid, glass, palm"),
    ("Castle Gate", "wood, slow, heavy, in a room"),
    ("Fire Exit", "afraid, metal, modelled"),
    ("Police Outside", "angry, wood, behind the door, in a room"),
    ("Down the Corridor", "afraid, wood, distant, in a room"),
    ("Room Service", "polite, hollow wood, behind the door"),
    ("Neighbour's Wall", "angry, hollow wood, behind the door, long"),
    ("Ship's Hull", "metal, slow, behind the door, in a room"),
    ("Ghost in the Attic", "wood, slow, in a room"),
    ("Car Window", "glass, quick, behind the door"),
    ("Secret Knock", "happy, hollow wood, modelled"),
    ("Last Strength", "wood, palm, fading, long"),
    ("Play It Yourself", "single knocks, wood"),
    ("WaveGAN Actions", "neutral, wood, generated"),
];
