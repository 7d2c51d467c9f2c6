//! The partials that stand out of a signal's latest moment.

use rustle_dsp::spectrum::{Fft, hann};
use rustle_dsp::{Arch, Complex32, fast, vectorised};

/// It parts the harmonics of 55 Hz. A longer one would smear a glide.
const WINDOW_S: f32 = 0.064;
const RANGE_HZ: [f32; 2] = [45.0, 11_000.0];
/// A bin is set beside the mean of those within this many hertz and this share of its frequency.
const SURROUNDINGS_HZ: f32 = 150.0;
const SURROUNDINGS_SHARE: f32 = 0.1;
/// In nepers of power. About one bin of noise in a hundred stands this far above its surroundings.
const LEAST_PROMINENCE: f32 = 2.1;
const MOST_PROMINENCE: f32 = 6.0;
/// In nepers of power: a peak this far under the strongest has half the weight, and none at the depth.
const HALVING: f32 = 3.5;
const DEPTH: f32 = 11.0;
const SILENCE: f32 = 1e-12;
const MAX_PEAKS: usize = 24;
/// A partial's power lies within this many bins of its peak.
const LOBE_BINS: usize = 2;
/// Past this, a step between candidates moves a harmonic too far for it to be told from its neighbours.
pub const HIGHEST_HARMONIC: f32 = 16.5;

#[derive(Clone, Copy)]
pub struct Peak {
    pub hz: f32,
    /// It grows with how far the peak stands out, and with its level.
    pub weight: f32,
}

impl Peak {
    /// Its number, if it is near a harmonic of `hz`.
    pub fn harmonic_of(&self, hz: f32) -> Option<f32> {
        let harmonic = (self.hz / hz).round();
        ((1.0..HIGHEST_HARMONIC).contains(&harmonic) && (self.hz / hz - harmonic).abs() < 0.15)
            .then_some(harmonic)
    }
}

pub struct Peaks {
    ring: Vec<f32>,
    next: usize,
    window: Vec<f32>,
    fft: Fft,
    bin_hz: f32,
    /// The logarithm of each bin's power, and the sums of those before each.
    levels: Vec<f32>,
    sums: Vec<f32>,
    /// For each bin, the first that it is set beside and the one after the last.
    surroundings: Vec<[usize; 2]>,
    found: Vec<Peak>,
}

impl Peaks {
    pub fn new(rate: f32) -> Self {
        let length = ((WINDOW_S * rate) as usize).max(16);
        let size = length.next_power_of_two();
        let bin_hz = rate / size as f32;
        let bins = ((RANGE_HZ[1] / bin_hz) as usize).min(size / 2);
        let surroundings = |bin: usize| {
            let reach = (SURROUNDINGS_HZ / bin_hz + SURROUNDINGS_SHARE * bin as f32) as usize;
            [bin.saturating_sub(reach), bins.min(bin + reach + 1)]
        };
        Self {
            ring: vec![0.0; length],
            next: 0,
            window: hann(length).iter().map(|weight| weight / length as f32).collect(),
            fft: Fft::new(size),
            bin_hz,
            levels: vec![0.0; bins],
            sums: vec![0.0; bins + 1],
            surroundings: (0..bins).map(surroundings).collect(),
            found: Vec::with_capacity(bins),
        }
    }

    pub fn reset(&mut self) {
        self.ring.fill(0.0);
    }

    pub fn push(&mut self, samples: &[f32]) {
        for &x in samples {
            self.ring[self.next] = x;
            self.next = if self.next + 1 < self.ring.len() { self.next + 1 } else { 0 };
        }
    }

    /// The weightiest peaks of the samples pushed so far.
    pub fn find(&mut self) -> &[Peak] {
        self.measure_levels();
        let levels = &self.levels;
        let first = self.first_bin();
        let strongest = levels[first..].iter().copied().fold(f32::MIN, f32::max);
        self.found.clear();
        for bin in first..levels.len() - 1 {
            let [below, level, above] = [levels[bin - 1], levels[bin], levels[bin + 1]];
            let [from, to] = self.surroundings[bin];
            let prominence = level - (self.sums[to] - self.sums[from]) / (to - from) as f32;
            // The rarest test comes first, as half of all bins pass each of the last two.
            if prominence > LEAST_PROMINENCE && level > strongest - DEPTH && level > below && level >= above {
                // The top of a parabola through the three bins.
                let offset = 0.5 * (below - above) / (below - 2.0 * level + above);
                let loudness = fast::exp((level - strongest) * std::f32::consts::LN_2 / HALVING);
                self.found.push(Peak {
                    hz: (bin as f32 + offset) * self.bin_hz,
                    weight: (prominence.min(MOST_PROMINENCE) - LEAST_PROMINENCE) * loudness,
                });
            }
        }
        self.found.sort_unstable_by(|a, b| b.weight.total_cmp(&a.weight));
        self.found.truncate(MAX_PEAKS);
        &self.found
    }

    /// How much of the latest moment's power lies in the peaks that are harmonics of `hz`.
    pub fn share_of_all(&self, hz: f32) -> f32 {
        let harmonics = self.found.iter().filter(|peak| peak.harmonic_of(hz).is_some());
        let own: f32 = harmonics.map(|peak| self.power_near(peak.hz, LOBE_BINS)).sum();
        own / (self.power(self.first_bin(), self.levels.len()) + SILENCE)
    }

    /// How much of the power up to the highest harmonic of `hz` that counts lies right on them.
    pub fn share_of_own_range(&self, hz: f32) -> f32 {
        let own: f32 =
            (1..=HIGHEST_HARMONIC as usize).map(|number| self.power_near(number as f32 * hz, 1)).sum();
        own / (self.power(self.first_bin(), (HIGHEST_HARMONIC * hz / self.bin_hz) as usize) + SILENCE)
    }

    fn power_near(&self, hz: f32, reach: usize) -> f32 {
        let bin = (hz / self.bin_hz).round() as usize;
        self.power(bin.saturating_sub(reach), bin + reach + 1)
    }

    fn power(&self, from_bin: usize, to_bin: usize) -> f32 {
        self.fft.bins.iter().take(to_bin.min(self.levels.len())).skip(from_bin).map(Complex32::norm_sqr).sum()
    }

    fn first_bin(&self) -> usize {
        ((RANGE_HZ[0] / self.bin_hz) as usize).clamp(1, self.levels.len())
    }

    fn measure_levels(&mut self) {
        let (newer, older) = self.ring.split_at(self.next);
        self.fft.time[..older.len()].copy_from_slice(older);
        self.fft.time[older.len()..self.ring.len()].copy_from_slice(newer);
        self.fft.time[self.ring.len()..].fill(0.0);
        self.fft.time.iter_mut().zip(&self.window).for_each(|(x, weight)| *x *= weight);
        self.fft.forward();
        let bins = self.levels.iter_mut().zip(&self.fft.bins);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || bins.for_each(|(level, bin)| *level = fast::ln(bin.norm_sqr() + SILENCE)),
        );
        let mut total = 0.0;
        for (sum, level) in self.sums[1..].iter_mut().zip(&self.levels) {
            total += level;
            *sum = total;
        }
    }
}
