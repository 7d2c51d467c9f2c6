//! The factory presets: layers of the suite's latents, and a SpecSinGAN that `training/factory/takes.py` trains.

use rustle_core::Factory;

/// What plays when there is nothing else.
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

pub const PRESETS: &[Factory] = &[
    preset!("Gravel Step", "Footsteps", "", r#"["gravel"]"#, []),
    preset!(
        "Heel and Toe",
        "Footsteps",
        "step",
        r#"["heel","heel","cloth"]"#,
        [0.09, 0.03],
        "layer_2" = "-7",
        "layer_3" = "-18",
        "gain" = "3"
    ),
    preset!(
        "Catwalk Step",
        "Footsteps",
        "",
        r#"["heel","grate","buckle"]"#,
        [0.0, 0.04],
        "layer_3" = "-16",
        "gain" = "2"
    ),
    preset!(
        "Jump Landing",
        "Footsteps",
        "step",
        r#"["punch","gravel","cloth","buckle"]"#,
        [0.0, 0.02, 0.06],
        "layer_2" = "-6",
        "layer_3" = "-10",
        "layer_4" = "-12",
        "gain" = "2"
    ),
    Factory {
        name: "Gravel by SpecSinGAN",
        group: "Footsteps",
        file: include_bytes!("../../../models/takes/gravel.onnx"),
        settings: &[],
    },
    preset!(
        "Punch",
        "Hits",
        "",
        r#"["snap","punch","cloth"]"#,
        [0.0, 0.0],
        "layer_1" = "-6",
        "layer_3" = "-12",
        "delay" = "3",
        "gain" = "2"
    ),
    preset!(
        "Door Break",
        "Hits",
        "wood",
        r#"["door","plank","rock"]"#,
        [0.03, 0.0],
        "layer_2" = "-4",
        "layer_3" = "-6",
        "gain" = "2"
    ),
    preset!(
        "Dropped Pot",
        "Hits",
        "ceramic",
        r#"["cajon","shards"]"#,
        [0.005],
        "layer_1" = "-6",
        "delay" = "5",
        "gain" = "3"
    ),
    preset!(
        "Shield Block",
        "Hits",
        "metal",
        r#"["sheet","girder","buckle"]"#,
        [0.0, 0.05],
        "layer_3" = "-12",
        "delay" = "4",
        "gain" = "2"
    ),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Gravel Step", "gravel"),
    ("Heel and Toe", "stone, layered"),
    ("Catwalk Step", "metal, layered"),
    ("Jump Landing", "gravel, body, layered"),
    ("Gravel by SpecSinGAN", "gravel, generated"),
    ("Punch", "body, fight, layered"),
    ("Door Break", "wood, debris, layered"),
    ("Dropped Pot", "ceramic, debris, layered"),
    ("Shield Block", "metal, fight, layered"),
];
