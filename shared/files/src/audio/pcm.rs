//! Samples that come in units of one size: PCM and ADPCM.

use super::chunks::integer;
use super::{Blocks, Bulk, Decoder, Input, Labels, adpcm, check_format};
use crate::error::plain;
use anyhow::{Result, bail, ensure};
use std::io::{Read, SeekFrom, Take};

const READ_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub enum Encoding {
    Unsigned8,
    /// Two's complement in this many bytes, any unused bits at the low end.
    Signed(usize),
    /// 24 bits at the low end of four bytes.
    Low24,
    Float(usize),
    ALaw,
    MuLaw,
    WavIma {
        block_bytes: usize,
    },
    AppleIma,
    MicrosoftAdpcm {
        block_bytes: usize,
    },
}

#[derive(Clone, Copy)]
pub struct Format {
    pub rate: u32,
    pub channels: usize,
    pub encoding: Encoding,
    pub big_endian: bool,
}

impl Format {
    /// The bytes and frames of the smallest piece that can be decoded.
    pub fn unit(&self) -> Result<(usize, usize)> {
        check_format(self.rate, self.channels)?;
        let channels = self.channels;
        Ok(match self.encoding {
            Encoding::Unsigned8 | Encoding::ALaw | Encoding::MuLaw => (channels, 1),
            Encoding::Signed(size @ 1..=8) | Encoding::Float(size @ (4 | 8)) => (size * channels, 1),
            Encoding::Signed(size) | Encoding::Float(size) => {
                bail!("{}-bit samples are not supported", 8 * size)
            }
            Encoding::Low24 => (4 * channels, 1),
            Encoding::AppleIma => (adpcm::APPLE_BYTES * channels, adpcm::APPLE_FRAMES),
            Encoding::WavIma { block_bytes } => {
                ensure!(block_bytes >= 4 * channels, "the header's ADPCM block size is impossible");
                (block_bytes, adpcm::wav_frames(block_bytes, channels))
            }
            Encoding::MicrosoftAdpcm { block_bytes } => {
                let frames = adpcm::microsoft_frames(block_bytes, channels);
                ensure!(frames > 0, "the header's ADPCM block size is impossible");
                (block_bytes, frames)
            }
        })
    }
}

/// Samples that lie together from `start` on.
pub fn open(mut input: Box<dyn Input>, format: Format, start: u64, bytes: u64) -> Result<Decoder> {
    input.seek(SeekFrom::Start(start)).map_err(plain)?;
    stream(Box::new(input), format, bytes)
}

pub fn stream(input: Box<dyn Read>, format: Format, bytes: u64) -> Result<Decoder> {
    let (unit_bytes, unit_frames) = format.unit()?;
    Ok(Decoder {
        rate: format.rate,
        channels: format.channels,
        bulk: if unit_frames > 1 { Bulk::Compact } else { Bulk::Plain },
        labels: Labels::default(),
        frames: Some((bytes / unit_bytes as u64).saturating_mul(unit_frames as u64)),
        blocks: Box::new(Reader { input: input.take(bytes), format, unit_bytes, bytes: Vec::new() }),
    })
}

struct Reader {
    input: Take<Box<dyn Read>>,
    format: Format,
    unit_bytes: usize,
    bytes: Vec<u8>,
}

impl Blocks for Reader {
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()> {
        self.bytes.clear();
        let wanted = READ_BYTES.next_multiple_of(self.unit_bytes) as u64;
        self.input.by_ref().take(wanted).read_to_end(&mut self.bytes).map_err(plain)?;
        let Format { channels, encoding, big_endian, .. } = self.format;
        let whole = &self.bytes[..self.bytes.len() / self.unit_bytes * self.unit_bytes];
        let words = |size| whole.chunks_exact(size).map(move |bytes| integer(bytes, big_endian));
        let signed = |word: u64, bits: usize| (word << (64 - bits)) as i64 as f32 / (1u64 << 63) as f32;
        match encoding {
            Encoding::Unsigned8 => out.extend(words(1).map(|word| signed(word ^ 0x80, 8))),
            // With their sizes known, the two usual kinds are read several times as fast.
            Encoding::Signed(2) if !big_endian => out.extend(
                whole.as_chunks().0.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0),
            ),
            Encoding::Signed(3) if !big_endian => out.extend(
                whole
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[a, b, c]| i32::from_le_bytes([0, a, b, c]) as f32 / 2_147_483_648.0),
            ),
            Encoding::Signed(size) => out.extend(words(size).map(|word| signed(word, 8 * size))),
            Encoding::Low24 => out.extend(words(4).map(|word| signed(word, 24))),
            Encoding::Float(4) => out.extend(words(4).map(|word| f32::from_bits(word as u32))),
            Encoding::Float(_) => out.extend(words(8).map(|word| f64::from_bits(word) as f32)),
            Encoding::ALaw => out.extend(whole.iter().map(|&code| a_law(code))),
            Encoding::MuLaw => out.extend(whole.iter().map(|&code| mu_law(code))),
            Encoding::AppleIma => {
                whole.chunks(self.unit_bytes).for_each(|block| adpcm::apple(block, channels, out))
            }
            // The last block may be short.
            Encoding::WavIma { .. } => {
                self.bytes.chunks(self.unit_bytes).for_each(|block| adpcm::wav(block, channels, out))
            }
            Encoding::MicrosoftAdpcm { .. } => {
                let blocks = self.bytes.chunks(self.unit_bytes);
                blocks.for_each(|block| adpcm::microsoft(block, channels, out))
            }
        }
        Ok(())
    }
}

/// ITU-T G.711.
fn a_law(code: u8) -> f32 {
    let code = code ^ 0x55;
    let (segment, step) = (code >> 4 & 7, i32::from(code & 15) * 16 + 8);
    let magnitude = if segment == 0 { step } else { (step + 256) << (segment - 1) };
    (if code & 0x80 == 0 { -magnitude } else { magnitude }) as f32 / 32768.0
}

fn mu_law(code: u8) -> f32 {
    let code = !code;
    let magnitude = ((i32::from(code & 15) * 8 + 132) << (code >> 4 & 7)) - 132;
    (if code & 0x80 == 0 { magnitude } else { -magnitude }) as f32 / 32768.0
}
