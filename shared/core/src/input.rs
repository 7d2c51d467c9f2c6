//! What comes into the engine: folded to mono for the voices, and delayed for an effect's dry path.

use crate::MAX_BLOCK;
use rustle_dsp::condition::{LiveOffset, Polarity};
use rustle_dsp::filter::one_pole_coefficient;
use rustle_files::Audio;

/// Input is clipped at +12 dBFS, so that a wild sample cannot ring for long.
const MAX_LEVEL: f32 = 4.0;
const MIX_SMOOTHING_HZ: f32 = 25.0;

/// Mono and finite. Only an effect has both: any other plugin hears its sidechain as `main`.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub main: &'a [f32],
    pub sidechain: &'a [f32],
}

fn tamed(x: f32) -> f32 {
    if x.is_finite() { x.clamp(-MAX_LEVEL, MAX_LEVEL) } else { 0.0 }
}

/// Folds a bus as voices hear it: to the mean of its channels, unless there are two and they cancel, and without an offset.
pub struct MonoFold {
    polarity: Polarity,
    offsets: [LiveOffset; 2],
}

impl MonoFold {
    pub fn new(rate: f32) -> Self {
        Self { polarity: Polarity::new(rate), offsets: [0; 2].map(|_| LiveOffset::new(rate)) }
    }

    pub(crate) fn reset(&mut self) {
        self.polarity.reset();
        self.offsets.iter_mut().for_each(LiveOffset::reset);
    }

    /// The next `frames`, which are those from `start` on. Channels count as silent where they are shorter.
    pub fn block(&mut self, channels: &[&[f32]], start: usize, frames: usize) -> [f32; MAX_BLOCK] {
        let mut mono = [0.0; MAX_BLOCK];
        if channels.is_empty() {
            return mono;
        }
        let [first_offset, second_offset] = &mut self.offsets;
        if let [left, right] = channels {
            for (out, n) in mono[..frames].iter_mut().zip(start..) {
                let [left, right] = [left, right].map(|side| side.get(n).copied().map_or(0.0, tamed));
                *out = self.polarity.next(first_offset.next(left), second_offset.next(right));
            }
            return mono;
        }
        for channel in channels {
            for (sum, &x) in mono[..frames].iter_mut().zip(channel.get(start..).unwrap_or_default()) {
                *sum += tamed(x) / channels.len() as f32;
            }
        }
        mono[..frames].iter_mut().for_each(|x| *x = first_offset.next(*x));
        mono
    }

    /// The whole of a recording.
    pub fn all(audio: &Audio) -> Vec<f32> {
        let channels: Vec<&[f32]> = audio.channels.iter().map(Vec::as_slice).collect();
        let mut fold = Self::new(audio.rate as f32);
        let starts = (0..audio.frames()).step_by(MAX_BLOCK);
        starts.flat_map(|start| fold.block(&channels, start, MAX_BLOCK)).take(audio.frames()).collect()
    }
}

/// An effect's input, as late as its output.
pub(crate) struct Dry {
    line: Vec<[f32; 2]>,
    position: usize,
    /// Its share of the output, once there has been any.
    share: Option<f32>,
    smoothing: f32,
}

impl Dry {
    pub fn new(latency: usize, rate: f32) -> Self {
        Self {
            line: vec![[0.0; 2]; latency + 1],
            position: 0,
            share: None,
            smoothing: one_pole_coefficient(MIX_SMOOTHING_HZ, rate),
        }
    }

    pub fn reset(&mut self) {
        self.line.fill([0.0; 2]);
        self.share = None;
    }

    /// Fades `out` towards the first two of `channels` by `target`.
    pub fn mix(&mut self, channels: &[&[f32]], target: f32, [left, right]: [&mut [f32]; 2]) {
        let sides = [0, 1].map(|side| channels.get(side).or(channels.first()).copied().unwrap_or_default());
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            self.line[self.position] = sides.map(|side| side.get(n).copied().map_or(0.0, tamed));
            self.position = if self.position + 1 < self.line.len() { self.position + 1 } else { 0 };
            let gap = self.share.map(|share| share - target).filter(|gap| gap.abs() > 1e-4);
            let share = *self.share.insert(gap.map_or(target, |gap| target + gap * (1.0 - self.smoothing)));
            let [dry_left, dry_right] = self.line[self.position];
            *left = (1.0 - share) * *left + share * dry_left;
            *right = (1.0 - share) * *right + share * dry_right;
        }
    }
}
