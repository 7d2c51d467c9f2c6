//! Lossless WavPack in mono or stereo, a block at a time, through wavicle.

use super::chunks::{integer, read_at};
use super::codecs::{Codec, Shape};
use super::packets::{self, Packets};
use super::{Decoder, Input};
use anyhow::{Result, ensure};

const HEADER_BYTES: u64 = 32;
/// The format's own limits.
const MAX_BLOCK_BYTES: u64 = 1 << 21;
const MAX_BLOCK_FRAMES: u64 = 3 << 16;

pub fn open(mut input: Box<dyn Input>, start: u64) -> Result<Decoder> {
    // Blocks of another kind would otherwise pass for damage.
    let header = read_at(&mut *input, start, HEADER_BYTES)?;
    let first = read_at(&mut *input, start, block_bytes(&header).unwrap_or(0))?;
    let is_other_kind = |error| matches!(error, wavicle::Error::OutOfScope(_));
    let is_read = wavicle::StreamInfo::scan(&first)
        .map_or_else(|error| !is_other_kind(error), |info| info.bits_per_sample > 8);
    ensure!(
        is_read,
        "WavPack is read if it is lossless, mono or stereo, and of 16 bits or more; save this one as WAV"
    );
    packets::open("WavPack", Blocks { input, position: start }, Box::new(WavPack))
}

fn block_bytes(header: &[u8]) -> Option<u64> {
    let size = 8 + integer(header.strip_prefix(b"wvpk")?.get(..4)?, false);
    (header.len() as u64 == HEADER_BYTES && (HEADER_BYTES..MAX_BLOCK_BYTES).contains(&size)).then_some(size)
}

struct Blocks {
    input: Box<dyn Input>,
    position: u64,
}

impl Packets for Blocks {
    fn next(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            let header = read_at(&mut *self.input, self.position, HEADER_BYTES)?;
            // Tags follow the last block.
            let Some(size) = block_bytes(&header) else { return Ok(None) };
            let block = read_at(&mut *self.input, self.position, size)?;
            self.position += size;
            if (1..=MAX_BLOCK_FRAMES).contains(&integer(&header[20..24], false)) {
                return Ok(Some(block).filter(|block| block.len() as u64 == size));
            }
        }
    }
}

struct WavPack;

impl Codec for WavPack {
    fn decode(&mut self, block: &[u8], out: &mut Vec<f32>) -> Result<Shape> {
        let audio = wavicle::decode_stream(block)?;
        let full_scale = (1u64 << (audio.bits_per_sample - 1)) as f32;
        let sample =
            |&word: &i32| if audio.is_float { f32::from_bits(word as u32) } else { word as f32 / full_scale };
        out.extend(audio.samples.iter().map(sample));
        Ok(Shape { rate: audio.sample_rate, channels: audio.channels as usize })
    }
}
