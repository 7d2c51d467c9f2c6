//! The headers of WAV in its RIFF, RIFX and RF64 forms.

use super::chunks::{Chunk, Chunks, Fields, MOST_CHUNKS, integer};
use super::pcm::{self, Encoding, Format};
use super::trim::Trim;
use super::{Decoder, Input, Labels, compressed, ixml};
use anyhow::{Context, Result, bail};

const EXTENSIBLE: u64 = 0xfffe;
const MICROSOFT_ADPCM: u64 = 2;
const MPEG_LAYER_3: u64 = 0x55;
const IXML_LIMIT_BYTES: u64 = 1 << 20;
/// What follows the format tag in an extensible header of Furse-Malham B-format, as in `.amb` files.
pub const B_FORMAT: &[u8] = &[0, 0, 0x21, 0x07, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];

/// Calls `visit` on each chunk, with the audio's true size, until it returns false.
fn walk(chunks: &mut Chunks, mut visit: impl FnMut(&mut Chunks, Chunk) -> Result<bool>) -> Result<()> {
    let (length, mut long_size) = (chunks.length, None);
    let mut next = chunks.first()?;
    while let Some(mut chunk) = next {
        match &chunk.id {
            b"ds64" => long_size = Some(chunks.fields(chunk.start, chunk.size)?.get(8, 8)?),
            b"data" if chunk.size == u32::MAX.into() => chunk.size = long_size.unwrap_or(length),
            _ => {}
        }
        // A recorder that lost power leaves the size at zero.
        if &chunk.id == b"data"
            && chunk.size == 0
            && chunks.after(chunk)?.is_none_or(|next| next.start + next.size > length)
        {
            chunk.size = length;
        }
        let go_on = visit(chunks, Chunk { size: chunk.size.min(length - chunk.start), ..chunk })?;
        next = if go_on { chunks.after(chunk)? } else { None };
    }
    Ok(())
}

/// The body of a little-endian WAV file's first chunk with this id, up to `limit` bytes.
#[cfg(feature = "disk")]
pub fn read_chunk(path: &std::path::Path, id: &[u8; 4], limit: u64) -> Result<Option<Vec<u8>>> {
    use std::io::{Seek, SeekFrom};
    let (mut file, length) = crate::disk::open(path)?;
    file.seek(SeekFrom::Start(12)).map_err(crate::error::plain)?;
    find_chunk(&mut Chunks::new(Box::new(file), length, false)?, id, limit)
}

fn find_chunk(chunks: &mut Chunks, id: &[u8; 4], limit: u64) -> Result<Option<Vec<u8>>> {
    let (mut body, mut count) = (None, 0);
    walk(chunks, |chunks, chunk| {
        if &chunk.id == id {
            body = Some(chunks.read(chunk.start, chunk.size.min(limit))?);
        }
        count += 1;
        Ok(body.is_none() && count < MOST_CHUNKS)
    })?;
    Ok(body)
}

pub(super) fn open(input: Box<dyn Input>, length: u64, big_endian: bool) -> Result<Decoder> {
    let mut chunks = Chunks::new(input, length, big_endian)?;
    let (mut format, mut data) = (None, None);
    walk(&mut chunks, |chunks, chunk| {
        match &chunk.id {
            b"fmt " => format = Some(chunks.fields(chunk.start, chunk.size)?),
            b"data" => data = Some(chunk),
            _ => {}
        }
        Ok(format.is_none() || data.is_none())
    })?;
    let format = format.context("the WAV file is damaged: it has no format chunk")?;
    let data = data.context("the WAV file is damaged: it has no data chunk")?;
    let xml = find_chunk(&mut chunks, b"iXML", IXML_LIMIT_BYTES).unwrap_or_default();
    let fact = find_chunk(&mut chunks, b"fact", 4).unwrap_or_default();
    let frames = fact.map(|fact| integer(&fact, big_endian));
    let mut decoder = samples(chunks, &format, data, frames)?;
    decoder.labels.names = ixml::track_names(&xml.unwrap_or_default(), decoder.channels);
    Ok(decoder)
}

/// From the chunks that Wave64 has too. `frames` is what a `fact` chunk says.
pub(super) fn samples(
    mut chunks: Chunks,
    format: &Fields,
    data: Chunk,
    frames: Option<u64>,
) -> Result<Decoder> {
    let tag = match format.get(0, 2)? {
        // The code is the first field of a GUID. In RIFX files that is written either way round.
        EXTENSIBLE => format.get(24, 2)?.max(format.get(26, 2)?),
        tag => tag,
    };
    let bytes = format.get(14, 2).unwrap_or(0).div_ceil(8) as usize;
    let encoding = match tag {
        1 if bytes == 1 => Encoding::Unsigned8,
        1 if bytes == 3 => padded_24_bits(&mut chunks, format, data)?.unwrap_or(Encoding::Signed(3)),
        1 => Encoding::Signed(bytes),
        MICROSOFT_ADPCM => Encoding::MicrosoftAdpcm { block_bytes: format.get(12, 2)? as usize },
        3 => Encoding::Float(bytes),
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        0x11 => Encoding::WavIma { block_bytes: format.get(12, 2)? as usize },
        MPEG_LAYER_3 => return compressed::open(chunks.input, data.start),
        _ => bail!("the WAV file's codec ({tag:#06x}) is not supported; save it as PCM"),
    };
    let (channels, rate) = (format.get(2, 2)? as usize, format.get(4, 4)? as u32);
    let samples = Format { rate, channels, encoding, big_endian: chunks.big_endian };
    let decoder =
        Decoder { labels: labels(format), ..pcm::open(chunks.input, samples, data.start, data.size)? };
    // The last block is filled up. A count that would drop more than that is a wrong one.
    let block_frames = samples.unit()?.1 as u64;
    let is_in_last_block = |frames: &u64| decoder.frames.is_some_and(|all| frames + block_frames >= all);
    Ok(match frames.filter(|_| tag == MICROSOFT_ADPCM).filter(is_in_last_block) {
        Some(frames) => Trim::of_frames(0, Some(frames), rate).apply(decoder),
        None => decoder,
    })
}

fn labels(format: &Fields) -> Labels {
    let is_extensible = format.get(0, 2).is_ok_and(|tag| tag == EXTENSIBLE);
    Labels {
        mask: format.get(20, 4).ok().filter(|_| is_extensible).map(|mask| mask as u32),
        is_fuma: is_extensible && format.bytes.get(26..40) == Some(B_FORMAT),
        names: Vec::new(),
    }
}

/// Some writers put 24 bits in four bytes and tell it only by the block size, while others get the
/// block size wrong. The data decides, if there is enough of it.
fn padded_24_bits(chunks: &mut Chunks, format: &Fields, data: Chunk) -> Result<Option<Encoding>> {
    if format.get(12, 2)? != 4 * format.get(2, 2)? || data.size < 256 {
        return Ok(None);
    }
    let middle = chunks.fields(data.start + data.size / 8 * 4, data.size / 2)?;
    let words = || (0..middle.bytes.len() / 4).filter_map(|word| middle.get(4 * word, 4).ok());
    Ok(if words().all(|word| word & 0xff == 0) {
        Some(Encoding::Signed(4))
    } else {
        words().all(|word| matches!(word >> 24, 0 | 0xff)).then_some(Encoding::Low24)
    })
}
