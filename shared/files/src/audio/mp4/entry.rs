//! A sound track's sample entry: its codec, and what that needs to start.

use super::{FORMAT, atoms};
use crate::audio::chunks::{CUT_SHORT, field, unknown_codec};
use crate::audio::codecs::{self, Codec};
use crate::audio::opus::{self, Opus};
use crate::audio::pcm::{Encoding, Format};
use crate::audio::{Labels, core_audio};
use anyhow::{Context, Result, bail};

/// In the flags of `lpcm`.
const BIG_ENDIAN: u64 = 2;
const SIGNED: u64 = 4;
/// No AAC encoder has less delay.
const AAC_DELAY_FRAMES: f64 = 1024.0;

pub enum Entry {
    Samples(Format, Labels),
    /// With the delay to assume where the file tells of none.
    Packets {
        codec: Box<dyn Codec>,
        delay_s: f64,
    },
}

/// The fields that every entry begins with.
struct Sound<'a> {
    rate: u32,
    channels: usize,
    sample_bytes: usize,
    flags: u64,
    extensions: &'a [u8],
}

impl<'a> Sound<'a> {
    /// QuickTime has three versions of it. ISO's later one is as long as the first.
    fn parse(body: &'a [u8], is_iso: bool, ticks: u64) -> Result<Self> {
        let version = if is_iso { 0 } else { field(body, 8, 2)? };
        if version == 2 {
            let channels = field(body, 40, 4)? as usize;
            return Ok(Self {
                rate: f64::from_bits(field(body, 32, 8)?).round() as u32,
                channels,
                sample_bytes: field(body, 56, 4)? as usize / channels.max(1),
                flags: field(body, 52, 4)?,
                extensions: body.get(64..).context(CUT_SHORT)?,
            });
        }
        // The field cannot hold a high rate, but the track's clock runs at it.
        let rate = field(body, 24, 2)?;
        let is_high = rate == 0 || (ticks > 0xffff && [ticks & 0xffff, ticks / 2, ticks / 4].contains(&rate));
        Ok(Self {
            rate: if is_high { ticks } else { rate } as u32,
            channels: field(body, 16, 2)? as usize,
            sample_bytes: field(body, 18, 2)?.div_ceil(8) as usize,
            flags: 0,
            extensions: body.get(if version == 1 { 44 } else { 28 }..).context(CUT_SHORT)?,
        })
    }

    /// QuickTime wraps some in an atom of its own.
    fn extension(&self, id: &'a str) -> Result<&'a [u8]> {
        let wrapped = || atoms::find(atoms::find(self.extensions, "wave")?, id);
        let found = atoms::find(self.extensions, id).or_else(wrapped);
        found.with_context(|| format!("the {FORMAT} file is damaged: its sound has no {id} atom"))
    }

    /// One that begins with a version and flags, without them.
    fn versioned(&self, id: &'a str) -> Result<&'a [u8]> {
        self.extension(id)?.get(4..).context(CUT_SHORT)
    }

    fn samples(&self, id: [u8; 4]) -> Result<Format> {
        let (encoding, big_endian) = match &id {
            b"lpcm" if self.sample_bytes == 1 && self.flags & SIGNED == 0 => (Encoding::Unsigned8, true),
            b"lpcm" => (core_audio::linear(self.flags, self.sample_bytes), self.flags & BIG_ENDIAN != 0),
            b"ipcm" | b"fpcm" => {
                let config = self.versioned("pcmC")?;
                let encoding = core_audio::linear((&id == b"fpcm").into(), field(config, 1, 1)? as usize / 8);
                (encoding, field(config, 0, 1)? & 1 == 0)
            }
            _ => {
                let known = core_audio::encoding(&id.to_ascii_lowercase(), self.sample_bytes);
                let (encoding, big_endian) = known.ok_or_else(|| unknown_codec(FORMAT, &id))?;
                let is_swapped = self.extension("enda").is_ok_and(|flag| flag.get(1) == Some(&1));
                (encoding, big_endian && !is_swapped)
            }
        };
        Ok(Format { rate: self.rate, channels: self.channels, encoding, big_endian })
    }
}

impl Entry {
    /// From the body of `stsd`, in a track with `ticks` in a second.
    pub fn parse(descriptions: &[u8], ticks: u64) -> Result<Self> {
        let (id, body) = atoms::all(descriptions.get(8..).unwrap_or_default()).next().context(CUT_SHORT)?;
        let sound = Sound::parse(body, descriptions[0] == 1, ticks)?;
        let without_delay = |codec| Self::Packets { codec, delay_s: 0.0 };
        Ok(match &id {
            b"mp4a" => {
                let stream = elementary_stream(sound.versioned("esds")?)?;
                Self::Packets { codec: stream.codec()?, delay_s: stream.least_delay_s() }
            }
            b"alac" => without_delay(codecs::alac(sound.versioned("alac")?)?),
            b"fLaC" => without_delay(codecs::flac(sound.versioned("dfLa")?.get(4..38).context(CUT_SHORT)?)?),
            b".mp3" => without_delay(codecs::mp3()?),
            b"Opus" => {
                let codec = Opus::new(sound.extension("dOps")?, true)?;
                Self::Packets {
                    delay_s: codec.skip_frames as f64 / f64::from(opus::RATE),
                    codec: Box::new(codec),
                }
            }
            _ => Self::Samples(
                sound.samples(id)?,
                sound.versioned("chan").map(core_audio::labels).unwrap_or_default(),
            ),
        })
    }
}

/// What an MPEG-4 descriptor says is in the track.
pub enum Stream<'a> {
    Aac { config: &'a [u8] },
    Mp3,
}

impl Stream<'_> {
    pub fn codec(&self) -> Result<Box<dyn Codec>> {
        match self {
            Self::Aac { config } => codecs::aac(Some(config)),
            Self::Mp3 => codecs::mp3(),
        }
    }

    fn least_delay_s(&self) -> f64 {
        let Self::Aac { config } = self else { return 0.0 };
        rusty_aac::config::parse(config)
            .map_or(0.0, |config| AAC_DELAY_FRAMES / f64::from(config.sample_rate.max(1)))
    }
}

/// The body of a descriptor with this tag. Its size comes seven bits to a byte.
fn descriptor(bytes: &[u8], tag: u8) -> Option<&[u8]> {
    let rest = bytes.strip_prefix(&[tag])?;
    let (size, body) = rest.split_at(1 + rest.iter().take(4).position(|byte| byte & 0x80 == 0)?);
    let size = size.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7f));
    Some(&body[..size.min(body.len())])
}

/// From an ES_Descriptor, which holds a DecoderConfigDescriptor, which holds the codec's own.
pub fn elementary_stream(bytes: &[u8]) -> Result<Stream<'_>> {
    let decoder = || {
        let stream = descriptor(bytes, 3)?;
        // Two of its flags each add a field of two bytes.
        let optional = 2 * (stream.get(2)? & 0xa0).count_ones() as usize;
        descriptor(stream.get(3 + optional..)?, 4)
    };
    let decoder = decoder().context(CUT_SHORT)?;
    match field(decoder, 0, 1)? {
        0x40 | 0x66..=0x68 => Ok(Stream::Aac {
            config: decoder.get(13..).and_then(|rest| descriptor(rest, 5)).context(CUT_SHORT)?,
        }),
        0x69 | 0x6b => Ok(Stream::Mp3),
        other => bail!("its codec (MPEG-4 type {other:#04x}) is not supported; save it as PCM"),
    }
}
