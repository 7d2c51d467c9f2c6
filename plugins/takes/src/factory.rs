//! The factory presets: layers of the stock's hits, and the SpecSinGANs that `training/factory/takes.py` trains.

use rustle_core::{Factory, embedded};

/// What plays when there is nothing else. Older projects may rely on it.
pub const FIRST: &str = "gravel";

macro_rules! preset {
    ($name:literal, $group:literal, $tags:literal, $sounds:literal, [$($moved_s:literal),*] $(, $id:literal = $value:literal)*) => {
        Factory {
            name: $name,
            group: $group,
            file: concat!(
                r#"{"rustle_format":1,"instrument":"takes","patch":{"tags":""#, $tags, r#"","data":{"sounds":"#, $sounds,
                r#","lanes":[{}"#, $(r#",{"moved_s":"#, $moved_s, "}",)* "]}}}"
            ).as_bytes(),
            settings: &[("keep_attack", "on"), $(($id, $value)),*],
        }
    };
}

macro_rules! generated {
    ($name:literal, $group:literal, $file:literal, $gain:literal) => {
        Factory {
            name: $name,
            group: $group,
            file: embedded!(concat!("../../../models/takes/", $file, ".onnx")),
            settings: &[("gain", $gain)],
        }
    };
}

pub static PRESETS: &[Factory] = &[
    preset!("Gravel Step", "Footsteps", "", r#"["gravel-step"]"#, []),
    preset!(
        "Heel and Toe",
        "Footsteps",
        "step",
        r#"["boot-heel","boot-heel","coat"]"#,
        [0.09, 0.03],
        "layer_2" = "-7",
        "layer_3" = "-18",
        "gain" = "5"
    ),
    preset!(
        "Catwalk Step",
        "Footsteps",
        "",
        r#"["boot-heel","grate-step","belt-buckle"]"#,
        [0.0, 0.04],
        "layer_1" = "-6",
        "layer_3" = "-16"
    ),
    preset!(
        "Jump Landing",
        "Footsteps",
        "step",
        r#"["body-thud","gravel-step","coat","belt-buckle"]"#,
        [0.0, 0.02, 0.06],
        "layer_2" = "-2",
        "layer_3" = "-10",
        "layer_4" = "-12",
        "gain" = "-1"
    ),
    generated!("Gravel by SpecSinGAN", "Footsteps", "gravel", "0"),
    preset!("Snow Step", "Footsteps", "", r#"["snow-step"]"#, []),
    preset!("Mud Step", "Footsteps", "", r#"["mud-step"]"#, []),
    preset!("Puddle Step", "Footsteps", "", r#"["puddle-step"]"#, []),
    preset!("Floorboard Step", "Footsteps", "", r#"["floorboard-step"]"#, []),
    preset!("Forest Step", "Footsteps", "", r#"["leaf-step"]"#, []),
    preset!(
        "Punch",
        "Fights",
        "",
        r#"["hand-clap","heavy-punch","coat"]"#,
        [0.0, 0.0],
        "layer_1" = "-6",
        "layer_3" = "-14",
        "delay" = "3"
    ),
    preset!("Face Slap", "Fights", "punch", r#"["hand-clap"]"#, []),
    preset!(
        "Body Fall",
        "Fights",
        "",
        r#"["body-thud","table-thump","leather-strap","body-thud"]"#,
        [0.0, 0.03, 0.17],
        "layer_2" = "-5",
        "layer_3" = "-9",
        "layer_4" = "-7",
        "gain" = "3"
    ),
    preset!(
        "Shield Block",
        "Fights",
        "metal",
        r#"["sheet-metal","steel-girder","belt-buckle"]"#,
        [0.0, 0.05],
        "layer_3" = "-12",
        "delay" = "4",
        "gain" = "-2"
    ),
    preset!(
        "Axe Chop",
        "Fights",
        "wood",
        r#"["knife-chop","wood-splinter"]"#,
        [0.004],
        "layer_2" = "-5",
        "delay" = "3",
        "gain" = "-1"
    ),
    preset!(
        "Door Break",
        "Hits",
        "wood",
        r#"["door-kick","wood-plank","wood-splinter"]"#,
        [0.03, 0.06],
        "layer_2" = "-4",
        "layer_3" = "-4"
    ),
    preset!(
        "Dropped Pot",
        "Hits",
        "ceramic",
        r#"["wood-crate","pot-shards"]"#,
        [0.005],
        "layer_1" = "-6",
        "delay" = "5",
        "gain" = "-1"
    ),
    preset!("Window Smash", "Hits", "glass", r#"["glass-smash"]"#, [], "gain" = "-4"),
    preset!("Door Slam", "Hits", "wood", r#"["door-slam"]"#, [], "gain" = "-1"),
    preset!("Pickaxe", "Hits", "rock", r#"["pick-on-rock","loose-brick"]"#, [0.03], "layer_2" = "-9"),
    preset!("Oil Drum", "Hits", "metal", r#"["oil-drum"]"#, [], "pitch_variation" = "0.7"),
    preset!("Pots and Pans", "Hits", "metal", r#"["cooking-pot"]"#, [], "gain" = "-3"),
    preset!("Bottle Clink", "Props", "glass", r#"["glass-bottle"]"#, [], "pitch_variation" = "0.7"),
    preset!("Page Turn", "Props", "paper", r#"["page-flip"]"#, []),
    preset!("Poker Chips", "Props", "plastic", r#"["poker-chips"]"#, []),
    preset!(
        "Gear Rustle",
        "Props",
        "cloth",
        r#"["coat","leather-strap","belt-buckle"]"#,
        [0.05, 0.1],
        "layer_2" = "-5",
        "layer_3" = "-6",
        "delay" = "40"
    ),
    generated!("Concrete by SpecSinGAN", "Networks", "concrete-step", "2"),
    generated!("Metal by SpecSinGAN", "Networks", "metal-step", "0"),
    generated!("Door by SpecSinGAN", "Networks", "door-slam", "2"),
    generated!("Jump by SpecSinGAN", "Networks", "jump", "3"),
];

/// The models of earlier releases. A rendered file names its model only by its hash, and must still open.
pub static RETIRED: [&[u8]; 1] = [include_bytes!("../../../models/takes/retired/gravel.onnx")];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Gravel Step", "gravel"),
    ("Heel and Toe", "stone, layered"),
    ("Catwalk Step", "metal, layered"),
    ("Jump Landing", "gravel, body, layered"),
    ("Gravel by SpecSinGAN", "gravel, generated"),
    ("Snow Step", "snow, winter"),
    ("Mud Step", "mud, wet"),
    ("Puddle Step", "water, wet"),
    ("Floorboard Step", "wood, inside"),
    ("Forest Step", "leaves, outside"),
    ("Punch", "body, layered"),
    ("Face Slap", "body, hands"),
    ("Body Fall", "body, heavy, layered"),
    ("Shield Block", "metal, layered"),
    ("Axe Chop", "wood, blade, layered"),
    ("Door Break", "wood, debris, layered"),
    ("Dropped Pot", "ceramic, debris, layered"),
    ("Window Smash", "glass, debris"),
    ("Door Slam", "wood, heavy"),
    ("Pickaxe", "stone, tool, layered"),
    ("Oil Drum", "metal, hollow"),
    ("Pots and Pans", "metal, kitchen"),
    ("Bottle Clink", "glass, small"),
    ("Page Turn", "paper, book"),
    ("Poker Chips", "plastic, small, game"),
    ("Gear Rustle", "cloth, leather, layered"),
    ("Concrete by SpecSinGAN", "stone, step, layered, generated"),
    ("Metal by SpecSinGAN", "metal, step, layered, generated"),
    ("Door by SpecSinGAN", "wood, heavy, layered, generated"),
    ("Jump by SpecSinGAN", "body, step, layered, generated"),
];
