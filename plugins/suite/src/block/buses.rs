//! A host's audio buffers. Any of them may be missing, and inputs may be the same memory as outputs.

#![expect(unsafe_code, reason = "hosts give raw pointers")]

use rustle_core::MAX_BLOCK;
use std::ops::Range;

/// Left and right.
pub type Scratch = [[f32; MAX_BLOCK]; 2];

#[derive(Clone, Copy)]
pub struct Bus {
    channels: *const *mut f32,
    count: usize,
    frames: usize,
}

impl Bus {
    pub const NONE: Self = Self { channels: std::ptr::null(), count: 0, frames: 0 };

    /// # Safety
    /// `channels` is null or has `count` entries, and each of those is null or has `frames` samples. They stay so for
    /// as long as the bus is used.
    pub unsafe fn new(channels: *const *mut f32, count: usize, frames: usize) -> Self {
        if channels.is_null() { Self::NONE } else { Self { channels, count, frames } }
    }

    /// Runs `work` on each channel that is there, with its index. No two slices exist at once, so they may overlap.
    fn each_channel(&self, span: Range<usize>, mut work: impl FnMut(usize, *mut [f32])) {
        for index in (0..self.count).filter(|_| span.end <= self.frames) {
            // SAFETY: the promises of `new`, and the span is within the frames.
            unsafe {
                let channel = *self.channels.add(index);
                if !channel.is_null() {
                    work(index, std::ptr::slice_from_raw_parts_mut(channel.add(span.start), span.len()));
                }
            }
        }
    }

    /// Mono goes to both sides, and so does the mean of more than two channels.
    pub fn read(&self, span: Range<usize>, sides: &mut Scratch) {
        let frames = span.len();
        sides.iter_mut().for_each(|side| side[..frames].fill(0.0));
        let (is_stereo, share) = (self.count == 2, (self.count as f32).recip());
        self.each_channel(span, |index, channel| {
            // SAFETY: it is valid, and nothing writes to it meanwhile.
            let channel = unsafe { &*channel };
            if is_stereo {
                sides[index][..frames].copy_from_slice(channel);
            } else {
                sides[0].iter_mut().zip(channel).for_each(|(sum, x)| *sum += share * x);
            }
        });
        if !is_stereo {
            let [left, right] = sides;
            right[..frames].copy_from_slice(&left[..frames]);
        }
    }

    /// Mono gets the mean of the sides, and channels past the second get silence.
    pub fn write(&self, span: Range<usize>, sides: &Scratch) {
        self.each_channel(span, |index, channel| {
            // SAFETY: it is valid, and no other slice of it exists.
            let channel = unsafe { &mut *channel };
            match sides.get(index) {
                _ if self.count == 1 => {
                    let frames = sides[0].iter().zip(&sides[1]);
                    channel
                        .iter_mut()
                        .zip(frames)
                        .for_each(|(out, (left, right))| *out = 0.5 * (left + right));
                }
                Some(side) => channel.copy_from_slice(&side[..channel.len()]),
                None => channel.fill(0.0),
            }
        });
    }

    pub fn silence(&self) {
        // SAFETY: it is valid, and no other slice of it exists.
        self.each_channel(0..self.frames, |_, channel| unsafe { &mut *channel }.fill(0.0));
    }
}

#[derive(Clone, Copy)]
pub struct Buses {
    /// An effect's main input, or an instrument's sidechain.
    pub input: Bus,
    /// An effect's sidechain.
    pub sidechain: Bus,
    pub output: Bus,
}

impl Buses {
    pub const NONE: Self = Self { input: Bus::NONE, sidechain: Bus::NONE, output: Bus::NONE };
}
