//! What the last layer should give for each example, as far as the recording's spectra show it.
//!
//! No one window has both a sound's partials and its attacks. So a target is the sum of a slow, fine spectrum and of
//! each frame's swells in a few broad zones. Both are in logits, where a sum is nearly a product of amplitudes.

use super::sharpen::{blur, sharpening};
use crate::learn::dataset::Dataset;
use crate::learn::examples::{EXCERPT, Example, Examples};
use rustle_core::Job;
use rustle_dsp::noise_bands::{self, BANDS, HOP, RATE};
use rustle_dsp::spectrum::{Stft, hann};
use rustle_dsp::{Arch, fast, sum, vectorised};
use rustle_neural::band_net::logit;

/// The windows, in samples: of the swells, of the spectra, and the one that sharpens steady partials in those.
const SHORT: usize = 256;
const MIDDLE: usize = 2048;
const LONG: usize = 8192;
/// The frames from one long window to the next.
const LONG_HOP: usize = 32;
/// The first zone ends at 344 Hz, and each other is an octave.
pub const ZONES: usize = 7;
/// In the first zone much of a swell is the waveform itself, so only this share of it counts.
const LOW_SWELL_SHARE: f32 = 0.5;
/// At usual amplitudes.
const LOGITS_PER_NEPER: f32 = 0.5;
/// A power per bin that is well under the published loss's floor, at the recording's own level.
const FLOOR: f32 = 1e-12;

pub struct Targets {
    /// Rows of logits by band, less [`Self::mean`].
    pub spectra: Vec<f32>,
    pub mean: Vec<f32>,
    /// For each example.
    pub swells: Vec<[f32; ZONES]>,
}

pub fn zone_of(band: usize) -> usize {
    let bin = (noise_bands::edge_hz(band) / f64::from(RATE) * SHORT as f64) as usize;
    (bin.max(1).ilog2() as usize).min(ZONES - 1)
}

impl Targets {
    pub const EXAMPLES_PER_SPECTRUM: usize = 8;

    pub fn new(dataset: &Dataset, examples: &Examples, job: &Job) -> Self {
        let count = examples.all.len();
        let mut spectra = vec![0.0; count / Self::EXAMPLES_PER_SPECTRUM * BANDS];
        let mut swells = vec![[0.0; ZONES]; count];
        let half = (count / EXCERPT).div_ceil(2) * EXCERPT;
        let halves =
            spectra.chunks_mut(half / Self::EXAMPLES_PER_SPECTRUM * BANDS).zip(swells.chunks_mut(half));
        job.in_parallel(examples.all.chunks(half).zip(halves), |(examples, (spectra, swells))| {
            let mut analyser = Analyser::new(dataset);
            analyser.fill_spectra(examples, spectra);
            for (excerpt, swells) in examples.chunks(EXCERPT).zip(swells.chunks_mut(EXCERPT)) {
                analyser.fill_swells(excerpt, swells);
            }
        });

        let mut mean = vec![0.0; BANDS];
        for (spectrum, weight) in spectra.chunks(BANDS).zip(Self::weights(examples)) {
            mean.iter_mut().zip(spectrum).for_each(|(mean, logit)| *mean += weight * logit);
        }
        for spectrum in spectra.chunks_mut(BANDS) {
            spectrum.iter_mut().zip(&mean).for_each(|(logit, mean)| *logit -= mean);
        }
        Self { spectra, mean, swells }
    }

    /// How much each spectrum counts.
    pub fn weights(examples: &Examples) -> impl Iterator<Item = f32> {
        let groups = examples.all.chunks(Self::EXAMPLES_PER_SPECTRUM);
        groups.map(|examples| examples.iter().map(|example| example.weight).sum())
    }
}

struct Analyser<'a> {
    samples: &'a [f32],
    floor: f32,
    short: Stft,
    middle: Stft,
    long: Stft,
    /// For each band: its middle as a share of the rate, and its squared amplitude in white noise of power 1.
    bands: Vec<[f32; 2]>,
}

impl<'a> Analyser<'a> {
    fn new(dataset: &'a Dataset) -> Self {
        let band = |band: usize| {
            let [low, high] =
                [band, band + 1].map(|edge| (noise_bands::edge_hz(edge) / f64::from(RATE)) as f32);
            [
                0.5 * (low + high),
                4.0 * (high - low) / noise_bands::peaks()[noise_bands::slot_of(band)].powi(2),
            ]
        };
        Self {
            samples: &dataset.samples,
            floor: FLOOR * dataset.scale.min(1.0).powi(2),
            short: Stft::new(SHORT, HOP),
            middle: Stft::new(MIDDLE, HOP),
            long: Stft::new(LONG, HOP),
            bands: (0..BANDS).map(band).collect(),
        }
    }

    fn fill_spectra(&mut self, examples: &[Example], spectra: &mut [f32]) {
        let mut spectra = spectra.chunks_mut(BANDS);
        for examples in examples.chunks(LONG_HOP) {
            let scales = self.sharpened_scales(examples[LONG_HOP / 2].frame);
            for (examples, spectrum) in examples.chunks(Targets::EXAMPLES_PER_SPECTRUM).zip(&mut spectra) {
                let frame = examples[examples.len() / 2].frame;
                let powers = powers(&mut self.middle, self.samples, frame, self.floor);
                for ((square, [place, _]), scale) in spectrum.iter_mut().zip(&self.bands).zip(&scales) {
                    *square = scale * read(&powers, *place);
                }
                vectorised(
                    Arch::new(),
                    #[inline(always)]
                    || spectrum.iter_mut().for_each(|x| *x = logit(0.5 * fast::ln(*x))),
                );
            }
        }
    }

    /// From the middle window's power to each band's squared amplitude.
    fn sharpened_scales(&mut self, frame: usize) -> Vec<f32> {
        let fine = powers(&mut self.long, self.samples, frame, self.floor);
        let [fine, blurred] = [&fine, &blur(&fine)]
            .map(|bins| self.bands.iter().map(|[place, _]| read(bins, *place)).collect::<Vec<_>>());
        let gains = sharpening(&fine, &blurred);
        gains.iter().zip(&self.bands).map(|(gain, [_, scale])| gain * scale).collect()
    }

    /// A swell is a zone's level in the short window, over its level in the middle one.
    fn fill_swells(&mut self, excerpt: &[Example], swells: &mut [[f32; ZONES]]) {
        const SPAN: usize = MIDDLE / HOP;
        let frames = self.samples.len() / HOP;
        // Here the recording is a circle, as the excerpts are.
        let first = excerpt[0].frame + frames - SPAN / 2;
        let levels: Vec<_> =
            (first..first + EXCERPT + SPAN).map(|frame| self.zone_powers(frame % frames)).collect();
        let window: Vec<f32> =
            hann(SPAN).iter().map(|weight| weight * weight / (0.375 * SPAN as f32)).collect();
        for (first, swells) in (0..)
            .step_by(Targets::EXAMPLES_PER_SPECTRUM)
            .zip(swells.chunks_mut(Targets::EXAMPLES_PER_SPECTRUM))
        {
            let around = &levels[first + Targets::EXAMPLES_PER_SPECTRUM / 2..];
            let slow: [f32; ZONES] = std::array::from_fn(|zone| {
                around.iter().zip(&window).map(|(powers, weight)| weight * powers[zone]).sum()
            });
            for (index, swells) in (first..).zip(swells) {
                let gain = fast::ln(excerpt[index].gain.max(1e-3));
                *swells = std::array::from_fn(|zone| {
                    let swell = 0.5 * fast::ln(levels[index + SPAN / 2][zone] / slow[zone]);
                    let share = if zone == 0 { LOW_SWELL_SHARE } else { 1.0 };
                    (share * swell - gain) * LOGITS_PER_NEPER
                });
            }
        }
    }

    fn zone_powers(&mut self, frame: usize) -> [f32; ZONES] {
        let powers = powers(&mut self.short, self.samples, frame, self.floor);
        std::array::from_fn(|zone| sum(&powers[if zone == 0 { 0 } else { 1 << zone }..2 << zone]))
    }
}

/// By bin. They are 1 for white noise of power 1.
fn powers(stft: &mut Stft, samples: &[f32], frame: usize, floor: f32) -> Vec<f32> {
    let scale = stft.noise_gain().recip();
    stft.analyse(samples, frame).iter().map(|bin| scale * bin.norm_sqr() + floor).collect()
}

/// Between bins, at a share of the rate.
fn read(powers: &[f32], place: f32) -> f32 {
    let at = place * (2 * powers.len() - 2) as f32;
    let bin = (at as usize).min(powers.len() - 2);
    powers[bin] + (at - bin as f32) * (powers[bin + 1] - powers[bin])
}
