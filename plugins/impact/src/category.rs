//! A Universal Category System CatID for a sound, from the words in its name.

use crate::params::Action;

pub fn guess(words: &str, action: Action) -> String {
    match (rustle_files::ucs::material(words), action) {
        (Some(id), Action::Slide | Action::Scrape) => format!("{id}Fric"),
        (Some(id), Action::Roll) => format!("{id}Mvmt"),
        (Some(id), _) => format!("{id}Impt"),
        (None, _) => if action.rubs() { "OBJMisc" } else { "DSGNImpt" }.to_owned(),
    }
}
