//! The headers of AIFF and AIFC.

use super::chunks::{Chunks, unknown_codec};
use super::pcm::{self, Format};
use super::{Decoder, Input, Labels, core_audio};
use anyhow::{Context, Result};

pub fn open(input: Box<dyn Input>, length: u64) -> Result<Decoder> {
    let mut chunks = Chunks::new(input, length, true)?;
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
    let (encoding, big_endian) =
        core_audio::encoding(&codec, bytes).ok_or_else(|| unknown_codec("AIFC", &codec))?;
    // The rate is an 80-bit float: a biased exponent, then a mantissa with its leading one.
    let rate = common.get(10, 8)? as f64 * (common.get(8, 2)? as f64 - 16383.0 - 63.0).exp2();
    let start = (sound.start + 8 + chunks.fields(sound.start, 4)?.get(0, 4)?).min(length);
    let end = if sound.size == 0 { length } else { (sound.start + sound.size).clamp(start, length) };
    let channels = common.get(0, 2)? as usize;
    let labels = labels(&mut chunks).unwrap_or_default();
    let format = Format { rate: rate as u32, channels, encoding, big_endian };
    Ok(Decoder { labels, ..pcm::open(chunks.input, format, start, end - start)? })
}

/// Apple's programs write a channel layout, before the sound or after it.
fn labels(chunks: &mut Chunks) -> Option<Labels> {
    let layout = chunks.find(b"CHAN")?;
    Some(core_audio::labels(&chunks.fields(layout.start, layout.size).ok()?.bytes))
}
