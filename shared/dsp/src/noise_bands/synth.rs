//! Turns frames of amplitudes into samples at any rate, and carries a gradient back the same way.
//!
//! A frame is a sum of phasors under a window. Each group of bands goes to the nearest bin of a small
//! FFT, and what is left of each frequency becomes a Taylor series over the window, with one
//! transform for each term.

use super::{BANDS, Carriers, FRAME_HZ, GROUPS, LAYOUT, MEMBERS, RATE, REACH};
use crate::aligned::Floats;
use crate::{Arch, Complex32, fast, vectorised};
use std::f32::consts::{PI, TAU};
use std::sync::Arc;

const TERMS: usize = 4;
/// Bins are at most this far apart. With the widest group, that keeps the series' error under -60 dB.
const MAX_BIN_HZ: f32 = 190.0;

/// Moves every band's frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    pub ratio: f32,
    /// In bands: the same number of hertz below 5.5 kHz, and the same interval above.
    pub shift: f32,
}

impl Tuning {
    pub const NONE: Self = Self { ratio: 1.0, shift: 0.0 };
}

/// For each term, the real and the imaginary part of each group.
#[repr(align(64))]
struct Moments([[[f32; GROUPS]; 2]; TERMS]);

pub struct Synth {
    arch: Arch,
    /// Samples from one frame to the next.
    hop: f32,
    /// The highest frequency that is played, in turns per frame.
    top: f32,
    inverse: Arc<dyn rustfft::Fft<f32>>,
    /// Complex: a spectrum for each term, their transforms, and working space.
    spectra: Floats,
    waves: Floats,
    scratch: Vec<Complex32>,
    tuning: Option<Tuning>,
    bins: [u32; GROUPS],
    /// The frequency of each group's bin.
    bin_frequencies: [f32; GROUPS],
    /// Each term's weight at each sample of the window, for a frame that is `off_centre`.
    windows: [Floats; TERMS],
    off_centre: f32,
    reach: usize,
}

/// One carrier at one frame.
struct Phasor {
    re: f32,
    im: f32,
    /// What the bin leaves of its frequency, in radians per frame.
    rest: f32,
}

/// A frame's weight `u` frames from its centre: the triangle of linear interpolation, with its
/// corners rounded by a Hann window two frames long. Sharp ones would scatter each loud band over
/// the whole spectrum, and training would avoid that by giving up transients.
#[inline(always)]
fn window(u: f32) -> f32 {
    #[inline(always)]
    fn rounded_ramp(x: f32) -> f32 {
        let rounded = 0.25 * (x + 1.0) * (x + 1.0) - (1.0 + fast::sin_cos(0.5 * x).1) * (0.5 / (PI * PI));
        if x > -1.0 { rounded } else { 0.0 }
    }
    rounded_ramp(1.0 - u.abs()) - 2.0 * rounded_ramp(-u.abs())
}

impl Synth {
    pub fn new(rate: f32) -> Self {
        let (hop, size) =
            (rate / FRAME_HZ as f32, ((rate / MAX_BIN_HZ).ceil() as usize).next_power_of_two().max(16));
        let (inverse, reach) = (
            rustfft::FftPlanner::new().plan_fft_inverse(size),
            (REACH as f32 * hop + 0.5).ceil() as usize - 1,
        );
        Self {
            arch: Arch::new(),
            hop,
            top: rate.min(RATE as f32) / 2.0 / FRAME_HZ as f32,
            spectra: Floats::zeros(2 * TERMS * size),
            waves: Floats::zeros(2 * TERMS * size),
            scratch: vec![Complex32::ZERO; inverse.get_immutable_scratch_len()],
            inverse,
            tuning: None,
            bins: [0; GROUPS],
            bin_frequencies: [0.0; GROUPS],
            windows: std::array::from_fn(|_| Floats::zeros((2 * reach + 1).next_multiple_of(16))),
            off_centre: f32::NAN,
            reach,
        }
    }

    /// The samples that a frame touches on each side of the one nearest to it.
    pub fn reach(&self) -> usize {
        self.reach
    }

    #[inline(always)]
    fn prepare(&mut self, tuning: Tuning, off_centre: f32) {
        if self.tuning.replace(tuning) != Some(tuning) {
            let (layout, size) = (&*LAYOUT, self.inverse.len() as f32);
            let [centres, widths, strides] =
                [&layout.centres, &layout.widths, &layout.strides].map(|table| member(table, MEMBERS / 2));
            let (per_bin, bin_width) = (tuning.ratio * size / self.hop, self.hop / size);
            for group in 0..GROUPS {
                let centre = centres[group] - 0.5 * widths[group] + tuning.shift * strides[group];
                let bin = fast::round(fast::clamp(centre * per_bin, 0.0, 0.5 * size));
                (self.bins[group], self.bin_frequencies[group]) = (fast::whole(bin), bin * bin_width);
            }
        }
        if std::mem::replace(&mut self.off_centre, off_centre) != off_centre {
            let (start, step) = (-(self.reach as f32), self.hop.recip());
            let [first, later @ ..] = &mut self.windows;
            for (n, weight) in first.iter_mut().enumerate() {
                *weight = window((start + n as i32 as f32 - off_centre) * step);
            }
            // Each is the one before times ju over its number. `add` and `carry_back` take care of j.
            let mut before: &[f32] = first;
            for (term, weights) in (1..).zip(later) {
                let factor = step / if term % 2 == 0 { term } else { -term } as f32;
                for (n, (weight, before)) in weights.iter_mut().zip(before).enumerate() {
                    *weight = before * (start + n as i32 as f32) * factor;
                }
                before = weights;
            }
        }
    }

    /// Steps the carriers of one member of each group, and hands `each` the group and the phasor.
    /// Its bin's part of the phase is that of the window's first sample, where the transform starts.
    #[inline(always)]
    fn each_phasor(&self, carriers: &mut Carriers, index: usize, mut each: impl FnMut(usize, Phasor)) {
        let (layout, Tuning { ratio, shift }) = (&*LAYOUT, self.tuning.unwrap_or(Tuning::NONE));
        let (top, to_middle, to_start) =
            (self.top, -self.off_centre / self.hop, -(self.reach as f32) / self.hop);
        let [frequencies, strides, peaks] =
            [&carriers.frequencies, &layout.strides, &layout.peaks].map(|table| member(table, index));
        let (phases, bins) = (&mut carriers.phases.as_chunks_mut::<GROUPS>().0[index], &self.bin_frequencies);
        for group in 0..GROUPS {
            let frequency = ratio * shift.mul_add(strides[group], frequencies[group]);
            let (sin, cos) =
                fast::sin_cos(frequency.mul_add(to_middle, bins[group].mul_add(to_start, phases[group])));
            // With an `if`, this would need a masked load. NEON has none, and the whole loop would stay scalar there.
            let peak = peaks[group] * f32::from((frequency > 0.0) & (frequency < top));
            let next = phases[group] + frequency;
            phases[group] = next - fast::round(next);
            each(group, Phasor { re: peak * cos, im: peak * sin, rest: TAU * (frequency - bins[group]) });
        }
    }

    #[inline(always)]
    fn transform(&mut self) {
        let (spectra, waves) =
            (bytemuck::cast_slice(&self.spectra[..]), bytemuck::cast_slice_mut(&mut self.waves[..]));
        self.inverse.process_immutable_with_scratch(spectra, waves, &mut self.scratch);
    }

    /// Adds the next frame, whose amplitudes are by slot. `out` reaches [`Self::reach`] either side
    /// of its middle sample, and the frame lies `off_centre` after that, by half a sample at most.
    pub fn add(
        &mut self,
        carriers: &mut Carriers,
        amplitudes: &[f32],
        tuning: Tuning,
        off_centre: f32,
        out: &mut [f32],
    ) {
        assert_eq!((amplitudes.len(), out.len()), (BANDS, 2 * self.reach + 1));
        carriers.tick();
        vectorised(
            self.arch,
            #[inline(always)]
            || {
                self.prepare(tuning, off_centre);
                let mut moments = Moments([[[0.0; GROUPS]; 2]; TERMS]);
                for (index, amplitudes) in amplitudes.as_chunks::<GROUPS>().0.iter().enumerate() {
                    self.each_phasor(
                        carriers,
                        index,
                        #[inline(always)]
                        |group, Phasor { re, im, rest }| {
                            let mut factor = amplitudes[group];
                            for [real, imaginary] in &mut moments.0 {
                                real[group] = re.mul_add(factor, real[group]);
                                imaginary[group] = im.mul_add(factor, imaginary[group]);
                                factor *= rest;
                            }
                        },
                    );
                }
                let size = self.inverse.len();
                self.spectra.fill(0.0);
                for (spectrum, [real, imaginary]) in
                    self.spectra.as_chunks_mut::<2>().0.chunks_exact_mut(size).zip(&moments.0)
                {
                    let mut pairs = [[0.0; 2]; GROUPS];
                    pairs
                        .iter_mut()
                        .zip(real.iter().zip(imaginary))
                        .for_each(|(pair, (&re, &im))| *pair = [re, im]);
                    for first in 0..GROUPS / 8 {
                        // Neighbours often share a bin, and would wait for each other's sums.
                        for group in [0, 1, 2, 3, 4, 5, 6, 7].map(|part| part * (GROUPS / 8) + first) {
                            let sum = &mut spectrum[self.bins[group] as usize];
                            *sum = [sum[0] + pairs[group][0], sum[1] + pairs[group][1]];
                        }
                    }
                }
                self.transform();
                for (term, (wave, window)) in self.waves.chunks(2 * size).zip(&self.windows).enumerate() {
                    for ((out, weight), pair) in
                        out.iter_mut().zip(window.iter()).zip(wave[term % 2..].as_chunks::<2>().0)
                    {
                        *out = weight.mul_add(pair[0], *out);
                    }
                }
            },
        );
    }

    /// The adjoint of [`Self::add`], untuned and on a sample. Given the slope of a loss at each
    /// sample of the next frame, it multiplies each of `slopes` by the slope at that amplitude.
    pub fn carry_back(&mut self, carriers: &mut Carriers, samples: &[f32], slopes: &mut [f32]) {
        carriers.tick();
        vectorised(
            self.arch,
            #[inline(always)]
            || {
                self.prepare(Tuning::NONE, 0.0);
                let (size, mut moments) = (self.inverse.len(), Moments([[[0.0; GROUPS]; 2]; TERMS]));
                self.spectra.fill(0.0);
                for (term, (wave, window)) in
                    self.spectra.as_chunks_mut::<2>().0.chunks_mut(size).zip(&self.windows).enumerate()
                {
                    let [re, im] = [[1.0, 0.0], [0.0, -1.0]][term % 2];
                    for ((pair, weight), sample) in wave.iter_mut().zip(window.iter()).zip(samples) {
                        *pair = [re * weight * sample, im * weight * sample];
                    }
                }
                self.transform();
                for (spectrum, [real, imaginary]) in
                    self.waves.as_chunks::<2>().0.chunks(size).zip(&mut moments.0)
                {
                    for (&bin, (re, im)) in self.bins.iter().zip(real.iter_mut().zip(imaginary)) {
                        [*re, *im] = spectrum[bin as usize];
                    }
                }
                for (index, slopes) in slopes.as_chunks_mut::<GROUPS>().0.iter_mut().enumerate() {
                    let mut factors = [0.0; GROUPS];
                    self.each_phasor(
                        carriers,
                        index,
                        #[inline(always)]
                        |group, Phasor { re, im, rest }| {
                            let mut sums = [0.0f32; 2];
                            for [real, imaginary] in moments.0.iter().rev() {
                                sums = [
                                    sums[0].mul_add(rest, real[group]),
                                    sums[1].mul_add(rest, imaginary[group]),
                                ];
                            }
                            factors[group] = re.mul_add(sums[0], -im * sums[1]);
                        },
                    );
                    slopes.iter_mut().zip(factors).for_each(|(slope, factor)| *slope *= factor);
                }
            },
        );
    }
}

/// Of a table by slot, the part for one member of each group.
#[inline(always)]
fn member(table: &[f32], index: usize) -> &[f32; GROUPS] {
    &table.as_chunks().0[index]
}

#[cfg(test)]
mod tests {
    use super::super::{HOP, band_in, edge_hz, slot_of};
    use super::*;
    use crate::random::Random;
    use crate::spectrum::Fft;
    use crate::{dot, energy};

    fn carriers(seed: u64) -> Carriers {
        let mut carriers = Carriers::default();
        carriers.start(Random::new(seed));
        carriers
    }

    /// The samples from the first frame to the last.
    fn play(
        synth: &mut Synth,
        frames: usize,
        tuning: Tuning,
        amplitudes: impl Fn(usize) -> Vec<f32>,
    ) -> Vec<f32> {
        let (hop, reach, mut carriers) = (f64::from(synth.hop), synth.reach(), carriers(1));
        let mut out = vec![0.0; (frames as f64 * hop) as usize + 2 * reach + 2];
        for frame in 0..frames {
            let centre = frame as f64 * hop;
            let window = &mut out[centre.round() as usize..][..2 * reach + 1];
            synth.add(&mut carriers, &amplitudes(frame), tuning, (centre - centre.round()) as f32, window);
        }
        out[reach..][..((frames - 1) as f64 * hop) as usize].to_vec()
    }

    /// The definition: each band's cosine, times its amplitude. That moves on straight lines between
    /// frames, and is then smoothed by a Hann window.
    fn direct_sum(rate: f32, tuning: Tuning, amplitudes: &[Vec<f32>]) -> Vec<f32> {
        let (hop, mut carriers) = (f64::from(rate / FRAME_HZ as f32), carriers(1));
        let mut phases: Vec<f64> = carriers.phases.iter().map(|&phase| phase.into()).collect();
        let (mut out, top) = (Vec::new(), f64::from(rate.min(44_100.0)) / 2.0 / FRAME_HZ);
        let weight = |u: f64| {
            let smoothed = |x: f64| (1.0 - (u - x).abs()).max(0.0) * (1.0 + (std::f64::consts::PI * x).cos());
            (-200..200).map(|step| smoothed(f64::from(step) / 200.0)).sum::<f64>() / 400.0
        };
        for frame in 0..amplitudes.len() - 1 {
            carriers.tick();
            let tuned = |slot: usize| {
                tuning.ratio * (carriers.frequencies[slot] + tuning.shift * LAYOUT.strides[slot])
            };
            let frequencies: Vec<f64> = (0..BANDS).map(|slot| tuned(slot).into()).collect();
            while (out.len() as f64) < (frame + 1) as f64 * hop {
                let now = out.len() as f64 / hop;
                let near = frame.saturating_sub(1)..amplitudes.len().min(frame + 3);
                let weights: Vec<_> =
                    near.map(|other| (&amplitudes[other], weight(now - other as f64))).collect();
                let band = |slot: usize| {
                    let amplitude: f64 =
                        weights.iter().map(|(frame, weight)| f64::from(frame[slot]) * weight).sum();
                    let angle =
                        std::f64::consts::TAU * (phases[slot] + frequencies[slot] * (now - frame as f64));
                    amplitude * f64::from(LAYOUT.peaks[slot]) * angle.cos()
                };
                out.push(
                    (0..BANDS).filter(|&slot| (0.0..top).contains(&frequencies[slot])).map(band).sum::<f64>()
                        as f32,
                );
            }
            phases.iter_mut().zip(frequencies).for_each(|(phase, frequency)| *phase += frequency);
        }
        out
    }

    #[test]
    fn it_is_the_direct_sum_of_its_bands_within_60_db() {
        // The worst case: every band is loud, and leaps from frame to frame.
        let mut random = Random::new(2);
        let amplitudes: Vec<Vec<f32>> =
            (0..60).map(|_| (0..BANDS).map(|_| random.unit()).collect()).collect();
        for (rate, ratio, shift) in [
            (44_100.0, 1.0, 0.0),
            (48_000.0, 1.0, 0.0),
            (22_050.0, 1.0, 0.0),
            (96_000.0, 3.1, 20.5),
            (48_000.0, 0.4, -30.0),
        ] {
            let tuning = Tuning { ratio, shift };
            let direct = direct_sum(rate, tuning, &amplitudes);
            for (name, arch) in crate::instruction_sets() {
                let fast = play(&mut Synth { arch, ..Synth::new(rate) }, 60, tuning, |frame| {
                    amplitudes[frame].clone()
                });
                let error: Vec<f32> = fast.iter().zip(&direct).map(|(a, b)| a - b).collect();
                let db = 10.0 * (energy(&error) / energy(&direct)).log10();
                println!("{name} at {rate} Hz, {tuning:?}: {db:.1} dB");
                assert!(db < -60.0, "{name} at {rate} Hz, {tuning:?}: {db} dB");
            }
        }
    }

    #[test]
    fn a_band_has_its_published_level_and_frequency() {
        for (band, rms) in [(0, 0.179), (300, 0.092), (2047, 0.219)] {
            let alone = |_| (0..BANDS).map(|slot| f32::from(band_in(slot) == band)).collect();
            let out = play(&mut Synth::new(96_000.0), 4000, Tuning::NONE, alone);
            assert!(((energy(&out) / out.len() as f64).sqrt() / rms - 1.0).abs() < 0.05, "band {band}");
            let crossings = out.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
            let hz = crossings as f64 * 96_000.0 / out.len() as f64;
            assert!((edge_hz(band)..edge_hz(band + 1)).contains(&hz), "band {band} is at {hz} Hz");
            assert_eq!(band_in(slot_of(band)), band);
        }
    }

    #[test]
    fn steady_amplitudes_give_noise_without_a_period() {
        let equal_bands = |_| (0..BANDS).map(|slot| f32::from(band_in(slot) < BANDS / 2)).collect();
        let out = play(&mut Synth::new(44_100.0), 14_000, Tuning::NONE, equal_bands);
        let mut fft = Fft::new(1 << 20);
        fft.transform(out.iter().copied()).iter_mut().for_each(|z| *z = z.norm_sqr().into());
        fft.inverse();
        let echo = crate::peak(&fft.time[500..out.len() / 2]) / fft.time[0];
        assert!(echo < 0.05, "{echo}");
    }

    #[test]
    fn carrying_back_is_the_adjoint() {
        let (mut synth, mut random) = (Synth::new(RATE as f32), Random::new(3));
        let [amplitudes, samples] =
            [BANDS, 2 * REACH * HOP + 1].map(|length| (0..length).map(|_| random.bell()).collect::<Vec<_>>());
        let (mut out, mut slopes) = ([0.0; 2 * REACH * HOP + 1], [1.0; BANDS]);
        synth.add(&mut carriers(4), &amplitudes, Tuning::NONE, 0.0, &mut out);
        synth.carry_back(&mut carriers(4), &samples, &mut slopes);
        assert!((dot(&out, &samples) / dot(&amplitudes, &slopes) - 1.0).abs() < 1e-3);
    }
}
