//! Audio that comes in packets: a container finds them, and a [`Codec`] decodes them.

use super::chunks::read_at;
use super::codecs::{Codec, Shape};
use super::compressed::guarded;
use super::{Blocks, Decoder, Input, Labels, check_format};
use anyhow::{Context, Result, ensure};
use std::io::{self, Read, SeekFrom};

/// Two days of AAC.
const MAX_PACKETS: usize = 1 << 23;
const MAX_PACKET_BYTES: u64 = 1 << 22;
/// A stream that was cut from a longer one may open with packets that cannot be decoded.
const MAX_BAD_AT_START: usize = 8;

pub trait Packets {
    fn next(&mut self) -> Result<Option<Vec<u8>>>;
}

/// Where in a file its audio lies: the start and size of each piece, in playing order.
pub struct Extents {
    pieces: Vec<(u64, u64)>,
    file_length: u64,
}

impl Extents {
    pub fn new(file_length: u64) -> Self {
        Self { pieces: Vec::new(), file_length }
    }

    /// Returns where the piece ends. What lies past the end of the file is left out.
    pub fn push(&mut self, start: u64, size: u64) -> Result<u64> {
        ensure!(self.pieces.len() < MAX_PACKETS, "it has more than the limit of {MAX_PACKETS} packets");
        let start = start.min(self.file_length);
        let size = size.min(self.file_length - start);
        self.pieces.push((start, size));
        Ok(start + size)
    }

    pub fn bytes(&self) -> u64 {
        self.pieces.iter().fold(0, |sum, piece| piece.1.saturating_add(sum))
    }

    pub fn of(mut self, input: Box<dyn Input>) -> Pieces {
        self.pieces.retain(|piece| piece.1 > 0);
        Pieces { input, left: self.pieces.into_iter(), unread: 0 }
    }
}

/// A file's [`Extents`], as packets or as one stream of bytes.
pub struct Pieces {
    input: Box<dyn Input>,
    left: std::vec::IntoIter<(u64, u64)>,
    /// Of the piece that is being read as a stream.
    unread: u64,
}

impl Packets for Pieces {
    fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let read = |(start, size): (u64, u64)| read_at(&mut *self.input, start, size.min(MAX_PACKET_BYTES));
        self.left.next().map(read).transpose()
    }
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread == 0 {
            let Some((start, size)) = self.left.next() else { return Ok(0) };
            self.input.seek(SeekFrom::Start(start))?;
            self.unread = size;
        }
        let count = self.input.by_ref().take(self.unread).read(buffer)?;
        self.unread -= count as u64;
        Ok(count)
    }
}

/// The first packet that decodes tells the rate and channels, whatever the container claims.
pub fn open(
    format: &'static str,
    mut packets: impl Packets + 'static,
    mut codec: Box<dyn Codec>,
) -> Result<Decoder> {
    let (mut first, mut lost) = (Vec::new(), 0);
    let mut failure = None;
    let shape = loop {
        let Some(packet) = packets.next()?.filter(|_| lost < MAX_BAD_AT_START) else {
            return Err(failure.with_context(|| format!("the {format} file holds no audio"))?);
        };
        match guarded(format, || codec.decode(&packet, &mut first)) {
            Ok(shape) => break shape,
            Err(error) => failure = failure.or(Some(error)),
        }
        first.clear();
        lost += 1;
    };
    check_format(shape.rate, shape.channels)?;
    let packet_samples = first.len();
    first.splice(..0, std::iter::repeat_n(0.0, lost * packet_samples));
    let labels = codec.mask().map_or_else(|| Labels::usual(shape.channels), Labels::of_mask);
    let stream = Stream { format, packets, codec, shape, first, packet_samples };
    Ok(Decoder { labels, ..Decoder::compact(shape.rate, shape.channels, stream) })
}

struct Stream<P> {
    format: &'static str,
    packets: P,
    codec: Box<dyn Codec>,
    shape: Shape,
    first: Vec<f32>,
    /// In the latest packet.
    packet_samples: usize,
}

impl<P: Packets> Blocks for Stream<P> {
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()> {
        out.append(&mut self.first);
        while out.is_empty() {
            let Some(packet) = self.packets.next()? else { break };
            match guarded(self.format, || self.codec.decode(&packet, out)) {
                Ok(shape) => ensure!(shape == self.shape, "its rate or channels change part-way"),
                // Silence stands in for a damaged packet, so that the rest keeps its time.
                Err(_) => *out = vec![0.0; self.packet_samples],
            }
            self.packet_samples = out.len();
        }
        Ok(())
    }
}
