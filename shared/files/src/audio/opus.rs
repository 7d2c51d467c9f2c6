//! Opus, and its Ogg file (RFC 7845).

use super::chunks::{CUT_SHORT, integer};
use super::codecs::{Codec, Shape};
use super::compressed::guarded;
use super::vorbis::{next_packet, vorbis_index};
use super::{Blocks, Decoder, Input};
use anyhow::{Context, Result, ensure};
use ogg::{Packet, PacketReader};
use opus_pure::{ChannelLayout, OpusMSDecoder};

pub const MAGIC: &[u8] = b"OpusHead";
pub const RATE: u32 = 48_000;
const FORMAT: &str = "Opus";
/// 120 ms.
const MAX_PACKET_FRAMES: usize = 5760;

pub struct Opus {
    decoder: OpusMSDecoder,
    /// For each channel in WAV's order, the decoder's, or none if it is silent.
    sources: Vec<Option<usize>>,
    gain: f32,
    /// The encoder's delay.
    pub skip_frames: u64,
    decoded: Vec<f32>,
}

impl Opus {
    /// From the header after its magic word. In MP4 its numbers are big-endian.
    pub fn new(header: &[u8], big_endian: bool) -> Result<Self> {
        let (fixed, table) = header.split_first_chunk::<11>().context(CUT_SHORT)?;
        let (channels, family) = (usize::from(fixed[1]), fixed[10]);
        let unsupported =
            "Opus is read in mono, stereo and surround, but not as ambisonics or separate tracks";
        let usual = ChannelLayout::surround(channels, family).ok().context(unsupported)?;
        let mapping = match table {
            _ if family == 0 => &usual.mapping[..],
            [streams, pairs, mapping @ ..] => {
                let counts = [streams, pairs].map(|&count| usize::from(count));
                ensure!(counts == [usual.nb_streams, usual.nb_coupled_streams], unsupported);
                mapping.get(..channels).context(CUT_SHORT)?
            }
            _ => anyhow::bail!(CUT_SHORT),
        };
        let source = |channel: usize| {
            let wanted = mapping[vorbis_index(channel, channels)];
            usual.mapping.iter().position(|&own| own == wanted)
        };
        Ok(Self {
            decoder: OpusMSDecoder::new(RATE as i32, channels, family)?,
            sources: (0..channels).map(source).collect(),
            gain: rustle_dsp::db_to_gain(f32::from(integer(&fixed[8..10], big_endian) as i16) / 256.0),
            skip_frames: integer(&fixed[2..4], big_endian),
            decoded: vec![0.0; MAX_PACKET_FRAMES * channels],
        })
    }

    /// Mono or stereo, for a container that has no such header. It has the delay of libopus.
    pub fn plain(channels: usize) -> Result<Self> {
        let [low, high] = opus_pure::OpusHead::RECOMMENDED_PRE_SKIP.to_le_bytes();
        Self::new(&[1, channels.min(255) as u8, low, high, 0, 0, 0, 0, 0, 0, 0], false)
    }
}

impl Codec for Opus {
    fn decode(&mut self, packet: &[u8], out: &mut Vec<f32>) -> Result<Shape> {
        let channels = self.sources.len();
        let frames = self.decoder.decode(packet, MAX_PACKET_FRAMES, &mut self.decoded)?;
        for frame in self.decoded.chunks_exact(channels).take(frames) {
            out.extend(
                self.sources.iter().map(|source| source.map_or(0.0, |source| self.gain * frame[source])),
            );
        }
        Ok(Shape { rate: RATE, channels })
    }
}

pub fn open(input: Box<dyn Input>) -> Result<Decoder> {
    let mut packets = PacketReader::new(input);
    let link = guarded(FORMAT, || Link::new(&packets.read_packet_expected()?))?;
    Ok(Decoder::compact(RATE, link.codec.sources.len(), Stream { packets, link }))
}

/// One of the streams that a file may chain end to end.
struct Link {
    serial: u32,
    codec: Opus,
    /// Decoded so far, with the delay.
    frames: u64,
}

impl Link {
    fn new(first: &Packet) -> Result<Self> {
        let header = first.data.strip_prefix(MAGIC).context("another codec follows part-way")?;
        Ok(Self { serial: first.stream_serial(), codec: Opus::new(header, false)?, frames: 0 })
    }

    fn decode(&mut self, packet: &Packet, out: &mut Vec<f32>) {
        if packet.data.is_empty() || packet.data.starts_with(b"OpusTags") {
            return;
        }
        // A damaged packet costs only itself.
        let Ok(Shape { channels, .. }) = guarded(FORMAT, || self.codec.decode(&packet.data, out)) else {
            return;
        };
        let (start, frames) = (self.frames, (out.len() / channels) as u64);
        self.frames += frames;
        if packet.last_in_stream() {
            out.truncate(packet.absgp_page().saturating_sub(start).min(frames) as usize * channels);
        }
        let delay = self.codec.skip_frames.saturating_sub(start) as usize * channels;
        out.drain(..delay.min(out.len()));
    }
}

struct Stream {
    packets: PacketReader<Box<dyn Input>>,
    link: Link,
}

impl Blocks for Stream {
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()> {
        guarded(FORMAT, || {
            while out.is_empty() {
                let Some(packet) = next_packet(&mut self.packets)? else { break };
                if packet.first_in_stream() {
                    let link = Link::new(&packet)?;
                    ensure!(
                        link.codec.sources.len() == self.link.codec.sources.len(),
                        "its channels change part-way"
                    );
                    self.link = link;
                } else if packet.stream_serial() == self.link.serial {
                    self.link.decode(&packet, out);
                }
            }
            Ok(())
        })
    }
}
