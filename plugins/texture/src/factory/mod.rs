//! The factory presets. Their sources are made on loading, from a scene that `training/factory/texture.py` fits or from a recipe.

mod parts;
mod scenes;
mod weather;

pub use scenes::Recipe;

use rustle_core::{Factory, embedded};

macro_rules! scene {
    ($name:literal, $group:literal, $file:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: embedded!(concat!("../../../../models/texture/", $file, ".onnx")),
            settings: &[$(($id, $value)),*],
        }
    };
}

macro_rules! recipe {
    ($name:literal, $group:literal, $recipe:literal, $tags:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(
                r#"{"rustle_format":1,"instrument":"texture","patch":{"tags":""#, $tags, r#"","data":{"recipe":""#, $recipe, r#""}}}"#
            ).as_bytes(),
            settings: &[("glide", "on"), $(($id, $value)),*],
        }
    };
}

pub static PRESETS: &[Factory] = &[
    scene!("Moor Wind", "Weather", "moor-wind"),
    scene!("Gale", "Weather", "gale"),
    scene!("Blizzard", "Weather", "blizzard", "gain" = "2"),
    scene!("Mountain Pass", "Weather", "mountain-wind"),
    scene!("Whistling Wind", "Weather", "whistling-wind"),
    recipe!("Treetops", "Weather", "forest", "wind", "gain" = "-2"),
    scene!("Drizzle", "Weather", "drizzle", "gain" = "1"),
    scene!("Passing Shower", "Weather", "shower", "gain" = "-2"),
    scene!("Steady Rain", "Weather", "steady-rain", "layers" = "2", "gain" = "3"),
    scene!("Downpour", "Weather", "downpour", "gain" = "-1"),
    recipe!("Tin Roof", "Weather", "roof", "rain", "gain" = "1"),
    scene!("Distant Thunder", "Weather", "distant-thunder", "grain" = "2000", "gain" = "-1"),
    scene!("Thunderstorm", "Weather", "thunderstorm"),
    scene!("Brook", "Water", "brook", "gain" = "-2"),
    scene!("River", "Water", "river", "gain" = "-1"),
    scene!("Waterfall", "Water", "waterfall"),
    scene!("Surf", "Water", "surf", "grain" = "2500"),
    scene!("Lake Shore", "Water", "lake-shore", "gain" = "-1"),
    scene!("Campfire", "Places", "campfire"),
    scene!("Fireplace", "Places", "fireplace", "gain" = "3"),
    recipe!("Crickets", "Places", "crickets", "crickets", "gain" = "-3"),
    scene!("Distant City", "Places", "city"),
    scene!("Busy Street", "Places", "street", "gain" = "-1"),
    scene!("Cafe Murmur", "Places", "cafe"),
    scene!("Plant Room", "Machines", "plant-room"),
    scene!("Air Vent", "Machines", "air-vent"),
    scene!("Boat Engine", "Machines", "boat-engine"),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Moor Wind", "wind, outside"),
    ("Gale", "wind, storm, outside"),
    ("Blizzard", "wind, snow, storm, outside"),
    ("Mountain Pass", "wind, gusts, outside"),
    ("Whistling Wind", "wind, eerie, inside"),
    ("Treetops", "wind, forest, outside"),
    ("Drizzle", "rain, light, outside"),
    ("Passing Shower", "rain, outside"),
    ("Steady Rain", "rain, close, outside"),
    ("Downpour", "rain, storm, outside"),
    ("Tin Roof", "rain, inside"),
    ("Distant Thunder", "storm, rumble, outside"),
    ("Thunderstorm", "storm, rumble, outside"),
    ("Brook", "river, outside"),
    ("River", "river, outside"),
    ("Waterfall", "river, outside"),
    ("Surf", "sea, outside"),
    ("Lake Shore", "waves, outside"),
    ("Campfire", "fire, night, outside"),
    ("Fireplace", "fire, inside"),
    ("Crickets", "insects, night, outside"),
    ("Distant City", "traffic, outside"),
    ("Busy Street", "traffic, outside"),
    ("Cafe Murmur", "crowd, inside"),
    ("Plant Room", "machine, room tone, inside"),
    ("Air Vent", "fan, room tone, inside"),
    ("Boat Engine", "engine, outside"),
];
