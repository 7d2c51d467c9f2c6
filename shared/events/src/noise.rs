//! The bank of bands in which what the atoms leave is measured, and played again as noise.

use rustle_dsp::pinned::Pinned;
use std::array::from_fn;
use std::f32::consts::PI;

pub const BANDS: usize = 16;
/// The levels of the noise are kept this often.
pub const CELL_S: f32 = 128.0 / 44_100.0;
/// The centres of the first band and of the last.
const RANGE_HZ: [f32; 2] = [90.0, 16_000.0];
/// Each band is two resonators of this Q in a row, whose skirts fall 12 dB an octave.
const Q: f32 = 2.2;

pub type Lanes = [f32; BANDS];
/// Each band's root mean square.
pub type Cell = Lanes;

pub fn centres_hz() -> Lanes {
    from_fn(|band| RANGE_HZ[0] * (RANGE_HZ[1] / RANGE_HZ[0]).pinned_powf(band as f32 / (BANDS - 1) as f32))
}

/// The share of `source`'s power that `heard` passes, for the analogue bank.
pub fn leakage(source: usize, heard: usize) -> f32 {
    let centres = centres_hz();
    let response =
        |band: usize, hz: f32| (1.0 + (Q * (hz / centres[band] - centres[band] / hz)).powi(2)).powi(-2);
    // A twelfth of an octave apart from 20 Hz up, so each stands for a width in proportion to itself.
    let frequencies = (0..122).map(|step| 20.0 * (step as f32 / 12.0).pinned_exp2());
    let passed: f32 = frequencies.clone().map(|hz| hz * response(source, hz) * response(heard, hz)).sum();
    passed / frequencies.map(|hz| hz * response(source, hz)).sum::<f32>()
}

/// State-variable band-pass filters, one lane for each band.
#[derive(Clone, Default)]
pub struct Bank {
    g: Lanes,
    scale: Lanes,
    /// What brings white noise of unit variance to the same out of each band. It is zero for a band past the Nyquist frequency.
    pub to_unit: Lanes,
    /// For each of the two stages, the states of its band-pass and of its low-pass.
    states: [[Lanes; 2]; 2],
}

impl Bank {
    /// With every frequency times `ratio`.
    pub fn tune(&mut self, centres_hz: &Lanes, ratio: f32, rate: f32) {
        for (band, hz) in centres_hz.iter().enumerate() {
            let share = hz * ratio / rate;
            let g = (PI * share.min(0.45)).pinned_tan();
            self.g[band] = g;
            self.scale[band] = (1.0 + g * (g + 1.0 / Q)).recip();
            // With `k` the square of the poles' radius, two such stages pass (1 - k)(3 - k) / 8 of white noise.
            let k = (1.0 + g * (g - 1.0 / Q)) * self.scale[band];
            self.to_unit[band] = if share < 0.45 { (8.0 / ((1.0 - k) * (3.0 - k))).sqrt() } else { 0.0 };
        }
    }

    /// Each lane's peak gain is 1.
    #[inline(always)]
    pub fn next(&mut self, mut x: Lanes) -> Lanes {
        for [band_states, low_states] in &mut self.states {
            for lane in 0..BANDS {
                let band =
                    self.scale[lane] * (band_states[lane] + self.g[lane] * (x[lane] - low_states[lane]));
                let low = low_states[lane] + self.g[lane] * band;
                band_states[lane] = 2.0 * band - band_states[lane];
                low_states[lane] = 2.0 * low - low_states[lane];
                x[lane] = band * (1.0 / Q);
            }
        }
        x
    }
}
