//! Short-time spectra and auditory bands, for analysis off the audio thread.

use crate::Complex32;
use crate::pinned::Pinned;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f32::consts::TAU;
use std::sync::Arc;

/// A real FFT of one even size, with its buffers. Neither direction is scaled.
pub struct Fft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Vec<Complex32>,
    pub time: Vec<f32>,
    pub bins: Vec<Complex32>,
}

impl Fft {
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { time: forward.make_input_vec(), bins: forward.make_output_vec(), forward, inverse, scratch }
    }

    /// Transforms `samples`, cut or padded with zeros to the size, into `bins`.
    pub fn transform(&mut self, samples: impl IntoIterator<Item = f32>) -> &mut [Complex32] {
        self.time.fill(0.0);
        self.time.iter_mut().zip(samples).for_each(|(slot, x)| *slot = x);
        self.forward();
        &mut self.bins
    }

    /// From `time`, which it spoils, to `bins`.
    pub fn forward(&mut self) {
        self.forward
            .process_with_scratch(&mut self.time, &mut self.bins, &mut self.scratch)
            .expect("the buffers were made for this plan");
    }

    /// From `bins`, which it spoils, to `time`.
    pub fn inverse(&mut self) {
        let last = self.bins.len() - 1;
        (self.bins[0].im, self.bins[last].im) = (0.0, 0.0);
        self.inverse
            .process_with_scratch(&mut self.bins, &mut self.time, &mut self.scratch)
            .expect("the buffers were made for this plan");
    }
}

/// A Hann window that starts on its zero.
pub fn hann(size: usize) -> Vec<f32> {
    (0..size).map(|n| 0.5 - 0.5 * (TAU * n as f32 / size as f32).pinned_cos()).collect()
}

/// Hann-windowed frames. Frame `k` is centred on sample `k * hop`, with silence outside the signal.
pub struct Stft {
    fft: Fft,
    window: Vec<f32>,
    pub hop: usize,
}

impl Stft {
    pub fn new(size: usize, hop: usize) -> Self {
        Self { fft: Fft::new(size), window: hann(size), hop }
    }

    /// The power-of-two size nearest to `seconds`.
    pub fn size_for(seconds: f32, rate: u32) -> usize {
        1 << (seconds * rate as f32).pinned_log2().round().max(4.0) as u32
    }

    pub fn size(&self) -> usize {
        self.window.len()
    }

    pub fn frames(&self, samples: usize) -> usize {
        samples / self.hop + 1
    }

    /// The part of the signal under `frame`, and where in the window that begins.
    fn overlap(&self, frame: usize, samples: usize) -> (std::ops::Range<usize>, usize) {
        let (centre, half) = (frame * self.hop, self.size() / 2);
        (centre.saturating_sub(half).min(samples)..(centre + half).min(samples), half.saturating_sub(centre))
    }

    /// The spectrum of one frame. It may be changed before [`Self::add_back`].
    pub fn analyse(&mut self, signal: &[f32], frame: usize) -> &mut [Complex32] {
        let (range, skip) = self.overlap(frame, signal.len());
        self.fft.time.fill(0.0);
        for ((slot, x), weight) in
            self.fft.time[skip..].iter_mut().zip(&signal[range]).zip(&self.window[skip..])
        {
            *slot = x * weight;
        }
        self.fft.forward();
        &mut self.fft.bins
    }

    /// Overlap-adds the last analysed spectrum at `frame`. With a hop of at most a quarter of the
    /// size this undoes the analysis, but for the first and last half window.
    pub fn add_back(&mut self, signal: &mut [f32], frame: usize) {
        let (range, skip) = self.overlap(frame, signal.len());
        let scale = self.hop as f32 / (0.375 * (self.size() as f32).powi(2));
        self.fft.inverse();
        for ((x, y), weight) in signal[range].iter_mut().zip(&self.fft.time[skip..]).zip(&self.window[skip..])
        {
            *x += y * weight * scale;
        }
    }

    /// What a bin's squared magnitude averages for white noise of unit variance.
    pub fn noise_gain(&self) -> f32 {
        0.375 * self.size() as f32
    }
}

/// Glasberg and Moore's ERB-number scale.
pub fn hz_to_erb(hz: f32) -> f32 {
    21.4 * (1.0 + 0.004_37 * hz).pinned_log10()
}

pub fn erb_to_hz(erb: f32) -> f32 {
    (10f32.pinned_powf(erb / 21.4) - 1.0) / 0.004_37
}

/// Overlapping triangular bands over the bins of a spectrum. A bin's weights sum to one.
pub struct Bands {
    count: usize,
    /// For each bin, the band centred at or below it and the share that goes to the next one.
    shares: Vec<(usize, f32)>,
}

impl Bands {
    /// Bands centred on at least two rising frequencies. The outer ones take all that lies beyond.
    pub fn new(centres_hz: &[f32], size: usize, rate: u32) -> Self {
        let share = |bin: usize| {
            let hz = bin as f32 * rate as f32 / size as f32;
            let band = centres_hz.partition_point(|&centre| centre <= hz).clamp(1, centres_hz.len() - 1) - 1;
            (band, ((hz - centres_hz[band]) / (centres_hz[band + 1] - centres_hz[band])).clamp(0.0, 1.0))
        };
        Self { count: centres_hz.len(), shares: (0..=size / 2).map(share).collect() }
    }

    /// Bands `erbs` apart up to the Nyquist frequency, but never closer than one bin.
    pub fn auditory(erbs: f32, size: usize, rate: u32) -> Self {
        let bin_hz = rate as f32 / size as f32;
        let next =
            |&hz: &f32| (hz < rate as f32 / 2.0).then(|| erb_to_hz(hz_to_erb(hz) + erbs).max(hz + bin_hz));
        Self::new(&std::iter::successors(Some(0.0), next).collect::<Vec<_>>(), size, rate)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Sums a value per bin into a value per band.
    pub fn gather(&self, bins: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let mut bands = vec![0.0; self.count];
        let (mut current, mut own, mut next) = (0, 0.0, 0.0);
        for (value, &(band, share)) in bins.into_iter().zip(&self.shares) {
            if band != current {
                bands[current] += own;
                bands[current + 1] += next;
                (current, own, next) = (band, 0.0, 0.0);
            }
            own += value * (1.0 - share);
            next += value * share;
        }
        bands[current] += own;
        bands[current + 1] += next;
        bands
    }

    /// Interpolates a value per band into a value per bin.
    pub fn scatter(&self, bands: &[f32]) -> impl Iterator<Item = f32> {
        self.shares.iter().map(|&(band, share)| bands[band] + (bands[band + 1] - bands[band]) * share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::Random, resample::tests::worst_db};

    #[test]
    fn frames_add_back_to_the_signal_and_bands_keep_its_power() {
        let mut random = Random::new(6);
        let signal: Vec<f32> = (0..20_000).map(|_| random.bell()).collect();
        let (mut stft, bands) = (Stft::new(512, 128), Bands::auditory(1.0, 512, 48_000));
        let (mut back, mut power) = (vec![0.0; signal.len()], 0.0);
        for frame in 0..stft.frames(signal.len()) {
            power +=
                bands.gather(stft.analyse(&signal, frame).iter().map(|z| z.norm_sqr())).iter().sum::<f32>();
            stft.add_back(&mut back, frame);
        }
        assert!(worst_db(&back, &signal) < -100.0);
        assert!((power / (257.0 * stft.frames(signal.len()) as f32 * stft.noise_gain()) - 1.0).abs() < 0.05);
    }
}
