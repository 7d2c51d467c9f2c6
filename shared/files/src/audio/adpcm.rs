//! IMA ADPCM, in WAV's blocks and in Apple's, and Microsoft's ADPCM.

pub const APPLE_BYTES: usize = 34;
pub const APPLE_FRAMES: usize = 64;

/// The quantiser steps of the IMA standard.
const STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88,
    97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658,
    724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660,
    4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818,
    18500, 20350, 22385, 24623, 27086, 29794, 32767,
];

/// The samples that `bytes` encode, low half of each byte first.
fn decode<'a>(first: i16, index: u8, bytes: impl Iterator<Item = &'a u8>) -> impl Iterator<Item = f32> {
    let (mut value, mut index) = (i32::from(first), usize::from(index).min(88));
    bytes.flat_map(|byte| [byte & 15, byte >> 4]).map(move |code| {
        let step = STEPS[index];
        let change =
            (step >> 3) + (0..3).filter(|bit| code >> bit & 1 == 1).map(|bit| step >> (2 - bit)).sum::<i32>();
        value = (if code & 8 == 0 { value + change } else { value - change }).clamp(-32768, 32767);
        index = if code & 4 == 0 {
            index.saturating_sub(1)
        } else {
            (index + 2 * usize::from(code & 3) + 2).min(88)
        };
        value as f32 / 32768.0
    })
}

pub fn wav_frames(block_bytes: usize, channels: usize) -> usize {
    (block_bytes / (4 * channels) * 8).saturating_sub(7)
}

/// Channels take turns with four bytes each. The first turn holds a sample and a step index.
pub fn wav(block: &[u8], channels: usize, out: &mut Vec<f32>) {
    let start = out.len();
    out.resize(start + wav_frames(block.len(), channels) * channels, 0.0);
    for channel in 0..channels {
        let mut turns = block.chunks_exact(4).skip(channel).step_by(channels);
        let Some(header) = turns.next() else { return };
        let first = i16::from_le_bytes([header[0], header[1]]);
        let samples =
            std::iter::once(f32::from(first) / 32768.0).chain(decode(first, header[2], turns.flatten()));
        out[start..].iter_mut().skip(channel).step_by(channels).zip(samples).for_each(|(slot, x)| *slot = x);
    }
}

/// Each channel has a packet of its own: nine bits of predictor, seven of step index, then codes.
pub fn apple(block: &[u8], channels: usize, out: &mut Vec<f32>) {
    let start = out.len();
    out.resize(start + APPLE_FRAMES * channels, 0.0);
    for (channel, packet) in block.chunks_exact(APPLE_BYTES).enumerate() {
        let samples =
            decode(i16::from_be_bytes([packet[0], packet[1] & 0x80]), packet[1] & 0x7f, packet[2..].iter());
        out[start + channel..].iter_mut().step_by(channels).zip(samples).for_each(|(slot, x)| *slot = x);
    }
}

/// A channel's share of a block's header: its predictor's number, its step, and two samples.
const MICROSOFT_HEADER_BYTES: usize = 7;
/// In 256ths: the weights of the last two samples.
const PREDICTORS: [[i32; 2]; 7] =
    [[256, 0], [512, -256], [0, 0], [192, 64], [240, 0], [460, -208], [392, -232]];
/// In 256ths: how the step changes after a code of each size.
const ADAPTATION: [i32; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];

pub fn microsoft_frames(block_bytes: usize, channels: usize) -> usize {
    let code_bytes = block_bytes.checked_sub(MICROSOFT_HEADER_BYTES * channels);
    code_bytes.map_or(0, |bytes| 2 + 2 * bytes / channels)
}

/// Channels take turns at each field of the header, and then at each code, high half of a byte first.
pub fn microsoft(block: &[u8], channels: usize, out: &mut Vec<f32>) {
    let Some((header, codes)) = block.split_at_checked(MICROSOFT_HEADER_BYTES * channels) else { return };
    let start = out.len();
    out.resize(start + microsoft_frames(block.len(), channels) * channels, 0.0);
    for channel in 0..channels {
        let [mut step, mut last, mut before] = [0, 1, 2].map(|field| {
            let at = channels + 2 * (field * channels + channel);
            i32::from(i16::from_le_bytes([header[at], header[at + 1]]))
        });
        let weights = PREDICTORS.get(usize::from(header[channel])).unwrap_or(&PREDICTORS[0]);
        let opening = [before, last];
        let signed = codes.iter().flat_map(|&byte| [byte as i8 >> 4, (byte << 4) as i8 >> 4]);
        let rest = signed.skip(channel).step_by(channels).map(|code| {
            let predicted = (weights[0] * last + weights[1] * before) >> 8;
            before = last;
            last = (predicted + i32::from(code) * step).clamp(-32768, 32767);
            step = ((ADAPTATION[usize::from(code.unsigned_abs())] * step) >> 8).clamp(16, 1 << 20);
            last
        });
        let slots = out[start..].iter_mut().skip(channel).step_by(channels);
        slots.zip(opening.into_iter().chain(rest)).for_each(|(slot, x)| *slot = x as f32 / 32768.0);
    }
}
