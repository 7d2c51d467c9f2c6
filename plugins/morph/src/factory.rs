//! The factory presets.

use rustle_core::{Factory, embedded};

/// What plays when there is nothing else. Older projects may rely on it.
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
    preset!("Plank", "Hits", "wood", r#"["wood-plank"]"#),
    preset!("Door Kick", "Hits", "wood", r#"["door-kick"]"#, "boost" = "40", "gain" = "2"),
    preset!("Body Blow", "Hits", "punch", r#"["heavy-punch"]"#, "boost" = "20"),
    preset!("Crate", "Hits", "wood", r#"["wood-crate"]"#),
    preset!("Sheet Metal", "Hits", "metal", r#"["sheet-metal"]"#),
    preset!("Pick on Rock", "Hits", "rock", r#"["pick-on-rock"]"#),
    preset!("Fist on Table", "Hits", "wood", r#"["table-thump"]"#),
    preset!("Steel Girder", "Hits", "metal", r#"["steel-girder"]"#),
    preset!("Tin Can", "Hits", "metal", r#"["tin-can"]"#),
    preset!("Brick", "Hits", "rock", r#"["loose-brick"]"#),
    preset!("Bottle", "Hits", "glass", r#"["glass-bottle"]"#, "gain" = "1"),
    preset!("Glass Smash", "Hits", "glass", r#"["glass-smash"]"#, "gain" = "-3"),
    preset!("Plastic Case", "Hits", "plastic", r#"["plastic-case"]"#),
    preset!("Bell", "Hits", "metal", r#"["church-bell"]"#, "pitch_variation" = "0.2"),
    preset!(
        "Hangar Door",
        "Designed",
        "metal",
        r#"["oil-drum"]"#,
        "tail" = "70",
        "boost" = "60",
        "pitch" = "-7",
        "gain" = "2"
    ),
    preset!(
        "Wet Punch",
        "Designed",
        "punch",
        r#"["heavy-punch","mud-step"]"#,
        "morph" = "35",
        "splatter" = "80",
        "force" = "40"
    ),
    preset!(
        "Trailer Boom",
        "Designed",
        "",
        r#"["door-slam"]"#,
        "tail" = "90",
        "boost" = "80",
        "pitch" = "-12",
        "room" = "hall",
        "room_mix" = "35",
        "gain" = "1"
    ),
    preset!(
        "Giant's Footfall",
        "Designed",
        "rock",
        r#"["concrete-block"]"#,
        "tail" = "50",
        "boost" = "90",
        "force" = "-30",
        "pitch" = "-14",
        "gain" = "4"
    ),
    preset!(
        "Bone Snap",
        "Designed",
        "punch",
        r#"["wood-splinter","castanet"]"#,
        "morph" = "30",
        "tail" = "-50",
        "force" = "70",
        "pitch" = "3",
        "gain" = "-7"
    ),
    preset!(
        "Armour Hit",
        "Designed",
        "metal",
        r#"["metal-clank"]"#,
        "force" = "40",
        "boost" = "30",
        "gain" = "-4"
    ),
    preset!("Plank to Girder", "Morphs", "", r#"["wood-plank","steel-girder"]"#, "morph" = "50"),
    preset!("Fist to Rock", "Morphs", "", r#"["heavy-punch","pick-on-rock"]"#, "morph" = "50", "gain" = "2"),
    preset!("Pot to Shards", "Morphs", "", r#"["cooking-pot","pot-shards"]"#, "morph" = "50", "gain" = "-1"),
    preset!(
        "Ice Crack",
        "Morphs",
        "",
        r#"["snow-step","glass-smash"]"#,
        "morph" = "45",
        "force" = "50",
        "tail" = "-30",
        "gain" = "-2"
    ),
    Factory {
        name: "RAVE Door",
        group: "Networks",
        file: embedded!("../../../models/morph/rave-door.rustle"),
        settings: &[("keep_attack", "on"), ("resynthesis", "100"), ("gain", "2")],
    },
];

/// What a preset or a rendered file may name only by its hash. `training/factory/morph.py` trains it.
pub static MODELS: [&[u8]; 1] = [include_bytes!("../../../models/morph/rave.onnx")];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Plank", "wood, short"),
    ("Door Kick", "wood, heavy"),
    ("Body Blow", "body, fight"),
    ("Crate", "wood, hollow"),
    ("Sheet Metal", "metal, ringing"),
    ("Pick on Rock", "stone, short"),
    ("Fist on Table", "wood, dull"),
    ("Steel Girder", "metal, ringing"),
    ("Tin Can", "metal, small"),
    ("Brick", "stone, debris"),
    ("Bottle", "glass, small"),
    ("Glass Smash", "glass, debris"),
    ("Plastic Case", "plastic, hollow"),
    ("Bell", "metal, ringing"),
    ("Hangar Door", "metal, heavy, ringing"),
    ("Wet Punch", "body, fight"),
    ("Trailer Boom", "heavy, long, in a room"),
    ("Giant's Footfall", "stone, heavy, creature"),
    ("Bone Snap", "body, fight, short"),
    ("Armour Hit", "metal, fight"),
    ("Plank to Girder", "wood, metal"),
    ("Fist to Rock", "body, stone, fight"),
    ("Pot to Shards", "metal, ceramic, debris"),
    ("Ice Crack", "ice, debris"),
    ("RAVE Door", "wood, generated"),
];
