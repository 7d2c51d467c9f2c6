//! Reads audio, recognising the format by content.
//!
//! Compressed audio is decoded by other crates. Most containers are parsed here, because no crate covers RIFX, RF64 and
//! AIFC's codecs together, or follows a movie's edit list and byte order.

mod adpcm;
mod adts;
mod aiff;
mod caf;
mod chunks;
mod codecs;
mod compressed;
mod core_audio;
#[cfg(feature = "disk")]
mod find;
mod ixml;
mod mp4;
#[cfg(feature = "disk")]
mod open;
mod opus;
pub(crate) mod packed;
mod packets;
mod pcm;
mod trim;
mod vorbis;
pub(crate) mod wav;
mod wave64;
mod wavpack;

use crate::error::plain;
use anyhow::{Result, ensure};
use std::io::{Cursor, Read, Seek, SeekFrom};

/// The most samples, over all channels, that are held in memory: 93 minutes of 48 kHz stereo.
pub const MAX_SAMPLES: u64 = 1 << 29;
/// For messages.
pub const FORMATS: &str = "WAV, W64, AIFF, CAF, FLAC, WavPack, Ogg Vorbis, Opus, MP3, AAC, M4A, MP4 or MOV";
pub const MAX_CHANNELS: usize = 1024;
pub const RATES_HZ: std::ops::RangeInclusive<u32> = 100..=6_144_000;
/// Float samples are clamped to this, so that their squares and sums stay finite.
const MAX_LEVEL: f32 = 1e12;

#[cfg(feature = "disk")]
pub use find::{EXTENSIONS, find, find_beside};
#[cfg(feature = "disk")]
pub use open::read_tracks;

/// Decoded audio. Every channel has the same length, and every sample is finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Audio {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }

    pub fn peak(&self) -> f32 {
        self.channels.iter().map(|channel| rustle_dsp::peak(channel)).fold(0.0, f32::max)
    }

    pub fn resampled(&self, rate: u32) -> Result<Self> {
        let limit_s = MAX_SAMPLES / self.channels.len().max(1) as u64 / u64::from(rate);
        ensure!(
            self.seconds() <= limit_s as f64,
            "the recording is longer than the limit of {limit_s} s at {rate} Hz"
        );
        let convert = |channel: &Vec<f32>| rustle_dsp::resample::resample(channel, self.rate, rate);
        Ok(Self { rate, channels: self.channels.iter().map(convert).collect() })
    }

    /// The mean of its channels.
    pub fn mono(&self) -> Vec<f32> {
        rustle_dsp::condition::mean_of(&self.channels)
    }

    /// Left and right. Mono goes to both, as do the centre and LFE of the usual surround layouts.
    /// Other channels go to left and right in turn.
    pub fn stereo(&self) -> [Vec<f32>; 2] {
        let shared: &[usize] = match self.channels.len() {
            1 => &[0],
            3 | 5 => &[2],
            6 | 8 => &[2, 3],
            7 => &[2, 3, 4],
            _ => &[],
        };
        [0, 1].map(|side| {
            let sided =
                (0..self.channels.len()).filter(|index| !shared.contains(index)).skip(side).step_by(2);
            let indices: Vec<usize> = sided.chain(shared.iter().copied()).collect();
            (0..self.frames())
                .map(|n| {
                    indices.iter().map(|&index| self.channels[index][n]).sum::<f32>() / indices.len() as f32
                })
                .collect()
        })
    }
}

trait Input: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> Input for T {}

trait Blocks {
    /// Appends the next interleaved frames to `out`, or none at the end.
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()>;
}

/// What a file's header says of its channels.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "disk"), expect(dead_code))]
pub(crate) struct Labels {
    /// WAV's channel mask.
    pub mask: Option<u32>,
    /// It is marked as Furse-Malham B-format.
    pub is_fuma: bool,
    /// One for each channel, or none.
    pub names: Vec<String>,
}

impl Labels {
    fn of_mask(mask: u32) -> Self {
        Self { mask: Some(mask), ..Self::default() }
    }

    /// For formats that put their speakers in the usual order.
    fn usual(channels: usize) -> Self {
        Self::of_mask(crate::layout::Layout::usual(channels).mask())
    }
}

/// How a project can best keep a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bulk {
    /// Rustle's own lossless packing would make it smaller.
    Plain,
    /// It is smaller than that already.
    Compact,
    /// Its sound is only a part of it.
    Movie,
}

/// An open audio stream, read a block at a time.
pub struct Decoder {
    pub rate: u32,
    pub channels: usize,
    pub(crate) bulk: Bulk,
    pub(crate) labels: Labels,
    /// The length, where the header tells it.
    frames: Option<u64>,
    blocks: Box<dyn Blocks>,
}

impl Decoder {
    /// A compressed stream of unknown length.
    fn compact(rate: u32, channels: usize, blocks: impl Blocks + 'static) -> Self {
        let labels = Labels::usual(channels);
        Self { rate, channels, bulk: Bulk::Compact, labels, frames: None, blocks: Box::new(blocks) }
    }

    pub fn from_bytes(bytes: bytes::Bytes) -> Result<Self> {
        let length = bytes.len() as u64;
        Self::new(Box::new(Cursor::new(bytes)), length)
    }

    fn new(mut input: Box<dyn Input>, length: u64) -> Result<Self> {
        ensure!(length > 0, "the file is empty");
        let mut start = 0;
        let head = loop {
            let mut head = Vec::new();
            input.seek(SeekFrom::Start(start)).map_err(plain)?;
            input.by_ref().take(12).read_to_end(&mut head).map_err(plain)?;
            head.resize(12, 0);
            if !head.starts_with(b"ID3") {
                break head;
            }
            start += 10 + head[6..10].iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f));
        };
        let decoder = match (&head[..4], &head[8..]) {
            (magic, _) if magic == packed::MAGIC => packed::open(input, &head),
            _ if !cfg!(feature = "codecs") => {
                anyhow::bail!(
                    "this build of Rustle has no decoder for it; `rustle bake` makes a preset that needs none"
                )
            }
            (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => wav::open(input, length, false),
            (b"RIFX", b"WAVE") => wav::open(input, length, true),
            (b"FORM", b"AIFF" | b"AIFC") => aiff::open(input, length),
            (b"riff", _) if head.starts_with(wave64::MAGIC) => wave64::open(input, length),
            (b"caff", _) => caf::open(input, length),
            (b"wvpk", _) => wavpack::open(input, start),
            _ if mp4::starts_one(&head) => mp4::open(input, length),
            _ => compressed::open(input, start),
        }?;
        check_format(decoder.rate, decoder.channels)?;
        Ok(decoder)
    }

    /// Replaces `block` with the next interleaved frames. False at the end.
    pub fn read(&mut self, block: &mut Vec<f32>) -> Result<bool> {
        block.clear();
        self.blocks.next(block)?;
        for x in block.iter_mut() {
            *x = if x.is_finite() { x.clamp(-MAX_LEVEL, MAX_LEVEL) } else { 0.0 };
        }
        Ok(!block.is_empty())
    }

    /// Refuses, from the header alone, audio that is longer than `max_seconds` or than fits in memory.
    pub fn check_length(&self, max_seconds: f64) -> Result<()> {
        self.check_frames(self.frames.unwrap_or(0), max_seconds)
    }

    fn check_frames(&self, frames: u64, max_seconds: f64) -> Result<()> {
        let rate = f64::from(self.rate);
        let limit_s = max_seconds.min((MAX_SAMPLES / self.channels as u64) as f64 / rate);
        ensure!(
            frames as f64 / rate <= limit_s,
            "the recording is longer than the limit of {} s; trim it",
            limit_s.floor()
        );
        Ok(())
    }

    pub fn read_all(self, max_seconds: f64) -> Result<Audio> {
        self.read_all_while(max_seconds, &|| Ok(()))
    }

    /// The same, unless `goes_on` fails, which is asked after each block.
    pub fn read_all_while(mut self, max_seconds: f64, goes_on: &dyn Fn() -> Result<()>) -> Result<Audio> {
        self.check_length(max_seconds)?;
        let mut audio = Audio { rate: self.rate, channels: vec![Vec::new(); self.channels] };
        let mut block = Vec::new();
        while self.read(&mut block)? {
            goes_on()?;
            self.check_frames((audio.frames() + block.len() / self.channels) as u64, max_seconds)?;
            for (index, channel) in audio.channels.iter_mut().enumerate() {
                channel.extend(block.chunks_exact(self.channels).map(|frame| frame[index]));
            }
        }
        ensure!(audio.frames() > 0, "the file holds no audio");
        Ok(audio)
    }
}

fn check_format(rate: u32, channels: usize) -> Result<()> {
    ensure!(
        (1..=MAX_CHANNELS).contains(&channels),
        "the header says {channels} channels, and 1 to {MAX_CHANNELS} can be read"
    );
    let (low, high) = RATES_HZ.into_inner();
    ensure!(RATES_HZ.contains(&rate), "the header says {rate} Hz, and {low} to {high} Hz can be read");
    Ok(())
}
