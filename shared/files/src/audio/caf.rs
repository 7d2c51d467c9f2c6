//! Apple's Core Audio Format.

use super::chunks::{CUT_SHORT, MOST_CHUNKS, field, read_at, unknown_codec};
use super::codecs::{self, Codec};
use super::opus::{self, Opus};
use super::packets::{self, Extents};
use super::pcm::{self, Format};
use super::trim::Trim;
use super::{Decoder, Input, check_format, core_audio, mp4};
use anyhow::{Context, Result};
use std::collections::HashMap;

const FORMAT: &str = "CAF";
const CHUNK_LIMIT_BYTES: u64 = 64 << 20;
const LITTLE_ENDIAN: u64 = 2;
/// The data chunk begins with a count of edits.
const EDIT_COUNT_BYTES: u64 = 4;

/// The `desc` chunk. A packet's bytes or frames are zero if they vary.
struct Description {
    rate: u32,
    codec: [u8; 4],
    flags: u64,
    packet_bytes: u64,
    packet_frames: u64,
    channels: usize,
}

impl Description {
    fn parse(body: &[u8]) -> Result<Self> {
        Ok(Self {
            rate: f64::from_bits(field(body, 0, 8)?).round() as u32,
            codec: (field(body, 8, 4)? as u32).to_be_bytes(),
            flags: field(body, 12, 4)?,
            packet_bytes: field(body, 16, 4)?,
            packet_frames: field(body, 20, 4)?,
            channels: field(body, 24, 4)? as usize,
        })
    }

    /// `None` if it is compressed.
    fn samples(&self) -> Option<Format> {
        let bytes = self.packet_bytes as usize / self.channels;
        let (encoding, big_endian) = match &self.codec {
            b"lpcm" => (core_audio::linear(self.flags, bytes), self.flags & LITTLE_ENDIAN == 0),
            codec => core_audio::encoding(codec, bytes)?,
        };
        Some(Format { rate: self.rate, channels: self.channels, encoding, big_endian })
    }

    /// With the delay that its own header tells of.
    fn codec(&self, cookie: &[u8]) -> Result<(Box<dyn Codec>, u64)> {
        let codec = match &self.codec {
            b"aac " | b"aach" | b"aacp" | b"aacl" | b"aace" => mp4::elementary_stream(cookie)?.codec()?,
            // An older cookie has the headers of two atoms first.
            b"alac" if cookie.get(4..8) == Some(b"frma") => {
                codecs::alac(cookie.get(24..).unwrap_or_default())?
            }
            b"alac" => codecs::alac(cookie)?,
            b".mp3" => codecs::mp3()?,
            b"opus" => {
                let header = cookie.strip_prefix(opus::MAGIC);
                let opus =
                    header.map_or_else(|| Opus::plain(self.channels), |header| Opus::new(header, false))?;
                let delay = opus.skip_frames;
                return Ok((Box::new(opus), delay));
            }
            other => return Err(unknown_codec(FORMAT, other)),
        };
        Ok((codec, 0))
    }
}

pub fn open(mut input: Box<dyn Input>, length: u64) -> Result<Decoder> {
    let (mut bodies, mut data) = (HashMap::new(), None);
    let mut position = 8;
    for _ in 0..MOST_CHUNKS {
        let header = read_at(&mut *input, position, 12)?;
        let Some((id, Ok(size))) = header.first_chunk::<4>().map(|id| (*id, field(&header, 4, 8))) else {
            break;
        };
        let start = position + 12;
        // The audio of a recording that was never closed has a size of -1.
        let size = size.min(length - start);
        match &id {
            b"data" => data = Some((start + EDIT_COUNT_BYTES, size.saturating_sub(EDIT_COUNT_BYTES))),
            b"desc" | b"chan" | b"kuki" | b"pakt" => {
                bodies.insert(id, read_at(&mut *input, start, size.min(CHUNK_LIMIT_BYTES))?);
            }
            _ => {}
        }
        position = start + size;
    }
    let body = |id: &[u8; 4]| bodies.get(id).map(Vec::as_slice);
    let description =
        Description::parse(body(b"desc").context("the CAF file is damaged: it has no description")?)?;
    let (start, bytes) = data.context("the CAF file holds no audio")?;
    check_format(description.rate, description.channels)?;
    if let Some(format) = description.samples() {
        let labels = body(b"chan").map(core_audio::labels).unwrap_or_default();
        return Ok(Decoder { labels, ..pcm::open(input, format, start, bytes)? });
    }
    let (codec, own_delay) = description.codec(body(b"kuki").unwrap_or_default())?;
    let table = body(b"pakt").context("the CAF file is unfinished: it has no table of packets")?;
    let decoder = packets::open(FORMAT, extents(table, &description, start, length)?.of(input), codec)?;
    let (frames, delay) = (field(table, 8, 8)?, field(table, 16, 4)?);
    Ok(Trim::of_frames(
        if delay > 0 { delay } else { own_delay },
        Some(frames).filter(|&frames| frames > 0),
        description.rate,
    )
    .apply(decoder))
}

/// After its header, the table has whatever varies of each packet, seven bits to a byte.
fn extents(table: &[u8], description: &Description, mut start: u64, length: u64) -> Result<Extents> {
    let coded = table.get(24..).context(CUT_SHORT)?.split_inclusive(|byte| byte & 0x80 == 0);
    let mut numbers =
        coded.map(|bytes| bytes.iter().fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f)));
    let mut extents = Extents::new(length);
    for _ in 0..field(table, 0, 8)? {
        let size =
            if description.packet_bytes == 0 { numbers.next() } else { Some(description.packet_bytes) };
        let Some(size) = size.filter(|_| start < length) else { break };
        start = extents.push(start, size)?;
        if description.packet_frames == 0 {
            numbers.next();
        }
    }
    Ok(extents)
}
