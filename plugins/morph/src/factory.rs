//! The factory presets.

use rustle_core::Factory;

/// What plays when there is nothing else.
pub const FIRST: &str = "plank";

macro_rules! preset {
    ($name:literal, $group:literal, $tags:literal, $sounds:literal $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(r#"{"rustle_format":1,"instrument":"morph","patch":{"tags":""#, $tags, r#"","data":{"sounds":"#, $sounds, "}}}").as_bytes(),
            settings: &[("keep_attack", "on"), $(($id, $value)),*],
        }
    };
}

pub const PRESETS: &[Factory] = &[
    preset!("Plank", "Hits", "wood", r#"["plank"]"#),
    preset!("Door Kick", "Hits", "wood", r#"["door"]"#, "boost" = "40"),
    preset!("Body Blow", "Hits", "punch", r#"["punch"]"#, "boost" = "20"),
    preset!("Crate", "Hits", "wood", r#"["cajon"]"#),
    preset!("Sheet Metal", "Hits", "metal", r#"["sheet"]"#, "gain" = "5"),
    preset!("Pick on Rock", "Hits", "rock", r#"["rock"]"#),
    preset!(
        "Hangar Door",
        "Designed",
        "metal",
        r#"["barrel"]"#,
        "tail" = "70",
        "boost" = "60",
        "pitch" = "-7"
    ),
    preset!("Wet Punch", "Designed", "punch", r#"["punch"]"#, "splatter" = "80", "force" = "40"),
    preset!("Plank to Girder", "Morphs", "", r#"["plank","girder"]"#, "morph" = "50"),
    preset!("Fist to Rock", "Morphs", "", r#"["punch","rock"]"#, "morph" = "50"),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Plank", "wood, short"),
    ("Door Kick", "wood, heavy"),
    ("Body Blow", "body, fight"),
    ("Crate", "wood, hollow"),
    ("Sheet Metal", "metal, ringing"),
    ("Pick on Rock", "stone, short"),
    ("Hangar Door", "metal, heavy, ringing"),
    ("Wet Punch", "body, fight"),
    ("Plank to Girder", "wood, metal"),
    ("Fist to Rock", "body, stone, fight"),
];
