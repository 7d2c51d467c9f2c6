//! Lossless packing of decoded audio, for projects and presets. FLAC cannot hold float samples or
//! more than eight channels; this can.
//!
//! All integers are little-endian. The header is [`MAGIC`], then the rate and the channel count in
//! four bytes each. Blocks of interleaved frames follow: a byte for the kind, four for the length,
//! then a zlib stream of 32-bit words stored one byte plane after another. Kinds 1 to 31 are
//! integer samples with that many bits after the point, as zigzagged second differences along
//! each channel. Kind 0 is the floats' own bits.

use super::chunks::integer;
use super::{Audio, Blocks, Decoder, Input, check_format};
use crate::error::plain;
use anyhow::{Context, Result, ensure};
use std::io::Read;

pub const MAGIC: &[u8] = b"RSP1";
const BLOCK_SAMPLES: usize = 1 << 17;
const DAMAGED: &str = "the packed recording is damaged";

pub fn pack(audio: &Audio) -> Vec<u8> {
    let channels = audio.channels.len();
    let mut packed = [MAGIC, &audio.rate.to_le_bytes(), &(channels as u32).to_le_bytes()].concat();
    let block_frames = BLOCK_SAMPLES / channels.max(1);
    for start in (0..audio.frames()).step_by(block_frames) {
        let frames = start..audio.frames().min(start + block_frames);
        let samples: Vec<f32> =
            frames.flat_map(|n| audio.channels.iter().map(move |channel| channel[n])).collect();
        let to_integer = |x: f32, bits: u8| (x * scale(bits)) as i32;
        let is_exact = |&bits: &u8| samples.iter().all(|&x| to_integer(x, bits) as f32 / scale(bits) == x);
        let kind = [7, 15, 23, 31].into_iter().find(is_exact).unwrap_or(0);
        let words: Vec<u32> = if kind == 0 {
            samples.iter().map(|x| x.to_bits()).collect()
        } else {
            let values: Vec<i32> = samples.iter().map(|&x| to_integer(x, kind)).collect();
            let errors = (0..values.len()).map(|at| values[at].wrapping_sub(predict(&values, at, channels)));
            errors.map(|error| (error << 1 ^ error >> 31) as u32).collect()
        };
        let planes: Vec<u8> =
            (0..4).flat_map(|plane| words.iter().map(move |word| word.to_le_bytes()[plane])).collect();
        let body = miniz_oxide::deflate::compress_to_vec_zlib(&planes, 3);
        packed.push(kind);
        packed.extend((body.len() as u32).to_le_bytes());
        packed.extend(body);
    }
    packed
}

fn scale(bits: u8) -> f32 {
    (1u32 << bits) as f32
}

/// The line through the channel's last two samples.
fn predict(values: &[i32], at: usize, channels: usize) -> i32 {
    let back = |frames: usize| at.checked_sub(frames * channels).map_or(0, |earlier| values[earlier]);
    back(1).wrapping_mul(2).wrapping_sub(back(2))
}

/// `input` stands after `header`.
pub(super) fn open(input: Box<dyn Input>, header: &[u8]) -> Result<Decoder> {
    let (rate, channels) = (integer(&header[4..8], false) as u32, integer(&header[8..12], false) as usize);
    check_format(rate, channels)?;
    Ok(Decoder::compact(rate, channels, Reader { input, channels }))
}

struct Reader {
    input: Box<dyn Input>,
    channels: usize,
}

impl Blocks for Reader {
    fn next(&mut self, out: &mut Vec<f32>) -> Result<()> {
        let (mut header, mut body) = (Vec::new(), Vec::new());
        self.input.by_ref().take(5).read_to_end(&mut header).map_err(plain)?;
        let Some((&kind, length)) = header.split_first() else { return Ok(()) };
        self.input.by_ref().take(integer(length, false)).read_to_end(&mut body).map_err(plain)?;
        let planes = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&body, 4 * BLOCK_SAMPLES);
        let planes = planes.ok().context(DAMAGED)?;
        ensure!(kind < 32 && planes.len().is_multiple_of(4 * self.channels), DAMAGED);
        let count = planes.len() / 4;
        let words =
            (0..count).map(|at| u32::from_le_bytes(std::array::from_fn(|plane| planes[plane * count + at])));
        if kind == 0 {
            out.extend(words.map(f32::from_bits));
            return Ok(());
        }
        let mut values = Vec::with_capacity(count);
        for word in words {
            let error = (word >> 1) as i32 ^ -((word & 1) as i32);
            values.push(error.wrapping_add(predict(&values, values.len(), self.channels)));
        }
        out.extend(values.iter().map(|&value| value as f32 / scale(kind)));
        Ok(())
    }
}
