//! Bands of noise that can move: for each side, sixteen noises through two band-pass filters each.

use crate::random::Random;
use crate::stream::{BLOCK, Block, RATE};
use crate::{Arch, fast, vectorised};

pub const BANDS: usize = 16;
const LANES: usize = 2 * BANDS;
type Lanes = [f32; LANES];

#[derive(Clone, Copy)]
pub struct Band {
    pub hz: f32,
    /// Of each filter.
    pub q: f32,
    /// Its root mean square.
    pub level: f32,
}

impl Band {
    pub const SILENT: Self = Self { hz: 1000.0, q: 1.0, level: 0.0 };
}

#[derive(Clone, Default)]
pub struct Bank {
    noises: [u32; LANES],
    states: [[Lanes; 2]; 2],
    gains: Lanes,
}

impl Bank {
    pub fn new(mut random: Random) -> Self {
        Self { noises: std::array::from_fn(|_| random.bits() as u32 | 1), ..Self::default() }
    }

    /// Each band has an amplitude of its own on each side, and the sides have nothing in common.
    pub fn add(&mut self, bands: &[[Band; BANDS]; 2], out: &mut Block) {
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                let [mut g, mut a, mut slopes] = [[0.0f32; LANES]; 3];
                for (lane, band) in bands.as_flattened().iter().enumerate() {
                    let (sin, cos) = fast::sin_cos(0.5 * fast::clamp(band.hz / RATE, 2e-4, 0.46));
                    (g[lane], a[lane]) = (sin / cos, cos * cos / (1.0 + sin * cos / band.q));
                    // The share of white noise that passes, and the gain of both filters at their peak.
                    let width = sin * cos / band.q;
                    let passed = width * (0.5 + width) / ((1.0 + width) * (1.0 + width));
                    let gain = band.level * (3.0 / passed).sqrt() / (band.q * band.q);
                    slopes[lane] = (gain - self.gains[lane]) / BLOCK as f32;
                }
                let (Self { mut noises, mut states, mut gains }, mut played) =
                    (self.clone(), [[0.0f32; LANES]; BLOCK]);
                for row in &mut played {
                    for lane in 0..LANES {
                        let noise = &mut noises[lane];
                        *noise ^= *noise << 13;
                        *noise ^= *noise >> 17;
                        *noise ^= *noise << 5;
                        let mut x = *noise as i32 as f32 * 2f32.powi(-31);
                        for [band, low] in &mut states {
                            x = a[lane] * (band[lane] + g[lane] * (x - low[lane]));
                            (band[lane], low[lane]) = (2.0 * x - band[lane], low[lane] + 2.0 * g[lane] * x);
                        }
                        gains[lane] += slopes[lane];
                        row[lane] = x * gains[lane];
                    }
                }
                *self = Self { noises, states, gains };
                for (n, row) in played.iter().enumerate() {
                    for (out, side) in out.iter_mut().zip(row.as_chunks::<BANDS>().0) {
                        let quarters: [f32; 4] =
                            std::array::from_fn(|k| (side[k] + side[k + 4]) + (side[k + 8] + side[k + 12]));
                        out[n] += (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectrum::Fft;
    use crate::stream::SILENCE;

    #[test]
    fn a_band_has_its_level_and_the_response_of_its_formula() {
        for (hz, q) in [(90.0, 0.7), (1000.0, 20.0), (4000.0, 1.0), (12_000.0, 1.0)] {
            let (mut bank, mut bands, mut samples) =
                (Bank::new(Random::new(1)), [[Band::SILENT; BANDS]; 2], Vec::new());
            bands[1][5] = Band { hz, q, level: 0.1 };
            for _ in 0..4096 {
                let mut block = SILENCE;
                bank.add(&bands, &mut block);
                assert_eq!(block[0], [0.0; BLOCK]);
                samples.extend(block[1]);
            }
            let level = (crate::energy(&samples) / samples.len() as f64).sqrt();
            assert!((level / 0.1).log10().abs() < 0.06, "{hz} Hz: {level}");
            let warped = |hz: f32| (std::f32::consts::PI * hz / RATE).tan();
            let mut fft = Fft::new(samples.len());
            let bins = fft.transform(
                samples.iter().zip(crate::spectrum::hann(samples.len())).map(|(x, weight)| x * weight),
            );
            let over_formula = |share: f32| {
                let near = (share * hz / RATE * samples.len() as f32) as usize;
                let ratio = |bin: usize| {
                    let x = warped(bin as f32 * RATE / samples.len() as f32) / warped(hz);
                    bins[bin].norm_sqr() * (1.0 + (q * (x - x.recip())).powi(2)).powi(2)
                };
                (near - 100..near + 100).map(ratio).sum::<f32>().log10()
            };
            assert!(
                [0.5, 1.5].iter().all(|&share| (over_formula(share) - over_formula(1.0)).abs() < 0.2),
                "{hz} Hz"
            );
        }
    }
}
