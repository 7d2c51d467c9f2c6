//! How Apple's formats describe samples and channels. AIFC, CAF and QuickTime share it.

use super::Labels;
use super::chunks::field;
use super::pcm::Encoding;

/// The upper halves of the layouts' tags, and their channels.
const LAYOUTS: &[(u64, &str)] = &[
    (104, "M S"),
    (107, "W X Y Z"),
    (108, "L R Ls Rs"),
    (109, "L R Ls Rs C"),
    (110, "L R Ls Rs C Cs"),
    (113, "L R C"),
    (114, "C L R"),
    (115, "L R C Cs"),
    (116, "C L R Cs"),
    (117, "L R C Ls Rs"),
    (118, "L R Ls Rs C"),
    (119, "L C R Ls Rs"),
    (120, "C L R Ls Rs"),
    (121, "L R C LFE Ls Rs"),
    (122, "L R Ls Rs C LFE"),
    (123, "L C R Ls Rs LFE"),
    (124, "C L R Ls Rs LFE"),
    (125, "L R C LFE Ls Rs Cs"),
    (126, "L R C LFE Ls Rs Lc Rc"),
    (127, "C Lc Rc L R Ls Rs LFE"),
    (128, "L R C LFE Ls Rs Lrs Rrs"),
    (129, "L R Ls Rs C LFE Lc Rc"),
    (131, "L R Cs"),
    (132, "L R Ls Rs"),
    (133, "L R LFE"),
    (192, "L R C LFE Ls Rs Lrs Rrs Ltf Rtf Ltr Rtr"),
];
const BY_LABELS: u64 = 0;
const BY_MASK: u64 = 1;
const AMBIX: u64 = 190;
/// Runs of channel labels, each from its first number on.
const LABELS: [(u64, &str); 3] = [
    (1, "L R C LFE Ls Rs Lc Rc Cs Lss Rss Tc Ltf Ctf Rtf Ltr Ctr Rtr"),
    (33, "Lrs Rrs"),
    (200, "W X Y Z M S"),
];

/// From an AudioChannelLayout: a tag, a mask, and a count of descriptions of 20 bytes each.
pub fn labels(layout: &[u8]) -> Labels {
    let word = |at: usize| field(layout, at, 4).unwrap_or(0);
    let name = |label: u64| {
        let find =
            |(first, names): &(u64, &'static str)| names.split(' ').nth(label.checked_sub(*first)? as usize);
        LABELS.iter().find_map(find).unwrap_or_default().to_owned()
    };
    let names = match word(0) >> 16 {
        BY_MASK => return Labels::of_mask(word(4) as u32),
        BY_LABELS => (12..layout.len()).step_by(20).take(word(8) as usize).map(word).map(name).collect(),
        AMBIX => (0..word(0) & 0xffff).map(|number| format!("ACN {number}")).collect(),
        tag => {
            let known = LAYOUTS.iter().filter(|layout| layout.0 == tag);
            known.flat_map(|layout| layout.1.split(' ')).map(String::from).collect()
        }
    };
    Labels { names, ..Labels::default() }
}

/// What a codec's four letters, in lower case, say of samples of `bytes` each, and whether they are big-endian.
pub fn encoding(codec: &[u8], bytes: usize) -> Option<(Encoding, bool)> {
    Some(match codec {
        b"none" | b"twos" | [0, 0, 0, 0] => (Encoding::Signed(bytes), true),
        b"sowt" => (Encoding::Signed(bytes), false),
        b"in24" => (Encoding::Signed(3), true),
        b"in32" => (Encoding::Signed(4), true),
        b"42ni" | b"42n1" => (Encoding::Signed(3), false),
        b"23ni" => (Encoding::Signed(4), false),
        b"raw " => (Encoding::Unsigned8, true),
        b"fl32" => (Encoding::Float(4), true),
        b"fl64" => (Encoding::Float(8), true),
        b"alaw" => (Encoding::ALaw, true),
        b"ulaw" => (Encoding::MuLaw, true),
        b"ima4" => (Encoding::AppleIma, true),
        _ => return None,
    })
}

/// Samples of `lpcm`, whose flags begin with one for floats.
pub fn linear(flags: u64, bytes: usize) -> Encoding {
    if flags & 1 == 1 { Encoding::Float(bytes) } else { Encoding::Signed(bytes) }
}
