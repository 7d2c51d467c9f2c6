//! NoiseBandNet's 2048 noise bands, without tables of noise.
//!
//! A band is one carrier of constant strength whose frequency jumps about inside the band, so it
//! never repeats. Its amplitude moves from frame to frame on straight lines, with the corners rounded.

mod synth;

#[cfg(feature = "compat")]
#[doc(hidden)]
pub use crate::compat::rehearsal;
pub use synth::{Synth, Tuning};

use crate::aligned::Floats;
use crate::random::Random;
use crate::{Arch, sum, vectorised};
use std::sync::LazyLock;

pub const BANDS: usize = 2048;
/// The rate at which the bands and frames are laid out. They can be played at any other.
pub const RATE: u32 = 44_100;
/// Samples from one frame to the next, at [`RATE`].
pub const HOP: usize = 32;
/// How many frames a frame is heard for on each side of its centre.
pub const REACH: usize = 2;
pub const FRAME_HZ: f64 = RATE as f64 / HOP as f64;

/// Neighbouring bands that share a bin of the synthesis.
const MEMBERS: usize = 8;
/// A frame by slot is one member of each group, then the next.
pub const GROUPS: usize = BANDS / MEMBERS;
const LOWEST_HZ: f64 = 20.0;
/// Bands are equally wide below this, and geometric above.
const KNEE_HZ: f64 = RATE as f64 / 8.0;
const HIGHEST_HZ: f64 = 22_020.0;
const EQUAL_WIDTH_HZ: f64 = (KNEE_HZ - LOWEST_HZ) / (BANDS / 2 - 1) as f64;
/// Of one of the equal bands at an amplitude of 1, as published. Power goes with width.
const EQUAL_RMS: f64 = 0.092;
/// Bands whose frequencies jump together.
const BATCH: usize = 16;
/// A carrier keeps a frequency for this long, in periods of its band's width.
const HOLD: f64 = 3.0;
/// How much wider than its band a carrier ranges. With [`HOLD`], this cancels the echo that evenly
/// spaced carriers would have one period of their spacing later.
const OVERLAP: f32 = 1.12;

/// Where a band is in a frame of amplitudes. Neighbours lie far apart, so that wide registers can sum them.
pub const fn slot_of(band: usize) -> usize {
    band % MEMBERS * GROUPS + band / MEMBERS
}

pub const fn band_in(slot: usize) -> usize {
    slot % GROUPS * MEMBERS + slot / GROUPS
}

/// The lower edge of a band, or with [`BANDS`] the top of the last.
pub fn edge_hz(band: usize) -> f64 {
    const HALF: usize = BANDS / 2;
    match band {
        0 => 0.0,
        1..HALF => LOWEST_HZ + EQUAL_WIDTH_HZ * (band - 1) as f64,
        HALF..BANDS => KNEE_HZ * (HIGHEST_HZ / KNEE_HZ).powf((band - HALF) as f64 / (HALF - 1) as f64),
        _ => f64::from(RATE) / 2.0,
    }
}

pub fn group_edge_hz(group: usize) -> f64 {
    static EDGES: LazyLock<[f64; GROUPS + 1]> =
        LazyLock::new(|| std::array::from_fn(|group| edge_hz(group * MEMBERS)));
    EDGES[group]
}

/// The mean square of each group's sound, with all its bands at an amplitude of 1.
pub fn group_powers() -> &'static [f32; GROUPS] {
    static POWERS: LazyLock<[f32; GROUPS]> = LazyLock::new(|| {
        std::array::from_fn(|group| {
            peaks().iter().skip(group).step_by(GROUPS).map(|peak| 0.5 * peak * peak).sum()
        })
    });
    &POWERS
}

/// Facts about each band, by slot. Frequencies are in turns per frame.
struct Layout {
    centres: Floats,
    widths: Floats,
    /// How far a shift of one band moves it. Unlike the widths, these have no step at the knee.
    strides: Floats,
    /// Its peak at an amplitude of 1.
    peaks: Floats,
    /// For each batch, the frames between jumps.
    holds: [u16; BANDS / BATCH],
}

static LAYOUT: LazyLock<Layout> = LazyLock::new(|| {
    let edges = |slot: usize| [0, 1].map(|side| edge_hz(band_in(slot) + side));
    let (centre, width) =
        (|slot| edges(slot).iter().sum::<f64>() / 2.0, |slot| edges(slot)[1] - edges(slot)[0]);
    let table = |value: &dyn Fn(usize) -> f64| Floats::from_fn(BANDS, |slot| value(slot) as f32);
    Layout {
        centres: table(&|slot| centre(slot) / FRAME_HZ),
        widths: table(&|slot| width(slot) / FRAME_HZ),
        strides: table(&|slot| EQUAL_WIDTH_HZ * (centre(slot) / KNEE_HZ).max(1.0) / FRAME_HZ),
        peaks: table(&|slot| EQUAL_RMS * (2.0 * width(slot) / EQUAL_WIDTH_HZ).sqrt()),
        holds: std::array::from_fn(|batch| (HOLD * FRAME_HZ / width(batch * BATCH + BATCH / 2)) as u16),
    }
});

/// The peak of the carrier in each slot, at an amplitude of 1.
pub fn peaks() -> &'static [f32] {
    &LAYOUT.peaks
}

/// The mean square of the sound that a frame of amplitudes makes.
pub fn power(amplitudes: &[f32]) -> f32 {
    let (rows, peaks, mut sums) = (amplitudes.as_chunks::<64>().0, peaks().as_chunks::<64>().0, [0.0; 64]);
    vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            for (row, peaks) in rows.iter().zip(peaks) {
                for lane in 0..64 {
                    sums[lane] += (row[lane] * peaks[lane]).powi(2);
                }
            }
            0.5 * sum(&sums)
        },
    )
}

/// The noise itself: where each band's carrier is at one frame.
#[derive(Clone)]
pub struct Carriers {
    random: Random,
    /// In turns.
    phases: Floats,
    /// In turns per frame, before tuning.
    frequencies: Floats,
    /// For each batch, the frames until it jumps.
    waits: [u16; BANDS / BATCH],
}

impl Default for Carriers {
    fn default() -> Self {
        let (phases, frequencies) = (Floats::zeros(BANDS), LAYOUT.centres.clone());
        Self { random: Random::default(), phases, frequencies, waits: LAYOUT.holds }
    }
}

impl Carriers {
    /// Starts a noise that depends on `random` alone.
    pub fn start(&mut self, random: Random) {
        self.random = random;
        self.phases.fill_with(|| self.random.unit());
        for batch in 0..BANDS / BATCH {
            self.jump(batch);
            self.waits[batch] = 1 + self.random.index(self.waits[batch].into()) as u16;
        }
    }

    fn jump(&mut self, batch: usize) {
        let layout = &*LAYOUT;
        for slot in batch * BATCH..(batch + 1) * BATCH {
            let offset = OVERLAP * (self.random.unit() - 0.5);
            self.frequencies[slot] = layout.centres[slot] + offset * layout.widths[slot];
        }
        self.waits[batch] = layout.holds[batch];
    }

    /// Makes the jumps that are due at a new frame.
    fn tick(&mut self) {
        self.waits.iter_mut().for_each(|wait| *wait -= 1);
        while let Some(batch) = self.waits.iter().position(|&wait| wait == 0) {
            self.jump(batch);
        }
    }
}
