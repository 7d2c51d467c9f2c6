//! Finds where damped sinusoids would take the most out of a signal: roughly by FFT, and then closely.

use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::Fft;
use rustle_dsp::{Arch, Complex64, energy, peak, vectorised};
use std::array::from_fn;
use std::f64::consts::TAU;

/// The sizes of the transforms. Each stands for atoms that decay by a factor of e this many times within it.
const SIZES: [usize; 4] = [128, 512, 2048, 8192];
const DECAYS_PER_SIZE: f32 = 5.5;
/// A hop is about half a decay time.
const HOPS_PER_SIZE: usize = 12;
/// Energy is worth more where the take is quiet and at low frequencies, by these powers of its level and of the
/// frequency. At 0, one crack takes every atom, and the floor's long tones none.
const FAVOUR_QUIET: f32 = 0.15;
const FAVOUR_LOW: f32 = 0.4;
/// It is worth less, by this power, in an atom of more cycles than this bin has. At 0, hiss is fitted as faint whistles.
const DOUBT_TONES: f32 = 0.2;
const TONAL_BIN: f32 = 60.0;
/// The level is a mean over at least this many samples, and counts as at least this share of the whole take's.
const LEVEL_FRAMES: usize = 512;
const QUIETEST: f32 = 0.003;
/// As a share of the sample rate, about 150 Hz. Nothing lower is favoured further.
const LOWEST: f32 = 0.0035;
/// Below this an atom would die within a third of a cycle. A longer transform has those frequencies.
const LOWEST_BIN: usize = 2;
/// What a close look tries: factors on the decay, and steps of the frequency in bins.
const DECAY_FACTORS: [f64; 4] = [0.6, 0.85, 1.2, 1.7];
const BIN_STEPS: [f64; 4] = [-0.45, -0.15, 0.15, 0.45];
const LANES: usize = DECAY_FACTORS.len() * BIN_STEPS.len();

#[derive(Clone, Copy)]
pub struct Candidate {
    /// The energy that it would take out, times `weight`.
    pub score: f32,
    pub weight: f32,
    size: usize,
    start: usize,
    bin: usize,
}

/// `Re(amplitude * exp(exponent * (n - start)))` from `start` on.
pub struct Match {
    pub energy: f32,
    pub start: usize,
    pub exponent: Complex64,
    pub amplitude: Complex64,
}

/// One of [`SIZES`].
struct Scale {
    fft: Fft,
    window: Vec<f32>,
    /// What a unit of energy is worth, by frame and by bin.
    frame_weights: Vec<f32>,
    bin_weights: Vec<f32>,
}

pub struct Search {
    scales: Vec<Scale>,
}

impl Scale {
    fn new(size: usize, signal: &[f32]) -> Self {
        let decay = DECAYS_PER_SIZE / size as f32;
        // A sinusoid under this window has unit energy.
        let window = (0..size).map(|n| 2.0 * decay.sqrt() * (-decay * n as f32).pinned_exp()).collect();
        let floor = QUIETEST * energy(signal) as f32 / signal.len() as f32;
        let reach = (size / 4).max(LEVEL_FRAMES);
        let frame_weight = |start: usize| {
            let around = &signal
                [start.saturating_sub(LEVEL_FRAMES / 2).min(signal.len())..signal.len().min(start + reach)];
            (energy(around) as f32 / reach as f32 + floor).pinned_powf(-FAVOUR_QUIET)
        };
        let bin_weight = |bin: usize| {
            (bin as f32 / size as f32 + LOWEST).pinned_powf(-FAVOUR_LOW)
                * (1.0 + bin as f32 / TONAL_BIN).pinned_powf(-DOUBT_TONES)
        };
        Self {
            fft: Fft::new(size),
            window,
            frame_weights: (0..signal.len()).step_by(size / HOPS_PER_SIZE).map(frame_weight).collect(),
            bin_weights: (0..=size / 2).map(bin_weight).collect(),
        }
    }
}

impl Search {
    /// For what is left of `signal` as atoms are taken out.
    pub fn new(signal: &[f32]) -> Self {
        Self { scales: SIZES.map(|size| Scale::new(size, signal)).into() }
    }

    /// The peaks in time and frequency that are within `share` of the best or of `ceiling`, best first.
    pub fn candidates(&mut self, signal: &[f32], share: f32, ceiling: f32) -> Vec<Candidate> {
        let mut found = Vec::new();
        let mut best = 0.0f32;
        for Scale { fft, window, frame_weights, bin_weights } in &mut self.scales {
            let size = window.len();
            let hop = size / HOPS_PER_SIZE;
            // The scores of three frames in a row. Peaks are looked for in the middle one.
            let mut rows = [0; 3].map(|_| vec![0.0f32; size / 2 + 1]);
            for frame in 0..=frame_weights.len() {
                rows.rotate_left(1);
                let ahead = signal.get(frame * hop..).unwrap_or_default();
                let bins = fft.transform(ahead.iter().zip(&*window).map(|(x, weight)| x * weight));
                let frame_weight = frame_weights.get(frame).copied().unwrap_or(0.0);
                for ((score, bin), weight) in rows[2].iter_mut().zip(bins).zip(&*bin_weights) {
                    *score = bin.norm_sqr() * weight * frame_weight;
                }
                let [earlier, row, later] = &rows;
                let top = peak(row);
                best = best.max(top).min(ceiling);
                if top <= share * best {
                    continue;
                }
                for bin in LOWEST_BIN..size / 2 {
                    let score = row[bin];
                    if score > share * best
                        && [row[bin - 1], row[bin + 1], earlier[bin], later[bin]]
                            .iter()
                            .all(|&near| score >= near)
                    {
                        let weight = frame_weights[frame - 1] * bin_weights[bin];
                        found.push(Candidate { score, weight, size, start: (frame - 1) * hop, bin });
                    }
                }
            }
        }
        found.retain(|candidate| candidate.score > share * best);
        found.sort_by(|a, b| b.score.total_cmp(&a.score));
        found
    }
}

impl Candidate {
    /// The best start, decay and frequency near its own, on the signal as it now is.
    pub fn refine(&self, signal: &[f32]) -> Match {
        let Self { size, start, bin, .. } = *self;
        let exponents: [Complex64; LANES] = from_fn(|lane| {
            let decay = f64::from(DECAYS_PER_SIZE) * DECAY_FACTORS[lane % DECAY_FACTORS.len()];
            Complex64::new(-decay, TAU * (bin as f64 + BIN_STEPS[lane / DECAY_FACTORS.len()])) / size as f64
        });
        let poles = exponents.map(|exponent| exponent.conj().exp());
        let pole_re = poles.map(|pole| pole.re as f32);
        let pole_im = poles.map(|pole| pole.im as f32);
        let hop = size / HOPS_PER_SIZE;
        let last = signal.len().min(start + hop);
        let first = start.saturating_sub(hop);

        let mut best = [(0.0f32, 0usize, 0.0f32, 0.0f32); LANES];
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                // Run backwards, a resonator holds the signal's product with the atom that starts at each sample.
                let (mut re, mut im) = ([0.0f32; LANES], [0.0f32; LANES]);
                let (mut top, mut top_re, mut top_im, mut top_at) = (re, re, re, [0u32; LANES]);
                for n in (first..signal.len().min(start + size + hop)).rev() {
                    let x = signal[n];
                    for lane in 0..LANES {
                        (re[lane], im[lane]) = (
                            x + re[lane] * pole_re[lane] - im[lane] * pole_im[lane],
                            re[lane] * pole_im[lane] + im[lane] * pole_re[lane],
                        );
                    }
                    if n < last {
                        for lane in 0..LANES {
                            let product = re[lane] * re[lane] + im[lane] * im[lane];
                            let is_better = product > top[lane];
                            top[lane] = if is_better { product } else { top[lane] };
                            top_re[lane] = if is_better { re[lane] } else { top_re[lane] };
                            top_im[lane] = if is_better { im[lane] } else { top_im[lane] };
                            top_at[lane] = if is_better { n as u32 } else { top_at[lane] };
                        }
                    }
                }
                best = from_fn(|lane| (top[lane], top_at[lane] as usize, top_re[lane], top_im[lane]));
            },
        );
        let matches = best.into_iter().zip(exponents).map(|((product, start, re, im), exponent)| {
            // An atom of unit amplitude has an energy of 1 / (4 decay).
            let per_energy = -4.0 * exponent.re;
            let amplitude = Complex64::new(re.into(), im.into()) * per_energy;
            Match { energy: product * per_energy as f32, start, exponent, amplitude }
        });
        matches.max_by(|a, b| a.energy.total_cmp(&b.energy)).expect("there are lanes")
    }
}
