//! Streams audio to a WAV file in constant memory, as RF64 past 4 GB.

use crate::Audio;
use crate::disk::{Draft, Finished};
use crate::layout::Layout;
use anyhow::{Result, bail};
use rustle_dsp::random::Random;
use serde::{Deserialize, Serialize};
use std::io::{Seek, Write};
use std::path::Path;

const FLUSH_BYTES: usize = 1 << 18;
const BLOCK_FRAMES: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Depth {
    Int16,
    #[default]
    Int24,
    Float32,
}

impl Depth {
    fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float32 => 4,
        }
    }
}

impl std::str::FromStr for Depth {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.to_lowercase().as_str() {
            "16" => Self::Int16,
            "24" => Self::Int24,
            "32f" => Self::Float32,
            _ => bail!("choose 16, 24 or 32f"),
        })
    }
}

/// A RIFF chunk with its header and padding.
pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// Whole chunks, to go around the audio.
#[derive(Default)]
pub struct Metadata {
    pub before_audio: Vec<u8>,
    pub after_audio: Vec<u8>,
    /// It is written if there are more than two channels.
    pub layout: Layout,
}

/// Nothing appears on the disk until the finished draft is committed.
pub struct WavWriter {
    draft: Draft,
    format: Format,
    pending: Vec<u8>,
    frames: u64,
    dither: Random,
}

struct Format {
    rate: u32,
    channels: usize,
    depth: Depth,
    metadata: Metadata,
}

impl WavWriter {
    pub fn create(path: &Path, rate: u32, channels: usize, depth: Depth, metadata: Metadata) -> Result<Self> {
        let format = Format { rate, channels, depth, metadata };
        Ok(Self {
            draft: Draft::new(path)?,
            pending: format.header(0),
            format,
            frames: 0,
            dither: Random::new(0),
        })
    }

    /// Appends a stretch of every channel.
    pub fn write(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<()> {
        let (frames, size) =
            (channels.first().map_or(0, |channel| channel.as_ref().len()), self.format.depth.bytes());
        for start in (0..frames).step_by(BLOCK_FRAMES) {
            let (span, filled) = (start..frames.min(start + BLOCK_FRAMES), self.pending.len());
            self.pending.resize(filled + span.len() * channels.len() * size, 0);
            for (index, channel) in channels.iter().enumerate() {
                let slots = self.pending[filled + index * size..].chunks_mut(channels.len() * size);
                let samples = slots.zip(&channel.as_ref()[span.clone()]);
                match self.format.depth {
                    Depth::Int16 => samples.for_each(|(slot, &x)| {
                        // Triangular dither keeps tails smooth; digital silence stays silent.
                        let dither = if x == 0.0 { 0.0 } else { self.dither.unit() - self.dither.unit() };
                        slot[..2].copy_from_slice(&quantise(x + dither / 32768.0, 16)[..2]);
                    }),
                    Depth::Int24 => {
                        samples.for_each(|(slot, &x)| slot[..3].copy_from_slice(&quantise(x, 24)[..3]))
                    }
                    Depth::Float32 => {
                        samples.for_each(|(slot, x)| slot[..4].copy_from_slice(&x.to_le_bytes()))
                    }
                }
            }
            self.frames += span.len() as u64;
            if self.pending.len() >= FLUSH_BYTES {
                self.draft.with_file(|file| file.write_all(&self.pending))?;
                self.pending.clear();
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Finished> {
        self.pending.extend(&[0][..(self.format.data_bytes(self.frames) % 2) as usize]);
        self.draft.with_file(|file| {
            file.write_all(&self.pending)?;
            file.write_all(&self.format.metadata.after_audio)?;
            file.rewind()?;
            file.write_all(&self.format.header(self.frames))
        })?;
        self.draft.finish()
    }
}

/// The nearest integer of `bits`, little-endian. Adding 1.5 times 2^52 rounds it into a double's low bytes.
#[inline]
fn quantise(x: f32, bits: u32) -> [u8; 8] {
    let full = f64::from(1 << (bits - 1));
    ((f64::from(x) * full).clamp(-full, full - 1.0) + 1.5 * (1u64 << 52) as f64).to_le_bytes()
}

impl Format {
    fn data_bytes(&self, frames: u64) -> u64 {
        frames * (self.channels * self.depth.bytes()) as u64
    }

    /// Everything before the samples. Its length does not depend on `frames`: a `JUNK` chunk
    /// holds the place of RF64's `ds64`.
    fn header(&self, frames: u64) -> Vec<u8> {
        let (float, frame_bytes, data) =
            (self.depth == Depth::Float32, self.data_bytes(1), self.data_bytes(frames));
        let (tag, bits) = ([if float { 3 } else { 1 }, 0], (8 * self.depth.bytes() as u16).to_le_bytes());
        let layout = self.metadata.layout;
        let (tag, extension) = match self.channels {
            1 | 2 => (tag, if float { vec![0, 0] } else { Vec::new() }),
            _ => (
                [0xfe, 0xff],
                [&[22, 0][..], &bits, &layout.mask().to_le_bytes(), &tag, layout.sub_format()].concat(),
            ),
        };
        let format = [
            &tag[..],
            &(self.channels as u16).to_le_bytes(),
            &self.rate.to_le_bytes(),
            &self.rate.saturating_mul(frame_bytes as u32).to_le_bytes(),
            &(frame_bytes as u16).to_le_bytes(),
            &bits,
            &extension,
        ];
        let fact = if float {
            chunk(b"fact", &(frames.min(u32::MAX.into()) as u32).to_le_bytes())
        } else {
            Vec::new()
        };
        let chunks = [chunk(b"fmt ", &format.concat()), fact, self.metadata.before_audio.clone()].concat();
        let riff = 4
            + 36
            + chunks.len() as u64
            + 8
            + data.next_multiple_of(2)
            + self.metadata.after_audio.len() as u64;
        let (form, sizes, riff, data) = match u32::try_from(riff) {
            Ok(riff) => (b"RIFF", chunk(b"JUNK", &[0; 28]), riff, data as u32),
            Err(_) => {
                let sizes = [riff, data, frames, 0].map(u64::to_le_bytes).concat();
                (b"RF64", chunk(b"ds64", &sizes[..28]), u32::MAX, u32::MAX)
            }
        };
        [&form[..], &riff.to_le_bytes(), b"WAVE", &sizes, &chunks, b"data", &data.to_le_bytes()].concat()
    }
}

/// Writes audio, to appear at `path` when committed.
pub fn draft(path: &Path, audio: &Audio, depth: Depth, metadata: Metadata) -> Result<Finished> {
    let mut writer = WavWriter::create(path, audio.rate, audio.channels.len(), depth, metadata)?;
    writer.write(&audio.channels)?;
    writer.finish()
}

/// Writes a plain WAV file.
pub fn write(path: &Path, audio: &Audio, depth: Depth) -> Result<()> {
    draft(path, audio, depth, Metadata::default())?.commit()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::Decoder;

    #[test]
    fn quantising_rounds_and_clips() {
        let mut random = Random::new(1);
        for x in (0..5000).map(|_| random.bell() * 0.1f32.powi(random.index(8) as i32)) {
            let plain = (x * 8_388_608.0).round_ties_even().clamp(-8_388_608.0, 8_388_607.0) as i32;
            assert_eq!(quantise(x, 24)[..3], plain.to_le_bytes()[..3]);
        }
    }

    #[test]
    fn past_4_gb_the_header_is_rf64_and_no_longer() {
        let format = Format { rate: 48_000, channels: 2, depth: Depth::Int16, metadata: Metadata::default() };
        let header = format.header(1 << 31);
        assert_eq!((&header[..4], header.len()), (&b"RF64"[..], format.header(0).len()));
        assert_eq!(header[28..36], (1u64 << 33).to_le_bytes());
        let file = [header, vec![0, 0x40, 0, 0xc0]].concat();
        let audio = Decoder::from_bytes(file.into()).unwrap().read_all(1.0).unwrap();
        assert_eq!(audio.channels, [[0.5], [-0.5]]);
    }
}
