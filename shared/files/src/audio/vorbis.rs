//! Ogg Vorbis, through lewton. Symphonia undoes channel coupling in the wrong order, which garbles
//! 5.1 files.

use super::compressed::guarded;
use super::{Blocks, Decoder, Input};
use anyhow::{Result, ensure};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use ogg::{OggReadError, Packet, PacketReader};

const FORMAT: &str = "Ogg Vorbis";

pub fn open(input: Box<dyn Input>) -> Result<Decoder> {
    let mut packets = PacketReader::new(input);
    let link = guarded(FORMAT, || Link::new(&packets.read_packet_expected()?, &mut packets))?;
    let (rate, channels) = link.shape();
    Ok(Decoder::compact(rate, channels, Stream { packets, link, held: Vec::new() }))
}

/// One of the streams that a file may chain end to end.
struct Link {
    serial: u32,
    identity: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    frames: u64,
}

impl Link {
    fn new(first: &Packet, packets: &mut PacketReader<Box<dyn Input>>) -> Result<Self> {
        let identity = read_header_ident(&first.data)?;
        let _comments = packets.read_packet_expected()?;
        let block_sizes = (identity.blocksize_0, identity.blocksize_1);
        let setup =
            read_header_setup(&packets.read_packet_expected()?.data, identity.audio_channels, block_sizes)?;
        Ok(Self {
            serial: first.stream_serial(),
            identity,
            setup,
            overlap: PreviousWindowRight::new(),
            frames: 0,
        })
    }

    fn shape(&self) -> (u32, usize) {
        (self.identity.audio_sample_rate, self.identity.audio_channels.into())
    }

    fn decode(&mut self, packet: &Packet, out: &mut Vec<f32>) -> Result<()> {
        if !packet.data.is_empty() {
            let channels: Vec<Vec<f32>> =
                read_audio_packet_generic(&self.identity, &self.setup, &packet.data, &mut self.overlap)?;
            let (count, frames) = (channels.len(), channels.first().map_or(0, Vec::len));
            (0..frames).for_each(|n| {
                out.extend((0..count).map(|channel| channels[vorbis_index(channel, count)][n]))
            });
            self.frames += frames as u64;
        }
        if packet.last_in_stream() {
            let padding = self.frames.saturating_sub(packet.absgp_page()) as usize;
            out.truncate(out.len().saturating_sub(padding * self.shape().1));
        }
        Ok(())
    }
}

/// Where Vorbis, and Opus after it, keep each channel of WAV's order.
pub fn vorbis_index(channel: usize, channels: usize) -> usize {
    match channels {
        3 | 5 => [0, 2, 1, 3, 4][channel],
        6 => [0, 2, 1, 5, 3, 4][channel],
        7 => [0, 2, 1, 6, 5, 3, 4][channel],
        8 => [0, 2, 1, 7, 5, 6, 3, 4][channel],
        _ => channel,
    }
}

/// The next packet of an Ogg file, past any damaged pages.
pub fn next_packet(packets: &mut PacketReader<Box<dyn Input>>) -> Result<Option<Packet>> {
    use OggReadError::{HashMismatch, InvalidData, NoCapturePatternFound, ReadError};
    loop {
        match packets.read_packet() {
            Err(HashMismatch(..)) => {}
            // A file that was cut short, or has something else after its last page, is kept.
            Err(ReadError(_) | NoCapturePatternFound | InvalidData) => return Ok(None),
            result => return Ok(result?),
        }
    }
}

struct Stream {
    packets: PacketReader<Box<dyn Input>>,
    link: Link,
    /// The latest packet's audio. The padding at the end can reach back into it.
    held: Vec<f32>,
}

impl Blocks for Stream {
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()> {
        guarded(FORMAT, || {
            while out.is_empty() {
                let Some(packet) = next_packet(&mut self.packets)? else {
                    out.append(&mut self.held);
                    break;
                };
                if packet.first_in_stream() {
                    let link = Link::new(&packet, &mut self.packets)?;
                    ensure!(link.shape() == self.link.shape(), "its rate or channels change part-way");
                    self.link = link;
                } else if packet.stream_serial() == self.link.serial {
                    let earlier = self.held.len();
                    self.link.decode(&packet, &mut self.held)?;
                    out.extend(self.held.drain(..earlier.min(self.held.len())));
                }
            }
            Ok(())
        })
    }
}
