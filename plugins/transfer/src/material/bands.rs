//! The few broad bands in which the network sets the grains' spectrum.

use rustle_dsp::noise_bands::{GROUPS, RATE, group_edge_hz, peaks};
use rustle_dsp::spectrum::Stft;
use rustle_dsp::{Arch, sum, vectorised};
use std::sync::LazyLock;

pub const BROAD_BANDS: usize = 8;
pub const EDGES_HZ: [f32; BROAD_BANDS - 1] = [150.0, 350.0, 750.0, 1500.0, 3000.0, 6000.0, 11_000.0];
const SIZE: usize = 1024;

/// Each band's share of the power.
pub type Shares = [f32; BROAD_BANDS];

/// `ends` has, for each edge, the first of `powers` above it.
fn shares(powers: &[f32], ends: &[usize; BROAD_BANDS - 1]) -> Shares {
    let total = sum(powers) + 1e-30;
    std::array::from_fn(|band| {
        let from = band.checked_sub(1).map_or(0, |below| ends[below]);
        let to = ends.get(band).copied().unwrap_or(powers.len());
        powers[from..to].iter().sum::<f32>() / total
    })
}

/// Of a sound at [`RATE`], every `hop` samples.
pub fn of_samples(samples: &[f32], hop: usize) -> Vec<Shares> {
    let mut stft = Stft::new(SIZE, hop);
    let ends = EDGES_HZ.map(|hz| (hz * SIZE as f32 / RATE as f32).ceil() as usize);
    let frame = |frame| {
        let powers: Vec<f32> = stft.analyse(samples, frame).iter().map(|bin| bin.norm_sqr()).collect();
        shares(&powers, &ends)
    };
    (0..samples.len().div_ceil(hop)).map(frame).collect()
}

/// Of a frame of the network's amplitudes.
pub fn of_amplitudes(amplitudes: &[f32]) -> Shares {
    static ENDS: LazyLock<[usize; BROAD_BANDS - 1]> = LazyLock::new(|| {
        let middle_hz = |group: usize| 0.5 * (group_edge_hz(group) + group_edge_hz(group + 1)) as f32;
        EDGES_HZ.map(|hz| (0..GROUPS).take_while(|&group| middle_hz(group) < hz).count())
    });
    let mut powers = [0.0; GROUPS];
    let members = amplitudes.as_chunks::<GROUPS>().0.iter().zip(peaks().as_chunks::<GROUPS>().0);
    vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            for (amplitudes, peaks) in members {
                for group in 0..GROUPS {
                    powers[group] += (amplitudes[group] * peaks[group]).powi(2);
                }
            }
        },
    );
    shares(&powers, &ENDS)
}
