//! The headers of AIFF and AIFC.

use super::chunks::Chunks;
use super::pcm::{self, Encoding, Layout};
use super::{Decoder, Input};
use anyhow::{Context, Result, bail};

pub fn open(input: Box<dyn Input>, length: u64) -> Result<Decoder> {
    let mut chunks = Chunks::new(input, length, true);
    let (mut common, mut sound) = (None, None);
    let mut next = chunks.first()?;
    while let Some(chunk) = next.filter(|_| common.is_none() || sound.is_none()) {
        match &chunk.id {
            b"COMM" => common = Some(chunks.fields(chunk.start, chunk.size)?),
            b"SSND" => sound = Some(chunk),
            _ => {}
        }
        next = chunks.after(chunk)?;
    }
    let common = common.context("the AIFF file is damaged: it has no COMM chunk")?;
    let sound = sound.context("the AIFF file holds no audio")?;

    let bytes = common.get(6, 2)?.div_ceil(8) as usize;
    let codec = common.bytes.get(18..22).unwrap_or(b"NONE").to_ascii_lowercase();
    let (encoding, big_endian) = match &codec[..] {
        b"none" | b"twos" | [0, 0, 0, 0] => (Encoding::Signed(bytes), true),
        b"sowt" => (Encoding::Signed(bytes), false),
        b"in24" => (Encoding::Signed(3), true),
        b"in32" => (Encoding::Signed(4), true),
        b"42ni" | b"42n1" => (Encoding::Signed(3), false),
        b"23ni" => (Encoding::Signed(4), false),
        b"raw " => (Encoding::Unsigned8, true),
        b"fl32" => (Encoding::Float(4), true),
        b"fl64" => (Encoding::Float(8), true),
        b"alaw" => (Encoding::ALaw, true),
        b"ulaw" => (Encoding::MuLaw, true),
        b"ima4" => (Encoding::AppleIma, true),
        other => bail!("the AIFC file's codec ({}) is not supported; save it as PCM", other.escape_ascii()),
    };
    // The rate is an 80-bit float: a biased exponent, then a mantissa with its leading one.
    let rate = common.get(10, 8)? as f64 * (common.get(8, 2)? as f64 - 16383.0 - 63.0).exp2();
    let start = (sound.start + 8 + chunks.fields(sound.start, 4)?.get(0, 4)?).min(length);
    let end = if sound.size == 0 { length } else { (sound.start + sound.size).clamp(start, length) };
    let channels = common.get(0, 2)? as usize;
    pcm::open(
        chunks.input,
        Layout { rate: rate as u32, channels, encoding, big_endian, start, bytes: end - start },
    )
}
