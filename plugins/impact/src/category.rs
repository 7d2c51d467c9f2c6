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
    let words = words.to_lowercase();
    let mentions = MATERIALS
        .iter()
        .filter_map(|(id, hints)| Some((hints.iter().filter_map(|hint| words.find(hint)).min()?, id)));
    match (mentions.min(), action) {
        (Some((_, id)), Action::Slide | Action::Scrape) => format!("{id}Fric"),
        (Some((_, id)), Action::Roll) => format!("{id}Mvmt"),
        (Some((_, id)), _) => format!("{id}Impt"),
        (None, _) => if action.rubs() { "OBJMisc" } else { "DSGNImpt" }.to_owned(),
    }
}
