//! The factory's presets, materials and movements.

mod gestures;
pub mod materials;
mod simulations;
mod spectral;

pub use gestures::gesture;
pub use simulations::simulation;

use rustle_core::Factory;

macro_rules! preset {
    ($name:literal, $group:literal, $material:literal, $animation:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(
                r#"{"rustle_format":1,"instrument":"motion","patch":{"data":{"settings":{"material_model":"events","material":""#, $material,
                r#"","animation":""#, $animation, r#""}}}}"#
            ).as_bytes(),
            settings: &[("keep_grain", "on"), $(($id, $value)),*],
        }
    };
}

pub const PRESETS: &[Factory] = &[
    preset!("Flag", "Animations", "cloth", "flag"),
    preset!("Dropped Sheet", "Animations", "paper", "sheet"),
    preset!(
        "Skipping Rope",
        "Animations",
        "rope",
        "rope",
        "diameter" = "5",
        "creak_level" = "-20",
        "hit_level" = "-3",
        "gain" = "-4"
    ),
    preset!("Bouncing Ball", "Animations", "ball", "ball", "gain" = "2"),
    preset!("Tarpaulin", "Animations", "plastic", "flag", "pitch" = "-7", "gain" = "2"),
    preset!("Dropped Can", "Animations", "can", "ball"),
    preset!("Tumbling Brick", "Animations", "stone", "ball"),
    preset!("Coat Pass", "Gestures", "cloth", "gesture", "gain" = "-1"),
    preset!("Foil Crush", "Gestures", "foil", "crush"),
    preset!("Paper Ball", "Gestures", "paper", "crush"),
    preset!("Balloon Rub", "Gestures", "rubber", "rubbing", "sliding" = "strokes", "gain" = "-4"),
    preset!("Mooring Line", "Gestures", "rope", "pull", "gain" = "-5"),
    preset!("Slow Clap", "Gestures", "clap", "claps"),
    preset!("Can Crush", "Gestures", "can", "crush"),
    preset!("Shopping Bag", "Gestures", "plastic", "gesture"),
    preset!("Gore Squeeze", "Gestures", "flesh", "crush"),
    preset!("Through the Bushes", "Gestures", "leaves", "rubbing"),
    preset!("Digging Gravel", "Gestures", "gravel", "rubbing"),
    preset!("Dragged Girder", "Gestures", "metal", "gesture", "pitch" = "-3", "gain" = "-1"),
    preset!("Unpacking Foam", "Gestures", "styrofoam", "crush"),
    preset!("Shirt Rip", "Gestures", "tearing", "gesture"),
    preset!(
        "Velcro Strap",
        "Gestures",
        "velcro",
        "gesture",
        "mode" = "stroke",
        "stroke" = "350",
        "gain" = "1"
    ),
    preset!("Ball on Keys", "Played", "ball", "gesture", "mode" = "contact", "gain" = "4"),
    preset!("Cloth on Keys", "Played", "cloth", "gesture", "mode" = "live", "speed" = "80"),
    preset!(
        "Tomb Lid on Keys",
        "Played",
        "stone",
        "gesture",
        "mode" = "live",
        "speed" = "80",
        "pitch" = "-5",
        "gain" = "2"
    ),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Flag", "cloth, flap"),
    ("Dropped Sheet", "paper, fall"),
    ("Skipping Rope", "rope, whoosh"),
    ("Bouncing Ball", "rubber, bounce"),
    ("Tarpaulin", "plastic, flap"),
    ("Dropped Can", "metal, bounce"),
    ("Tumbling Brick", "stone, bounce"),
    ("Coat Pass", "cloth, rub"),
    ("Foil Crush", "foil, crumple"),
    ("Paper Ball", "paper, crumple"),
    ("Balloon Rub", "rubber, rub"),
    ("Mooring Line", "rope, creak"),
    ("Slow Clap", "hands"),
    ("Can Crush", "metal, crumple"),
    ("Shopping Bag", "plastic, crumple"),
    ("Gore Squeeze", "flesh, wet, crumple"),
    ("Through the Bushes", "leaves, rub"),
    ("Digging Gravel", "stone, rub"),
    ("Dragged Girder", "metal, scrape"),
    ("Unpacking Foam", "styrofoam, creak"),
    ("Shirt Rip", "cloth, tear"),
    ("Velcro Strap", "velcro, tear"),
    ("Ball on Keys", "rubber, bounce"),
    ("Cloth on Keys", "cloth, rub"),
    ("Tomb Lid on Keys", "stone, scrape"),
];
