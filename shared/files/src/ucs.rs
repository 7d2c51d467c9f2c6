//! Names and categories after the Universal Category System.

use crate::text;
use serde::{Deserialize, Serialize};

/// The categories that Rustle can name: the two halves of a CatID, and what they stand for.
const MATERIALS: [(&str, &str); 6] = [
    ("CERM", "CERAMICS"),
    ("GLAS", "GLASS"),
    ("METL", "METAL"),
    ("PLAS", "PLASTIC"),
    ("ROCK", "ROCKS"),
    ("WOOD", "WOOD"),
];
const MATERIAL_KINDS: [(&str, &str); 7] = [
    ("Brk", "BREAK"),
    ("Crsh", "CRASH & DEBRIS"),
    ("Fric", "FRICTION"),
    ("Impt", "IMPACT"),
    ("Misc", "MISC"),
    ("Mvmt", "MOVEMENT"),
    ("Tonl", "TONAL"),
];
const OTHERS: &[(&str, (&str, &str))] = &[
    ("AMBInsc", ("AMBIENCE", "INSECT")),
    ("AMBMisc", ("AMBIENCE", "MISC")),
    ("AMBRoom", ("AMBIENCE", "ROOM TONE")),
    ("AMBTraf", ("AMBIENCE", "TRAFFIC")),
    ("CLOTHMvmt", ("CLOTH", "MOVEMENT")),
    ("CRWDWalla", ("CROWDS", "WALLA")),
    ("DOORKnck", ("DOORS", "KNOCK")),
    ("DSGNImpt", ("DESIGNED", "IMPACT")),
    ("DSGNSynth", ("DESIGNED", "SYNTHETIC")),
    ("FEETHmn", ("FOOTSTEPS", "HUMAN")),
    ("FIREBurn", ("FIRE", "BURNING")),
    ("MACHFan", ("MACHINES", "FAN")),
    ("MOTRComb", ("MOTORS", "COMBUSTION")),
    ("OBJMisc", ("OBJECTS", "MISC")),
    ("PAPRHndl", ("PAPER", "HANDLE")),
    ("ROPEMvmt", ("ROPE", "MOVEMENT")),
    ("RAIN", ("RAIN", "GENERAL")),
    ("RUBRFric", ("RUBBER", "FRICTION")),
    ("STORM", ("WEATHER", "STORM")),
    ("THUN", ("WEATHER", "THUNDER")),
    ("TOOLPowr", ("TOOLS", "POWER")),
    ("WATRFall", ("WATER", "WATERFALL")),
    ("WATRFlow", ("WATER", "FLOW")),
    ("WATRPour", ("WATER", "POUR")),
    ("WATRSurf", ("WATER", "SURF")),
    ("WIND", ("WIND", "GENERAL")),
];

/// With these limits on its fields, in bytes, a file name stays under 255.
const FX_NAME_BYTES: usize = 120;
const ID_BYTES: usize = 36;

/// The entry whose hint comes first in `words`. A hint is a whole word, or that word's plural.
pub fn first_named<T: Copy + Ord>(words: &str, table: &[(T, &[&str])]) -> Option<T> {
    text::words(words).iter().find_map(|word| {
        let is_hint = |hint: &&str| word.strip_prefix(hint).is_some_and(|end| ["", "s", "es"].contains(&end));
        table.iter().filter(|(_, hints)| hints.iter().any(is_hint)).map(|(entry, _)| *entry).min()
    })
}

/// The first half of a CatID, and the words that suggest it.
const HINTS: [(&str, &[&str]); 6] = [
    (
        "METL",
        &["metl", "metal", "metallic", "steel", "iron", "brass", "copper", "aluminium", "aluminum", "bronze"],
    ),
    ("GLAS", &["glas", "glass", "glassy", "glassware", "wineglass"]),
    ("CERM", &["cerm", "ceramic", "porcelain", "china", "clay"]),
    ("WOOD", &["wood", "wooden", "woody", "woodblock", "plywood", "hardwood", "plank", "timber", "bamboo"]),
    ("PLAS", &["plas", "plastic", "pvc", "vinyl"]),
    ("ROCK", &["rock", "rocky", "stone", "stony", "cobblestone", "flagstone", "brick", "concrete"]),
];

/// The first half of a CatID, for the material that `words` name first.
pub fn material(words: &str) -> Option<&'static str> {
    first_named(words, &HINTS)
}

/// What a sound is called, as the user typed it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Label {
    pub cat_id: String,
    pub fx_name: String,
    pub creator_id: String,
    pub source_id: String,
    pub description: String,
}

impl Label {
    /// This label, with `fallback`'s text in the fields that are blank.
    #[must_use]
    pub fn or(&self, fallback: &Self) -> Self {
        let pick = |field: fn(&Self) -> &String| {
            if field(self).trim().is_empty() { field(fallback) } else { field(self) }.trim().to_owned()
        };
        Self {
            cat_id: pick(|label| &label.cat_id),
            fx_name: pick(|label| &label.fx_name),
            creator_id: pick(|label| &label.creator_id),
            source_id: pick(|label| &label.source_id),
            description: pick(|label| &label.description),
        }
    }

    /// The category and subcategory, if Rustle knows the CatID.
    pub fn category(&self) -> Option<(&'static str, &'static str)> {
        fn find<T: Copy>(table: &[(&str, T)], id: &str) -> Option<T> {
            table.iter().find(|entry| entry.0 == id).map(|entry| entry.1)
        }
        let material = self
            .cat_id
            .split_at_checked(4)
            .and_then(|(head, tail)| find(&MATERIALS, head).zip(find(&MATERIAL_KINDS, tail)));
        material.or(find(OTHERS, &self.cat_id))
    }

    /// One more than the highest number among this label's files in `folder`.
    #[cfg(feature = "disk")]
    pub fn next_number(&self, folder: &std::path::Path) -> usize {
        let number = |entry: std::fs::DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            let digits = name.rsplitn(3, '_').last()?.rsplit(' ').next()?;
            let number: u32 = digits.parse().ok()?;
            self.file_name(number as usize, digits.len())
                .eq_ignore_ascii_case(&name)
                .then_some(number as usize)
        };
        1 + folder.read_dir().into_iter().flatten().flatten().filter_map(number).max().unwrap_or(0)
    }

    /// `CatID_FXName 01_CreatorID_SourceID.wav`, with the number at least `digits` long.
    pub fn file_name(&self, number: usize, digits: usize) -> String {
        self.file_name_ending(&format!("{number:0digits$}"))
    }

    /// The same with `ending`, which is fit for a file name, in the number's place.
    pub fn file_name_ending(&self, ending: &str) -> String {
        let field = |text: &str, bytes| text::name_part(&text.replace('_', " "), bytes);
        let [cat_id, creator, source] =
            [&self.cat_id, &self.creator_id, &self.source_id].map(|id| field(id, ID_BYTES));
        let fx_name = field(&self.fx_name, FX_NAME_BYTES);
        text::no_device(format!("{cat_id}_{fx_name} {ending}_{creator}_{source}.wav"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hint_is_a_whole_word() {
        for name in ["rocket launcher", "Environment", "Hollywood", "Glasgow", "machinale", "milestone"] {
            assert_eq!(material(name), None, "{name}");
        }
        for name in ["Rocks_02", "bigRock", "ROCKImpt_Fall 01", "ROCK2", "a stone on glass"] {
            assert_eq!(material(name), Some("ROCK"), "{name}");
        }
    }

    #[test]
    fn any_text_gives_one_file_name_with_four_fields() {
        let awkward = "../a_b\\c:*?\"<>|\n\0 é金🔔".repeat(30);
        let label = Label {
            cat_id: "METLImpt".into(),
            fx_name: awkward.clone(),
            creator_id: awkward,
            source_id: "..".into(),
            ..Label::default()
        };
        let name = label.file_name(7, 2);
        assert!(
            name.len() < 255
                && name.split('_').count() == 4
                && name.contains("é金🔔")
                && name.contains(" 07_"),
            "{name}"
        );
        assert!(!name.contains(['/', '\\', ':', '*', '?', '"', '<', '>', '|', '\n', '\0']));
        assert_eq!(label.category(), Some(("METAL", "IMPACT")));
    }
}
