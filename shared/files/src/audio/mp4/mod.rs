//! The sound of MP4, M4A and QuickTime files. A movie's pictures are never read.

mod atoms;
mod edits;
mod entry;
mod index;

pub use entry::elementary_stream;

use super::chunks::{CUT_SHORT, field, read_at};
use super::{Bulk, Decoder, Input, packets, pcm};
use crate::notes;
use anyhow::{Context, Result, ensure};
use entry::Entry;
use index::Index;

const FORMAT: &str = "MP4";
/// For the movie's index and its fragments' together. A day of video has less.
const INDEX_LIMIT_MB: u64 = 256;
const MAX_ATOMS: usize = 1 << 20;

pub fn starts_one(head: &[u8]) -> bool {
    // Old QuickTime files have no `ftyp`. Text could have those other words there, but no size before them.
    matches!(&head[4..8], b"ftyp")
        || (head[0] < b'\t' && matches!(&head[4..8], b"moov" | b"mdat" | b"wide" | b"free"))
}

/// The atoms at the top of the file that describe it.
#[derive(Default)]
struct Headers {
    movie: Vec<u8>,
    /// Each with its place in the file.
    fragments: Vec<(u64, Vec<u8>)>,
}

impl Headers {
    fn read(input: &mut dyn Input, length: u64) -> Result<Self> {
        let (mut headers, mut position, mut bytes) = (Self::default(), 0, 0);
        for _ in 0..MAX_ATOMS {
            let Some((id, start, end)) = atoms::header(&read_at(input, position, 16)?, length - position)
            else {
                break;
            };
            if matches!(&id, b"moov" | b"moof") {
                bytes += end;
                ensure!(
                    bytes <= INDEX_LIMIT_MB << 20,
                    "its index is larger than the limit of {INDEX_LIMIT_MB} MB"
                );
                let body = read_at(input, position + start, end - start)?;
                if &id == b"moov" { headers.movie = body } else { headers.fragments.push((position, body)) }
            }
            position += end;
        }
        ensure!(
            !headers.movie.is_empty(),
            "the {FORMAT} file has no index, so it was cut short or never finished"
        );
        Ok(headers)
    }

    /// `kind` is `soun` or `vide`.
    fn tracks(&self, kind: &[u8]) -> Vec<&[u8]> {
        let is_of_kind =
            |track: &&[u8]| atoms::find(track, "mdia/hdlr").and_then(|body| body.get(8..12)) == Some(kind);
        atoms::named(&self.movie, "trak").filter(is_of_kind).collect()
    }

    fn index(&self, track: &[u8], mut index: Index) -> Result<Index> {
        index.add_tables(atoms::find(track, "mdia/minf/stbl").unwrap_or_default())?;
        let number = atoms::find(track, "tkhd").and_then(atoms::after_dates);
        let is_ours = |body: &[u8]| field(body, 4, 4).ok() == number;
        let extensions = atoms::find(&self.movie, "mvex").unwrap_or_default();
        let usual = atoms::named(extensions, "trex").find(|body| is_ours(body)).unwrap_or_default();
        for (origin, body) in &self.fragments {
            for fragment in
                atoms::named(body, "traf").filter(|body| atoms::find(body, "tfhd").is_some_and(is_ours))
            {
                // The last may be cut short.
                if index.add_fragment(fragment, *origin, usual).is_err() {
                    return Ok(index);
                }
            }
        }
        Ok(index)
    }
}

/// Its entry, and its ticks in a second.
fn describe(track: &[u8]) -> Result<(Entry, u64)> {
    let rate = atoms::find(track, "mdia/mdhd")
        .and_then(atoms::after_dates)
        .filter(|&rate| rate > 0)
        .context(CUT_SHORT)?;
    Ok((Entry::parse(atoms::find(track, "mdia/minf/stbl/stsd").context(CUT_SHORT)?, rate)?, rate))
}

pub fn open(mut input: Box<dyn Input>, length: u64) -> Result<Decoder> {
    let headers = Headers::read(&mut *input, length)?;
    let tracks = headers.tracks(b"soun");
    ensure!(!tracks.is_empty(), "this movie has no sound");
    let place = tracks.iter().position(|track| describe(track).is_ok()).unwrap_or(0);
    let (entry, rate) = describe(tracks[place])?;
    if tracks.len() > 1 {
        notes::say(format!("it has {} sound tracks, and only track {} is used", tracks.len(), place + 1));
    }
    let (unit, delay_s) = match &entry {
        Entry::Samples(format, _) => (Some(format.unit()?), 0.0),
        Entry::Packets { delay_s, .. } => (None, *delay_s),
    };
    let Index { extents, ticks, .. } = headers.index(tracks[place], Index::new(length, unit))?;
    let bytes = extents.bytes();
    let mut decoder = match entry {
        Entry::Samples(format, labels) => {
            Decoder { labels, ..pcm::stream(Box::new(extents.of(input)), format, bytes)? }
        }
        Entry::Packets { codec, .. } => packets::open(FORMAT, extents.of(input), codec)?,
    };
    if !headers.tracks(b"vide").is_empty() {
        decoder.bulk = Bulk::Movie;
    }
    Ok(edits::trim(&headers.movie, tracks[place], rate as f64, ticks, delay_s).apply(decoder))
}
