//! Every atom has a little bass, and hundreds together rumble. This finds the high-pass that takes away what the
//! recording did not have.

use super::FIT_RATE;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::Fft;

const SIZE: usize = 1 << 16;
/// Half octaves from here up are compared, and tried as corners.
const LOWEST_HZ: f32 = 20.0;
const BANDS: usize = 10;

fn hz(half_octaves: f32) -> f32 {
    LOWEST_HZ * (0.5 * half_octaves).pinned_exp2()
}

/// The corner of a second-order high-pass, run twice, that makes `atoms` most like `take`.
pub fn corner_hz(take: &[f32], atoms: &[f32]) -> f32 {
    let mut fft = Fft::new(SIZE);
    let [wanted, made] = [take, atoms].map(|samples| {
        let bins = fft.transform(samples.iter().copied());
        let bin = |band: usize| (hz(band as f32) * SIZE as f32 / FIT_RATE as f32) as usize;
        let power =
            |band: usize| bins[bin(band)..bin(band + 1)].iter().map(|z| z.norm_sqr()).sum::<f32>() + 1e-20;
        std::array::from_fn::<f32, BANDS, _>(power)
    });
    let misfit = |corner_hz: f32| {
        let miss = |band: usize| {
            let passed = (1.0 + (corner_hz / hz(band as f32 + 0.5)).powi(4)).powi(-2);
            (passed * made[band] / wanted[band]).pinned_ln().abs()
        };
        (0..BANDS).map(miss).sum::<f32>()
    };
    (-2..=12)
        .map(|step| hz(0.5 * step as f32))
        .min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))
        .unwrap_or(LOWEST_HZ)
}
