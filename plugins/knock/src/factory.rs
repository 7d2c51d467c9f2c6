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
