//! Bare AAC, as some phones' recorders write it: each packet has a header with its length.

use super::chunks::read_at;
use super::packets::{self, Packets};
use super::trim::Trim;
use super::{Decoder, Input, codecs};
use anyhow::Result;
use rusty_aac::parse_adts;

const HEADER_BYTES: usize = 7;
/// Such a file does not tell its encoder's delay. No encoder has less than this.
const LEAST_DELAY_FRAMES: u64 = 1024;

fn packet_bytes(head: &[u8]) -> Option<usize> {
    parse_adts(head).ok().map(|header| header.frame_length).filter(|&length| length > HEADER_BYTES)
}

/// One header alone turns up in any data.
pub fn starts_one(head: &[u8]) -> bool {
    packet_bytes(head).and_then(|first| packet_bytes(head.get(first..)?)).is_some()
}

pub fn open(mut input: Box<dyn Input>, start: u64) -> Result<Decoder> {
    let core_rate = parse_adts(&read_at(&mut *input, start, 2 * HEADER_BYTES as u64)?)?.sample_rate;
    let decoder = packets::open("AAC", Frames { input, position: start }, codecs::aac(None)?)?;
    Ok(Trim::of_frames(LEAST_DELAY_FRAMES, None, core_rate).apply(decoder))
}

struct Frames {
    input: Box<dyn Input>,
    position: u64,
}

impl Packets for Frames {
    fn next(&mut self) -> Result<Option<Vec<u8>>> {
        /// After damage, the next header is looked for this far on.
        const SEARCH_BYTES: u64 = 1 << 16;
        let mut size = packet_bytes(&read_at(&mut *self.input, self.position, 2 * HEADER_BYTES as u64)?);
        if size.is_none() {
            let ahead = read_at(&mut *self.input, self.position, SEARCH_BYTES)?;
            let Some(found) = (0..ahead.len()).find(|&at| starts_one(&ahead[at..])) else { return Ok(None) };
            self.position += found as u64;
            size = packet_bytes(&ahead[found..]);
        }
        let packet = read_at(&mut *self.input, self.position, size.unwrap_or_default() as u64)?;
        self.position += packet.len() as u64;
        Ok(Some(packet).filter(|packet| Some(packet.len()) == size))
    }
}
