//! The factory presets.

use rustle_core::Factory;

macro_rules! preset {
    ($name:literal, $group:literal $(, $id:literal = $value:literal)*) => {
        Factory { name: $name, group: $group, file: br#"{"rustle_format":1,"instrument":"knock","patch":{}}"#, settings: &[$(($id, $value)),*] }
    };
}

pub const PRESETS: &[Factory] = &[
    preset!("Parcel Delivery", "Emotions"),
    preset!("Turn It Down", "Emotions", "emotion" = "anger", "gain" = "-2"),
    preset!("Let Me In", "Emotions", "emotion" = "fear", "gain" = "-1"),
    preset!("Good News", "Emotions", "emotion" = "happiness"),
    preset!("Bad News", "Emotions", "emotion" = "sadness", "gain" = "3"),
    preset!("Front Door", "Doors", "engine" = "neural"),
    preset!("Bedroom Door", "Doors", "door" = "hollow", "engine" = "neural", "room" = "room"),
    preset!(
        "Cell Door",
        "Doors",
        "emotion" = "anger",
        "door" = "metal",
        "rate" = "3.2",
        "room" = "stairwell",
        "gain" = "-2"
    ),
    preset!("Tap on the Window", "Doors", "door" = "glass", "valence" = "30", "arousal" = "20"),
    preset!(
        "Police Outside",
        "Scenes",
        "emotion" = "anger",
        "hand" = "fist",
        "count" = "5",
        "rate" = "4.5",
        "side" = "far",
        "room" = "hallway"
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
    preset!("Play It Yourself", "Scenes", "timing" = "single"),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Parcel Delivery", "neutral, wood"),
    ("Turn It Down", "angry, wood"),
    ("Let Me In", "afraid, wood"),
    ("Good News", "happy, wood"),
    ("Bad News", "sad, wood"),
    ("Front Door", "neutral, wood"),
    ("Bedroom Door", "neutral, wood, in a room"),
    ("Cell Door", "angry, metal, in a room"),
    ("Tap on the Window", "glass"),
    ("Police Outside", "angry, wood, behind the door, in a room"),
    ("Down the Corridor", "afraid, wood, distant, in a room"),
    ("Play It Yourself", "single knocks, wood"),
];
