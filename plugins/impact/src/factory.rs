//! The factory presets. training/factory/impact.py fits their models.

use crate::params::MATERIALS;
use rustle_core::{Factory, embedded};

macro_rules! models {
    ($($name:ident = $file:literal,)*) => {
        $(static $name: &[u8] = embedded!(concat!("../../../models/impact/", $file, ".rustle"));)*
    };
}

models! {
    STEEL_PAN = "steel-pan",
    POT_LID = "pot-lid",
    BRASS_BOWL = "brass-bowl",
    TIN_CAN = "tin-can",
    METAL_BAR = "metal-bar",
    METAL_CLANK = "metal-clank",
    LOCKER = "locker",
    BARREL = "barrel",
    HANG_DRUM = "hang-drum",
    TUBULAR_BELL = "tubular-bell",
    COWBELL = "cowbell",
    WATER_GLASS = "water-glass",
    WINE_GLASS = "wine-glass",
    WINE_BOTTLE = "wine-bottle",
    WINDOW_PANE = "window-pane",
    THICK_GLASS = "thick-glass",
    GLASS_TAP = "glass-tap",
    CERAMIC_POT = "ceramic-pot",
    CERAMIC_TILE = "ceramic-tile",
    CERAMIC_SHARD = "ceramic-shard",
    CERAMIC_CRACK = "ceramic-crack",
    PLANK = "plank",
    WOOD_BOARD = "wood-board",
    WOOD_BOX = "wood-box",
    WOOD_BLOCK = "wood-block",
    WOOD_POLE = "wood-pole",
    CLAVES = "claves",
    BRICK = "brick",
    CONCRETE = "concrete",
    ROCK = "rock",
    PICK_ON_STONE = "pick-on-stone",
    PLASTIC_BOTTLE = "plastic-bottle",
    WATER_BOTTLE = "water-bottle",
    PLASTIC_CASE = "plastic-case",
    PLASTIC_TUB = "plastic-tub",
    POKER_CHIP = "poker-chip",
}

/// What the Strike parameter's materials are, in its order.
pub const STRIKERS: [&[u8]; MATERIALS] = [TIN_CAN, WINE_BOTTLE, CERAMIC_POT, WOOD_BOARD, BRICK, PLASTIC_CASE];

const fn object(group: &'static str, name: &'static str, file: &'static [u8]) -> Factory {
    Factory { name, group, file, settings: &[] }
}

const fn action(
    name: &'static str,
    file: &'static [u8],
    settings: &'static [(&'static str, &'static str)],
) -> Factory {
    Factory { name, group: "Actions", file, settings }
}

pub static PRESETS: &[Factory] = &[
    object("Metal", "Steel Pan", STEEL_PAN),
    object("Metal", "Pot Lid", POT_LID),
    object("Metal", "Brass Bowl", BRASS_BOWL),
    object("Metal", "Tin Can", TIN_CAN),
    object("Metal", "Metal Bar", METAL_BAR),
    object("Metal", "Metal Clank", METAL_CLANK),
    object("Metal", "Locker", LOCKER),
    object("Metal", "Barrel", BARREL),
    object("Metal", "Hang Drum", HANG_DRUM),
    object("Metal", "Tubular Bell", TUBULAR_BELL),
    object("Metal", "Cowbell", COWBELL),
    object("Glass", "Water Glass", WATER_GLASS),
    object("Glass", "Wine Glass", WINE_GLASS),
    object("Glass", "Wine Bottle", WINE_BOTTLE),
    object("Glass", "Window Pane", WINDOW_PANE),
    object("Glass", "Thick Glass", THICK_GLASS),
    object("Glass", "Glass Tap", GLASS_TAP),
    object("Ceramic", "Ceramic Pot", CERAMIC_POT),
    object("Ceramic", "Ceramic Tile", CERAMIC_TILE),
    object("Ceramic", "Ceramic Shard", CERAMIC_SHARD),
    object("Ceramic", "Ceramic Crack", CERAMIC_CRACK),
    object("Wood", "Plank", PLANK),
    object("Wood", "Wood Board", WOOD_BOARD),
    object("Wood", "Wood Box", WOOD_BOX),
    object("Wood", "Wood Block", WOOD_BLOCK),
    object("Wood", "Wood Pole", WOOD_POLE),
    object("Wood", "Claves", CLAVES),
    object("Stone", "Brick", BRICK),
    object("Stone", "Concrete", CONCRETE),
    object("Stone", "Rock", ROCK),
    object("Stone", "Pick on Stone", PICK_ON_STONE),
    object("Plastic", "Plastic Bottle", PLASTIC_BOTTLE),
    object("Plastic", "Water Bottle", WATER_BOTTLE),
    object("Plastic", "Plastic Case", PLASTIC_CASE),
    object("Plastic", "Plastic Tub", PLASTIC_TUB),
    object("Plastic", "Poker Chip", POKER_CHIP),
    action(
        "Blade Slide",
        METAL_BAR,
        &[("action", "slide"), ("speed", "65"), ("pressure", "35"), ("residue", "50")],
    ),
    action(
        "Crate Drag",
        WOOD_BOARD,
        &[("action", "scrape"), ("size", "140"), ("speed", "40"), ("pressure", "65"), ("roughness", "30")],
    ),
    action("Stone Scrape", CONCRETE, &[("action", "scrape"), ("roughness", "55")]),
    action("Marble in a Bowl", BRASS_BOWL, &[("action", "roll"), ("hardness", "50")]),
    action("Barrel Roll", BARREL, &[("action", "roll"), ("size", "130"), ("roughness", "40")]),
    action("Dropped Can", TIN_CAN, &[("action", "bounce"), ("drop", "240")]),
    action("Dropped Chip", POKER_CHIP, &[("action", "bounce"), ("drop", "160"), ("elasticity", "80")]),
    action("Stone on Glass", WINE_GLASS, &[("strike", "stone")]),
];

/// What the list of presets finds each by, besides its name and its group.
#[cfg(feature = "editor")]
pub const TAGS: &[(&str, &str)] = &[
    ("Steel Pan", "kitchen, ringing"),
    ("Pot Lid", "kitchen, ringing"),
    ("Brass Bowl", "kitchen, ringing"),
    ("Tin Can", "junk, hollow, small"),
    ("Metal Bar", "industrial, ringing"),
    ("Metal Clank", "industrial, short"),
    ("Locker", "industrial, hollow, large"),
    ("Barrel", "industrial, hollow, large"),
    ("Hang Drum", "musical, ringing"),
    ("Tubular Bell", "musical, ringing, large"),
    ("Cowbell", "musical, short"),
    ("Water Glass", "kitchen, ringing, small"),
    ("Wine Glass", "kitchen, ringing, small"),
    ("Wine Bottle", "kitchen, hollow"),
    ("Window Pane", "building, large"),
    ("Thick Glass", "kitchen, short"),
    ("Glass Tap", "short, small"),
    ("Ceramic Pot", "kitchen, hollow"),
    ("Ceramic Tile", "building, short"),
    ("Ceramic Shard", "debris, small"),
    ("Ceramic Crack", "debris, short"),
    ("Plank", "building, short"),
    ("Wood Board", "building, short"),
    ("Wood Box", "hollow, short"),
    ("Wood Block", "musical, short, small"),
    ("Wood Pole", "weapon, short"),
    ("Claves", "musical, small"),
    ("Brick", "building, debris, short"),
    ("Concrete", "building, large"),
    ("Rock", "debris, short"),
    ("Pick on Stone", "tool, short"),
    ("Plastic Bottle", "junk, hollow"),
    ("Water Bottle", "junk, hollow"),
    ("Plastic Case", "hollow, short"),
    ("Plastic Tub", "hollow, large"),
    ("Poker Chip", "short, small"),
    ("Blade Slide", "slide, weapon"),
    ("Crate Drag", "scrape, large"),
    ("Stone Scrape", "scrape, building"),
    ("Marble in a Bowl", "roll, small"),
    ("Barrel Roll", "roll, industrial, large"),
    ("Dropped Can", "bounce, junk"),
    ("Dropped Chip", "bounce, small"),
    ("Stone on Glass", "ringing, small"),
];
