//! What a track's name says of its channel, as recorders and DAWs spell it.

use crate::text::{self, has_any, is_among};

// The speakers' bits in WAV's mask. A row has its left, centre and right.
pub const FRONT: [u32; 3] = [0x1, 0x4, 0x2];
const BACK: [u32; 3] = [0x10, 0x100, 0x20];
const SIDE: [u32; 3] = [0x200, 0x100, 0x400];
const TOP_FRONT: [u32; 3] = [0x1000, 0x2000, 0x4000];
const TOP_BACK: [u32; 3] = [0x8000, 0x1_0000, 0x2_0000];
const LFE: u32 = 0x8;
const LEFT_OF_CENTRE: u32 = 0x40;
const RIGHT_OF_CENTRE: u32 = 0x80;
const OVERHEAD: u32 = 0x800;

/// Short names, and what they stand for. The last four are the capsules of an ambisonic microphone.
const SHORT: &[(&str, &str)] = &[
    ("l lt lo fl lf lm", "left"),
    ("r rt ro fr rf rm", "right"),
    ("c fc center", "centre"),
    ("sub subwoofer sw", "lfe"),
    ("sur surr", "surround"),
    ("rear", "back"),
    ("height high upper", "top"),
    ("ls", "left surround"),
    ("rs", "right surround"),
    ("sl lss lsd", "left side"),
    ("sr rss rsd", "right side"),
    ("bl lb rl lr lsr lrs rls", "left back"),
    ("br rb rr rsr rrs", "right back"),
    ("bc cs", "centre back"),
    ("lc flc", "left centre"),
    ("rc frc", "right centre"),
    ("ltf tfl lfh vhl ltm lts tsl", "left top"),
    ("rtf tfr rfh vhr rtm rts tsr", "right top"),
    ("ltr ltb tbl trl lrh", "left top back"),
    ("rtr rtb tbr trr rrh", "right top back"),
    ("ctf tfc", "centre top front"),
    ("ctr tbc", "centre top back"),
    ("tc", "centre top"),
    ("flu", "left"),
    ("frd", "right"),
    ("bld", "left back"),
    ("bru", "right back"),
];
/// A recorder's own names for its tracks, without their numbers.
const UNNAMED: &str = "track trk tr ch chan channel in input mic audio a b c d e f g h";

fn spelled_out(name: &str) -> Vec<String> {
    let long = |word: &str| {
        SHORT.iter().find(|(short, _)| is_among(word, short)).map_or(word, |entry| entry.1).to_owned()
    };
    text::words(name).iter().flat_map(|word| text::words(&long(word))).collect()
}

/// Its bit in WAV's mask. "Surround" is the back pair, unless the file `has_back` too.
fn speaker(words: &[String], has_back: bool) -> Option<u32> {
    let has = |list: &str| has_any(words, list);
    let (is_back, is_surround) = (has("back"), has("surround s"));
    let row = if has("top") {
        if is_back { TOP_BACK } else { TOP_FRONT }
    } else if has("side") || (is_surround && has_back && !is_back) {
        SIDE
    } else if is_back || is_surround {
        BACK
    } else {
        FRONT
    };
    match (has("left"), has("centre"), has("right")) {
        _ if has("lfe") => Some(LFE),
        (true, true, false) => Some(LEFT_OF_CENTRE),
        (false, true, true) => Some(RIGHT_OF_CENTRE),
        (true, false, false) => Some(row[0]),
        (false, false, true) => Some(row[2]),
        (false, true, false) if row == TOP_FRONT && !has("front") => Some(OVERHEAD),
        (false, true, false) => Some(row[1]),
        _ => (is_surround && words.len() == 1).then_some(BACK[1]),
    }
}

/// For each name, its bit in WAV's mask.
pub fn speakers(names: &[String]) -> Vec<Option<u32>> {
    let all: Vec<_> = names.iter().map(|name| spelled_out(name)).collect();
    let has_back =
        all.iter().any(|words| has_any(words, "back") && has_any(words, "left") && !has_any(words, "top"));
    all.iter().map(|words| speaker(words, has_back)).collect()
}

/// The first track that has one of the words in `list`, and no side.
pub fn find(names: &[String], list: &str) -> Option<usize> {
    names
        .iter()
        .position(|name| has_any(&text::words(name), list) && !has_any(&spelled_out(name), "left right"))
}

/// Whether they are ambisonic channel numbers, from 0 on.
pub fn are_numbered_components(names: &[String]) -> bool {
    let number = |name: &str| {
        name.to_lowercase().split_once("acn")?.1.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok()
    };
    names.len() >= 4 && names.iter().enumerate().all(|(place, name)| number(name) == Some(place))
}

/// Whether they only count the tracks: "Tr1", "Track B", or one name with different numbers.
pub fn say_nothing(names: &[String]) -> bool {
    let all: Vec<_> = names.iter().map(|name| text::words(name)).collect();
    all.iter().all(|words| *words == all[0]) || all.iter().flatten().all(|word| is_among(word, UNNAMED))
}
