//! The factory presets. Their sources are synthesised on loading.

mod parts;
mod scenes;
mod weather;

pub use scenes::Recipe;

use rustle_core::Factory;

macro_rules! preset {
    ($name:literal, $group:literal, $recipe:literal, $tags:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(
                r#"{"rustle_format":1,"instrument":"texture","patch":{"tags":""#, $tags, r#"","data":{"recipe":""#, $recipe, r#""}}}"#
            ).as_bytes(),
            settings: &[$(($id, $value)),*],
        }
    };
}

pub const PRESETS: &[Factory] = &[
    preset!("Moor Wind", "Weather", "wind", "wind"),
    preset!(
        "Gale",
        "Weather",
        "wind",
        "wind",
        "pull" = "60",
        "target_x" = "90",
        "target_y" = "80",
        "layers" = "2",
        "gain" = "-2.5"
    ),
    preset!("Passing Shower", "Weather", "rain", "rain", "gain" = "-2"),
    preset!(
        "Downpour",
        "Weather",
        "rain",
        "rain",
        "pull" = "50",
        "target_x" = "90",
        "layers" = "3",
        "gain" = "-4"
    ),
    preset!("Treetops", "Weather", "forest", "wind", "gain" = "-2"),
    preset!("Tin Roof", "Weather", "roof", "rain", "gain" = "-1"),
    preset!("Brook", "Water", "brook", "brook", "gain" = "-3"),
    preset!("Surf", "Water", "surf", "surf", "grain" = "2500", "gain" = "-2"),
    preset!("Campfire", "Places", "fire", "fire", "gain" = "-3"),
    preset!("Crickets", "Places", "crickets", "crickets", "gain" = "-5"),
    preset!("Plant Room", "Places", "machinery", "room", "gain" = "-1"),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Moor Wind", "wind, outside"),
    ("Gale", "wind, storm, outside"),
    ("Passing Shower", "rain, outside"),
    ("Downpour", "rain, storm, outside"),
    ("Treetops", "wind, forest, outside"),
    ("Tin Roof", "rain, inside"),
    ("Brook", "river, outside"),
    ("Surf", "sea, outside"),
    ("Campfire", "fire, night, outside"),
    ("Crickets", "insects, night, outside"),
    ("Plant Room", "machine, room tone, inside"),
];
