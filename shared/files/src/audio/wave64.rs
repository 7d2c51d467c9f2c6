//! Wave64: WAV's chunks, with ids of 16 bytes and sizes of eight.

use super::chunks::{Chunk, Chunks, MOST_CHUNKS, integer};
use super::{Decoder, Input, wav};
use anyhow::{Context, Result};

pub const MAGIC: &[u8] = b"riff\x2e\x91\xcf\x11";
const FIRST_CHUNK: u64 = 40;
/// A chunk's size counts its header.
const HEADER_BYTES: u64 = 24;

pub fn open(input: Box<dyn Input>, length: u64) -> Result<Decoder> {
    let mut chunks = Chunks::new(input, length, false)?;
    let (mut format, mut data, mut frames) = (None, None, None);
    let mut position = FIRST_CHUNK;
    for _ in 0..MOST_CHUNKS {
        let header = chunks.read(position, HEADER_BYTES)?;
        let Some((id, size)) = header.first_chunk::<4>().zip(header.get(16..24)) else { break };
        let start = position + HEADER_BYTES;
        let mut size = integer(size, false).saturating_sub(HEADER_BYTES).min(length - start);
        match id {
            b"fmt " => format = Some(chunks.fields(start, size)?),
            b"fact" => frames = chunks.fields(start, size)?.get(0, 4).ok(),
            b"data" => {
                // A recorder that lost power leaves the size at zero.
                size = if size == 0 { length - start } else { size };
                data = Some(Chunk { id: *id, start, size });
            }
            _ => {}
        }
        position = (start + size).next_multiple_of(8);
    }
    let format = format.context("the W64 file is damaged: it has no format chunk")?;
    let data = data.context("the W64 file is damaged: it has no data chunk")?;
    wav::samples(chunks, &format, data, frames)
}
