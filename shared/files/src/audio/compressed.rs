//! Tells compressed formats apart, and reads FLAC and MP3 through Symphonia.

use super::{Blocks, Decoder, Input, adts, opus, vorbis};
use crate::error::plain;
use crate::kinds::NotAudio;
use anyhow::{Context, Result, anyhow, ensure};
use std::io::{ErrorKind, Read, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};

const MAX_GAP_FRAMES: i64 = 1 << 18;
/// How far into a file its first MP3 frame may lie.
const SNIFF_BYTES: u64 = 1 << 16;

/// Opens the stream that begins at `start`.
pub fn open(mut input: Box<dyn Input>, start: u64) -> Result<Decoder> {
    let mut head = Vec::new();
    input.seek(SeekFrom::Start(start)).map_err(plain)?;
    input.by_ref().take(SNIFF_BYTES).read_to_end(&mut head).map_err(plain)?;
    let (format, skip) = match head.get(..4) {
        Some(b"fLaC") => ("FLAC", 0),
        Some(b"OggS") => ("Ogg", 0),
        _ if adts::starts_one(&head) => return adts::open(input, start),
        _ => {
            let first_frame = (0..head.len()).find(|&at| starts_mp3(&head[at..], at == 0));
            ("MP3", first_frame.ok_or_else(|| NotAudio::of(&head))?)
        }
    };
    let start = start + skip as u64;
    let end = end_of_audio(&mut *input).map_err(plain)?;
    input.seek(SeekFrom::Start(start)).map_err(plain)?;
    if format == "Ogg" && head.get(28..35) == Some(b"\x01vorbis") {
        return vorbis::open(input);
    }
    if format == "Ogg" && head.get(28..36) == Some(opus::MAGIC) {
        return opus::open(input);
    }

    let (mut stream, frames) = guarded(format, || {
        let source = MediaSourceStream::new(
            Box::new(ReadOnlySource::new(input.take(end.saturating_sub(start)))),
            Default::default(),
        );
        let probe = symphonia::default::get_probe();
        let reader = probe.probe(&Default::default(), source, Default::default(), Default::default())?;
        let (track, frames, codec) = first_track(&*reader)?;
        Ok((Stream { format, reader, codec, track, shape: None, first: Vec::new(), due: None }, frames))
    })?;
    // The first packet tells the rate and channels, whatever the container claims.
    let mut first = Vec::new();
    stream.next(&mut first)?;
    stream.first = first;
    let (rate, channels) = stream.shape.with_context(|| format!("the {format} file holds no audio"))?;
    Ok(Decoder { frames, ..Decoder::compact(rate, channels, stream) })
}

/// The file's length without an ID3v1 tag, which would spoil a FLAC's last frame.
fn end_of_audio(input: &mut dyn Input) -> std::io::Result<u64> {
    let (length, mut mark) = (input.seek(SeekFrom::End(0))?, [0; 3]);
    input.seek(SeekFrom::Start(length.saturating_sub(128)))?;
    input.read_exact(&mut mark)?;
    Ok(if &mark == b"TAG" { length.saturating_sub(128) } else { length })
}

/// Whether a run of MPEG layer III frames begins here. One header alone turns up in any data.
fn starts_mp3(mut bytes: &[u8], at_start: bool) -> bool {
    const MPEG_1_KBPS: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
    const MPEG_2_KBPS: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
    let frame_bytes = |header: &[u8]| {
        let &[0xff, kind, rates, ..] = header else { return None };
        let (kbps, bytes_per_kbps) = match kind & 0xfe {
            0xfa => (MPEG_1_KBPS, 144_000),
            0xf2 => (MPEG_2_KBPS, 144_000),
            0xe2 => (MPEG_2_KBPS, 288_000),
            _ => return None,
        };
        let rate = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))?;
        Some(
            bytes_per_kbps * kbps.get(usize::from(rates >> 4).checked_sub(1)?)? / rate
                + usize::from(rates >> 1 & 1),
        )
    };
    (0..if at_start { 2 } else { 4 })
        .all(|_| frame_bytes(bytes).inspect(|&size| bytes = &bytes[size.min(bytes.len())..]).is_some())
}

fn first_track(reader: &dyn FormatReader) -> Result<(u32, Option<u64>, Box<dyn AudioDecoder>)> {
    let track = reader.default_track(TrackType::Audio).context("it has no audio track")?;
    let parameters =
        track.codec_params.as_ref().and_then(|codec| codec.audio()).context("its codec is unknown")?;
    let codec = symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default())?;
    Ok((track.id, track.num_frames, codec))
}

/// Turns a decoder's error, or its panic on strange data, into a message.
pub fn guarded<T>(format: &str, action: impl FnOnce() -> Result<T>) -> Result<T> {
    let result =
        catch_unwind(AssertUnwindSafe(action)).unwrap_or_else(|_| Err(anyhow!("the decoder gave up")));
    result.with_context(|| format!("the {format} file cannot be decoded"))
}

struct Stream {
    format: &'static str,
    reader: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track: u32,
    shape: Option<(u32, usize)>,
    first: Vec<f32>,
    /// Where the next FLAC frame should start.
    due: Option<i64>,
}

impl Blocks for Stream {
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()> {
        out.append(&mut self.first);
        guarded(self.format, || {
            while out.is_empty() {
                let packet = match self.reader.next_packet() {
                    Ok(Some(packet)) if packet.track_id == self.track => packet,
                    Ok(Some(_)) => continue,
                    Ok(None) => break,
                    Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
                    // Ogg files can be joined end to end.
                    Err(Error::ResetRequired) => {
                        (self.track, _, self.codec) = first_track(&*self.reader)?;
                        continue;
                    }
                    Err(error) => return Err(error.into()),
                };
                let audio = match self.codec.decode(&packet) {
                    // An MP3 that was cut from a longer one opens with frames that lack their data.
                    Err(Error::DecodeError(_) | Error::IoError(_)) if self.format == "MP3" => continue,
                    result => result?,
                };
                let shape = (audio.spec().rate(), audio.spec().channels().count());
                ensure!(*self.shape.get_or_insert(shape) == shape, "its rate or channels change part-way");
                audio.copy_to_vec_interleaved(out);
                // Silence stands in for damaged frames, so that the rest keeps its time.
                let (start, frames) = (packet.pts.get(), audio.frames() as i64);
                if let Some(due) =
                    self.due.replace(start.saturating_add(frames)).filter(|_| self.format == "FLAC")
                {
                    let lost = start.saturating_sub(due).clamp(0, MAX_GAP_FRAMES) as usize;
                    out.splice(..0, std::iter::repeat_n(0.0, lost * shape.1));
                }
            }
            Ok(())
        })
    }
}
