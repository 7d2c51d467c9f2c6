//! A Universal Category System CatID for a sound, from the words in its name.

use crate::params::Action;

/// The first half of a CatID, and the words that suggest it.
const MATERIALS: [(&str, &[&str]); 6] = [
    ("METL", &["metl", "metal", "steel", "iron", "brass", "copper", "alumin", "bronze"]),
    ("GLAS", &["glas"]),
    ("CERM", &["cerm", "ceramic", "porcelain", "china", "clay"]),
    ("WOOD", &["wood", "plank", "timber", "bamboo"]),
    ("PLAS", &["plasimpt", "plastic", "pvc", "vinyl"]),
    ("ROCK", &["rock", "stone", "brick", "concrete"]),
];

/// The material that `words` name first wins.
pub fn guess(words: &str, action: Action) -> String {
    match (rustle_files::ucs::first_named(words, &MATERIALS), action) {
        (Some(id), Action::Slide | Action::Scrape) => format!("{id}Fric"),
        (Some(id), Action::Roll) => format!("{id}Mvmt"),
        (Some(id), _) => format!("{id}Impt"),
        (None, _) => if action.rubs() { "OBJMisc" } else { "DSGNImpt" }.to_owned(),
    }
}
