//! Follows a signal's pitch, the same way in training and in playing.
//!
//! Each candidate pitch is scored by how well its harmonics explain the spectrum's peaks. Scores are carried on from
//! moment to moment, less a price for moving, so that the pitch does not leap at every doubt.

mod melody;
mod peaks;
#[cfg(feature = "learn")]
pub mod recorded;

pub use melody::Melody;
use peaks::{HIGHEST_HARMONIC, Peak, Peaks};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::{Arch, fast, vectorised};

const LOWEST_HZ: f32 = 55.0;
const STEPS_PER_OCTAVE: usize = 64;
/// Up to 10 kHz, as all that can be heard of a tool's speed may be one whistle.
const CANDIDATES: usize = 15 * STEPS_PER_OCTAVE / 2;
/// The pitch is looked for once in this many frames, which is 12 ms.
const FRAMES_PER_LOOK: usize = 16;
/// The share of a score that is carried on to the next look, and the price of moving an octave.
const MEMORY: f32 = 0.85;
const OCTAVE_PRICE: f32 = 1.5;
/// A moment has a pitch if it scores this, and goes on having one down to the second.
const LEAST_SCORES: [f32; 2] = [1.6, 0.8];
/// The share of the way that the pitch moves in a frame.
const GLIDE: f32 = 0.1;
/// A pitch is expected where a voice can sing, and this near to the recording's. Any other keeps this share of its score.
const HIGHEST_SUNG_HZ: f32 = 1100.0;
const NEAR_OCTAVES: f32 = 0.5;
const UNEXPECTED_SHARE: f32 = 0.3;
/// A pitch far from the recording's is a singer's only if it has one of these shares of the power: of all, or of its own
/// harmonics' range, as a bright buzz does. Otherwise it is a hum in the noise.
const LEAST_POWER_SHARES: [f32; 2] = [0.35, 0.8];

pub struct Tracker {
    peaks: Peaks,
    /// One over each candidate's hertz, and the root of its hertz.
    periods: [f32; CANDIDATES],
    roots: [f32; CANDIDATES],
    carried: [f32; CANDIDATES],
    frames_to_wait: usize,
    /// The latest look's, and that on its way there.
    found: Option<f32>,
    octave: Option<f32>,
}

impl Tracker {
    pub fn new(rate: f32) -> Self {
        let hz: [f32; CANDIDATES] =
            std::array::from_fn(|step| LOWEST_HZ * (step as f32 / STEPS_PER_OCTAVE as f32).pinned_exp2());
        Self {
            peaks: Peaks::new(rate),
            periods: hz.map(f32::recip),
            roots: hz.map(f32::sqrt),
            carried: [0.0; CANDIDATES],
            frames_to_wait: 0,
            found: None,
            octave: None,
        }
    }

    pub fn reset(&mut self) {
        self.peaks.reset();
        self.carried.fill(0.0);
        self.frames_to_wait = 0;
        self.found = None;
        self.octave = None;
    }

    pub fn push(&mut self, samples: &[f32]) {
        self.peaks.push(samples);
    }

    /// Moves on by a frame. The pitch is the base-two logarithm of its hertz, and so are the ends of `expected`.
    pub fn read(&mut self, expected: Option<[f32; 2]>) -> Option<f32> {
        if self.frames_to_wait == 0 {
            self.found = self.look(expected);
            self.frames_to_wait = FRAMES_PER_LOOK;
        }
        self.frames_to_wait -= 1;
        self.octave = self.found.map(|found| self.octave.map_or(found, |old| old + GLIDE * (found - old)));
        self.octave
    }

    fn look(&mut self, expected: Option<[f32; 2]>) -> Option<f32> {
        let peaks = self.peaks.find();
        let scores = score(peaks, &self.periods, &self.roots);
        let scale = peaks.iter().map(|peak| peak.weight).sum::<f32>().max(LEAST_SCORES[0]).recip();
        let price = OCTAVE_PRICE / STEPS_PER_OCTAVE as f32;
        for step in 1..CANDIDATES {
            self.carried[step] = self.carried[step].max(self.carried[step - 1] - price);
        }
        for step in (1..CANDIDATES).rev() {
            self.carried[step - 1] = self.carried[step - 1].max(self.carried[step] - price);
        }
        let [low_hz, high_hz] = expected.map_or([0.0, f32::MAX], |[low, high]| {
            [low - NEAR_OCTAVES, high + NEAR_OCTAVES].map(Pinned::pinned_exp2)
        });
        for ((carried, score), root) in self.carried.iter_mut().zip(scores).zip(self.roots) {
            let hz = root * root;
            let is_expected = hz < HIGHEST_SUNG_HZ || (low_hz..high_hz).contains(&hz);
            *carried = MEMORY * *carried + scale * score * if is_expected { 1.0 } else { UNEXPECTED_SHARE };
        }
        let best = (0..CANDIDATES).max_by(|&a, &b| self.carried[a].total_cmp(&self.carried[b]))?;
        let least = LEAST_SCORES[usize::from(self.found.is_some())];
        let hz = (scores[best] > least).then(|| refine(peaks, self.periods[best].recip()))?;
        let is_clear = self.peaks.share_of_all(hz) >= LEAST_POWER_SHARES[0]
            || self.peaks.share_of_own_range(hz) >= LEAST_POWER_SHARES[1];
        (is_clear || (low_hz..high_hz).contains(&hz)).then(|| hz.pinned_log2())
    }
}

/// A peak counts for a candidate that has a harmonic there, and against one that has a gap. Higher harmonics count
/// less, or else the octave below would do as well.
fn score(peaks: &[Peak], periods: &[f32; CANDIDATES], roots: &[f32; CANDIDATES]) -> [f32; CANDIDATES] {
    let mut scores = [0.0; CANDIDATES];
    vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            for peak in peaks {
                let weight = peak.weight / peak.hz.sqrt();
                for step in 0..CANDIDATES {
                    let harmonic = peak.hz * periods[step];
                    let vote = weight * roots[step] * fast::sin_cos(harmonic).1;
                    // What lies far under a candidate is some other sound's.
                    let vote = if harmonic < 0.75 { -0.5 * peak.weight } else { vote };
                    scores[step] += if harmonic > 0.25 && harmonic < HIGHEST_HARMONIC { vote } else { 0.0 };
                }
            }
        },
    );
    scores
}

/// The pitch that best fits the peaks near the harmonics of `hz`.
fn refine(peaks: &[Peak], hz: f32) -> f32 {
    let mut weights = 1e-6;
    let mut total = weights * hz;
    for peak in peaks {
        if let Some(harmonic) = peak.harmonic_of(hz) {
            total += peak.weight * peak.hz;
            weights += peak.weight * harmonic;
        }
    }
    total / weights
}
