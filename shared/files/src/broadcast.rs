//! What a Broadcast WAV says about itself: `bext`, iXML, and the settings that made it.

use crate::audio::wav;
use crate::disk;
use crate::timecode::FrameRate;
use crate::ucs::Label;
use crate::wav_writer::{Metadata, chunk};
use anyhow::{Context, Result};
use std::io::Read;
use std::path::Path;

/// Rustle's own chunk: a preset document, as a zlib stream.
const SETTINGS: &[u8; 4] = b"rstl";
const SETTINGS_LIMIT_BYTES: usize = 256 << 20;
/// Where the date is in a `bext` chunk.
const DATE: std::ops::Range<usize> = 320..330;
const SOFTWARE: &str = concat!("Rustle ", env!("CARGO_PKG_VERSION"));

/// `note` is the settings in words, and `document` the preset that recalls them.
pub fn metadata(label: &Label, note: &str, document: &str) -> Metadata {
    metadata_at(label, note, document, None)
}

/// Where a file belongs on a timeline, so that a DAW can spot it there.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    /// Of its first sample, after midnight.
    pub start_s: f64,
    pub frame_rate: FrameRate,
    pub sample_rate: u32,
}

impl Spot {
    fn samples(self) -> u64 {
        (self.start_s * f64::from(self.sample_rate)).round() as u64
    }

    fn ixml(self) -> String {
        let [frames, seconds] = self.frame_rate.ratio();
        let (high, low) = ((self.samples() >> 32).to_string(), (self.samples() as u32).to_string());
        let speed = [
            element("TIMECODE_RATE", &format!("{frames}/{seconds}")),
            element("TIMECODE_FLAG", if self.frame_rate.is_drop() { "DF" } else { "NDF" }),
            element("FILE_SAMPLE_RATE", &self.sample_rate.to_string()),
            element("TIMESTAMP_SAMPLE_RATE", &self.sample_rate.to_string()),
            element("TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", &high),
            element("TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO", &low),
        ];
        let reference = element("BWF_TIME_REFERENCE_LOW", &low) + &element("BWF_TIME_REFERENCE_HIGH", &high);
        format!("<SPEED>\n{}</SPEED>\n<BEXT>\n{reference}</BEXT>\n", speed.concat())
    }
}

/// The same with a time stamp, in both chunks.
pub fn metadata_at(label: &Label, note: &str, document: &str, spot: Option<Spot>) -> Metadata {
    // In RF64 files, libsndfile loses its place after a chunk of odd length.
    let mut xml = ixml(label, note, spot).into_bytes();
    xml.resize(xml.len().next_multiple_of(2), b'\n');
    Metadata {
        before_audio: [chunk(b"bext", &bext(label, spot)), chunk(b"iXML", &xml)].concat(),
        after_audio: chunk(SETTINGS, &miniz_oxide::deflate::compress_to_vec_zlib(document.as_bytes(), 1)),
        ..Metadata::default()
    }
}

/// A `smpl` chunk that loops the whole file forwards for ever, with note 60 as its pitch.
pub fn loop_chunk(frames: u32, rate: u32) -> Vec<u8> {
    let header = [0, 0, (1e9 / f64::from(rate)).round() as u32, 60, 0, 0, 0, 1, 0];
    let only_loop = [0, 0, 0, frames.saturating_sub(1), 0, 0];
    chunk(b"smpl", &header.into_iter().chain(only_loop).flat_map(u32::to_le_bytes).collect::<Vec<_>>())
}

/// The preset document in a file that Rustle rendered.
pub fn read_document(path: &Path) -> Result<String> {
    let packed = wav::read_chunk(path, SETTINGS, SETTINGS_LIMIT_BYTES as u64)?;
    let packed =
        packed.context("this WAV file carries no Rustle settings; load it as a recording instead")?;
    let bytes = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&packed, SETTINGS_LIMIT_BYTES).ok();
    bytes.and_then(|bytes| String::from_utf8(bytes).ok()).context("the settings in this WAV file are damaged")
}

/// Whether two rendered files are the same in every byte but the day on which they were made.
pub fn is_same_take(a: &Path, b: &Path) -> bool {
    const BLOCK: usize = 1 << 16;
    let compare = || {
        let ((mut a, length), (mut b, other_length)) = (disk::open(a).ok()?, disk::open(b).ok()?);
        let (mut ours, mut theirs) = (vec![0; BLOCK], vec![0; BLOCK]);
        for start in (0..length).step_by(BLOCK).filter(|_| length == other_length) {
            let size = (length - start).min(BLOCK as u64) as usize;
            a.read_exact(&mut ours[..size]).and(b.read_exact(&mut theirs[..size])).ok()?;
            if start == 0 {
                let date = ours.windows(4).position(|id| id == b"bext")? + 8 + DATE.start;
                theirs.get_mut(date..date + DATE.len())?.copy_from_slice(&ours[date..date + DATE.len()]);
            }
            if ours != theirs {
                return Some(false);
            }
        }
        Some(length == other_length)
    };
    compare().unwrap_or(false)
}

/// Version 1 of EBU Tech 3285. Its text is ASCII; iXML has the rest. The time of day is left at
/// zero, so that a script that runs twice writes the same bytes.
fn bext(label: &Label, spot: Option<Spot>) -> Vec<u8> {
    let field = |text: &str, size: usize| {
        let ascii = text.chars().map(|c| {
            if c.is_control() {
                b' '
            } else if c.is_ascii() {
                c as u8
            } else {
                b'?'
            }
        });
        ascii.chain(std::iter::repeat(0)).take(size).collect::<Vec<u8>>()
    };
    let today = time::OffsetDateTime::now_utc().date().to_string();
    let texts = [
        (label.description.as_str(), 256),
        (SOFTWARE, 32),
        (&label.source_id, 32),
        (&today, 10),
        ("00:00:00", 8),
    ];
    // The time reference, the version, then the UMID and reserved space.
    let reference = spot.map_or(0, Spot::samples).to_le_bytes().to_vec();
    [texts.map(|(text, size)| field(text, size)).concat(), reference, vec![1, 0], vec![0; 254]].concat()
}

/// UCS fields go where libraries look for them: in `USER`, and in the ASWG extension.
fn ixml(label: &Label, note: &str, spot: Option<Spot>) -> String {
    let (category, subcategory) = label.category().unwrap_or_default();
    let fields = [
        ("CATID", "catId", label.cat_id.as_str()),
        ("CATEGORY", "category", category),
        ("SUBCATEGORY", "subCategory", subcategory),
        ("FXNAME", "fxName", &label.fx_name),
        ("DESIGNER", "creatorId", &label.creator_id),
        ("SHOW", "sourceId", &label.source_id),
        ("DESCRIPTION", "notes", &label.description),
    ];
    let user: String = fields.iter().map(|(tag, _, text)| element(tag, text)).collect();
    let aswg: String = fields.iter().map(|(_, tag, text)| element(tag, text)).collect();
    let top = [
        element("IXML_VERSION", "2.10"),
        element("PROJECT", &label.source_id),
        element("NOTE", note),
        spot.map(Spot::ixml).unwrap_or_default(),
    ]
    .concat();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BWFXML>\n{top}<USER>\n{user}</USER>\n<ASWG>\n{aswg}</ASWG>\n</BWFXML>\n"
    )
}

fn element(tag: &str, text: &str) -> String {
    let allowed = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    let escaped = allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    if text.is_empty() { String::new() } else { format!("<{tag}>{escaped}</{tag}>\n") }
}
