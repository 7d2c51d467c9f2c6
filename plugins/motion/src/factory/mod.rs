//! The factory's presets, materials and movements.

mod gestures;
pub mod materials;
mod simulations;

pub use gestures::gesture;
pub use simulations::simulation;

use rustle_core::Factory;

macro_rules! preset {
    ($name:literal, $group:literal, $material:literal, $animation:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(
                r#"{"rustle_format":1,"instrument":"motion","patch":{"data":{"settings":{"material":""#, $material,
                r#"","animation":""#, $animation, r#""}}}}"#
            ).as_bytes(),
            settings: &[$(($id, $value)),*],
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
        "hit_level" = "-3"
    ),
    preset!("Bouncing Ball", "Animations", "ball", "ball"),
    preset!("Tarpaulin", "Animations", "plastic", "flag", "pitch" = "-7"),
    preset!("Coat Pass", "Gestures", "cloth", "gesture", "gain" = "4"),
    preset!("Foil Crush", "Gestures", "foil", "crush"),
    preset!("Paper Ball", "Gestures", "paper", "crush"),
    preset!("Balloon Rub", "Gestures", "rubber", "rubbing", "sliding" = "strokes"),
    preset!("Mooring Line", "Gestures", "rope", "pull", "gain" = "-4"),
    preset!("Slow Clap", "Gestures", "clap", "claps"),
    preset!("Ball on Keys", "Played", "ball", "gesture", "mode" = "contact"),
    preset!("Cloth on Keys", "Played", "cloth", "gesture", "mode" = "live", "speed" = "80", "gain" = "3"),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Flag", "cloth, flap"),
    ("Dropped Sheet", "paper, fall"),
    ("Skipping Rope", "rope, whoosh"),
    ("Bouncing Ball", "rubber, bounce"),
    ("Tarpaulin", "plastic, flap"),
    ("Coat Pass", "cloth, rub"),
    ("Foil Crush", "foil, crumple"),
    ("Paper Ball", "paper, crumple"),
    ("Balloon Rub", "rubber, rub"),
    ("Mooring Line", "rope, creak"),
    ("Slow Clap", "hands"),
    ("Ball on Keys", "rubber, bounce"),
    ("Cloth on Keys", "cloth, rub"),
];
