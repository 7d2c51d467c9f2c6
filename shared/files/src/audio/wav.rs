//! The headers of WAV in its RIFF, RIFX and RF64 forms.

use super::chunks::{Chunk, Chunks, Fields};
use super::pcm::{self, Encoding, Layout};
use super::{Decoder, Input, compressed};
use anyhow::{Context, Result, bail};

const EXTENSIBLE: u64 = 0xfffe;
const MPEG_LAYER_3: u64 = 0x55;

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
    let mut body = None;
    walk(&mut Chunks::new(Box::new(file), length, false), |chunks, chunk| {
        if &chunk.id == id {
            body = Some(chunks.read(chunk.start, chunk.size.min(limit))?);
        }
        Ok(body.is_none())
    })?;
    Ok(body)
}

pub(super) fn open(input: Box<dyn Input>, length: u64, big_endian: bool) -> Result<Decoder> {
    let mut chunks = Chunks::new(input, length, big_endian);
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

    let tag = match format.get(0, 2)? {
        // The code is the first field of a GUID. In RIFX files that is written either way round.
        EXTENSIBLE => format.get(24, 2)?.max(format.get(26, 2)?),
        tag => tag,
    };
    let bytes = format.get(14, 2).unwrap_or(0).div_ceil(8) as usize;
    let encoding = match tag {
        1 if bytes == 1 => Encoding::Unsigned8,
        1 if bytes == 3 => padded_24_bits(&mut chunks, &format, data)?.unwrap_or(Encoding::Signed(3)),
        1 => Encoding::Signed(bytes),
        3 => Encoding::Float(bytes),
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        0x11 => Encoding::WavIma { block_bytes: format.get(12, 2)? as usize },
        MPEG_LAYER_3 => return compressed::open(chunks.input, data.start),
        _ => bail!("the WAV file's codec ({tag:#06x}) is not supported; save it as PCM"),
    };
    let (channels, rate) = (format.get(2, 2)? as usize, format.get(4, 4)? as u32);
    pcm::open(
        chunks.input,
        Layout { rate, channels, encoding, big_endian, start: data.start, bytes: data.size },
    )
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
