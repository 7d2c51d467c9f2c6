//! Names the kind of a file that cannot be read, so that a refusal need never quote its bytes.

use crate::{audio, text};
use std::fmt;

/// This much of a file tells its kind.
pub const TELLING_BYTES: usize = 4096;
/// Where a mark stands, the mark, and the kind of file that has it.
const MARKS: &[(usize, &[u8], &str)] = &[
    (0, b"Kaydara FBX", "an FBX animation"),
    (0, b"; FBX", "an FBX animation"),
    (0, b"HIERARCHY", "a BVH animation"),
    (0, b"glTF", "a glTF scene"),
    (0, b"Ogawa", "an Alembic cache"),
    (0, b"PXR-USDC", "a USD scene"),
    (0, b"#usda", "a USD scene"),
    (0, b"BLENDER", "a Blender project"),
    (0, b"FOR4", "a Maya cache or scene"),
    (0, b"FOR8", "a Maya cache or scene"),
    (0, b"POINTCACHE2", "a point cache"),
    (0, b"MThd", "a MIDI file"),
    (8, b"RMID", "a MIDI file"),
    (0, b"PK\x03\x04", "a ZIP archive or a spreadsheet"),
    (0, b"\xd0\xcf\x11\xe0", "an AAF file or an old spreadsheet"),
    (0, b"%PDF", "a PDF document"),
    (0, b"\x89PNG", "a picture"),
    (0, b"\xff\xd8\xff", "a picture"),
    (0, b"\x1a\x45\xdf\xa3", "a Matroska or WebM file"),
    (0, b"\x06\x0e\x2b\x34", "an MXF file"),
    (0, b"\x30\x26\xb2\x75", "a Windows Media file"),
    (8, b"AVI ", "an AVI movie"),
    (0, b"#!AMR", "an AMR recording"),
    (0, b"MAC ", "a Monkey's Audio file"),
    (0, b"DSD ", "a DSD recording"),
    (0, b"\x0b\x77", "a Dolby Digital file"),
    (8, b"WAVE", "a recording"),
    (8, b"AIF", "a recording"),
    (0, b"fLaC", "a recording"),
    (4, b"ftyp", "a recording or a movie"),
];
/// Those of formats that are text. Any other mark may be the first word of a title.
const TEXT_MARKS: [&[u8]; 4] = [b"; FBX", b"HIERARCHY\n", b"HIERARCHY\r", b"#usda"];

/// What a file is, from its first bytes.
pub fn of(head: &[u8]) -> &'static str {
    let has = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    match MARKS.iter().find(|(at, mark, _)| has(*at, mark)) {
        Some((.., kind)) => kind,
        None if matches!(head, [1..=8, 0x50, ..]) => "a C3D capture",
        None if is_text(head) => "text",
        None => "a binary file of an unknown kind",
    }
}

/// A stray control character can be in any text, but one byte in eight of binary data is one.
fn is_text(head: &[u8]) -> bool {
    // Binary numbers can pass for UTF-16 without its mark, but then hardly any of it is ASCII.
    let content = text::decode(&head[..head.len().min(TELLING_BYTES)]);
    let plain = content.chars().filter(|c| c.is_ascii_graphic() || c.is_ascii_whitespace()).count();
    let strays = content
        .chars()
        .filter(|c| (c.is_control() && !c.is_whitespace()) || *c == char::REPLACEMENT_CHARACTER)
        .count();
    strays <= 1 + plain / 50 && (plain > 0 || content.is_empty())
}

/// The error says what the file is instead of `wanted`.
pub fn ensure_text(head: &[u8], wanted: &str) -> anyhow::Result<()> {
    let is_other_text = TEXT_MARKS.iter().any(|mark| head.starts_with(mark));
    anyhow::ensure!(is_text(head) && !is_other_text, "this is {}, not {wanted}", of(head));
    Ok(())
}

/// The refusal of a file that is in none of the audio formats. An instrument adds what else it takes.
#[derive(Debug)]
pub struct NotAudio(&'static str);

impl NotAudio {
    pub(crate) fn of(head: &[u8]) -> Self {
        Self(of(head))
    }
}

impl fmt::Display for NotAudio {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "this is {}, not audio that Rustle reads ({})", self.0, audio::FORMATS)
    }
}

impl std::error::Error for NotAudio {}
