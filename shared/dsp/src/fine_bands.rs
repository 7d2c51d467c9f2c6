//! Sounds as the levels of 128 bands, 172 times a second. `training/networks/latent_space.py` has the same.

use crate::random::Random;
use crate::spectrum::{Bands, Fft, Stft};
use crate::{fade_out, fast, griffin_lim};
use std::sync::LazyLock;

pub const RATE: u32 = 44_100;
pub const SIZE: usize = 1024;
pub const HOP: usize = 256;
pub const BANDS: usize = 128;
/// Levels go down to this far below the sound's loudest.
pub const RANGE_DB: f32 = 80.0;
/// A sound starts this many frames in, so that the frames can tell how sharp its attack is.
pub const LEAD: usize = 2;
const ROUNDS: usize = 14;

pub type Frame = [f32; BANDS];

/// A bin apart at the bottom, and then by equal ratios.
pub static CENTRES_HZ: LazyLock<Frame> = LazyLock::new(|| {
    let mut hz = 0.0f64;
    std::array::from_fn(|_| {
        let next = hz + (f64::from(RATE) / SIZE as f64).max(0.0293 * hz);
        std::mem::replace(&mut hz, next) as f32
    })
});

/// For each band, the phase in turns that a neper there gives each band of a minimum-phase filter.
pub static PHASES: LazyLock<Vec<Frame>> = LazyLock::new(|| {
    let size = 4 * SIZE;
    let (bands, mut fft) = (Bands::new(&*CENTRES_HZ, size, RATE), Fft::new(size));
    let phases = |band: usize| {
        let alone: Frame = std::array::from_fn(|other| f32::from(other == band));
        fft.bins.iter_mut().zip(bands.scatter(&alone)).for_each(|(bin, nepers)| *bin = nepers.into());
        fft.inverse();
        // Of the cepstrum, only what comes after time zero stays.
        fft.time[size / 2..].fill(0.0);
        fft.forward();
        CENTRES_HZ.map(|hz| {
            fft.bins[(hz / RATE as f32 * size as f32).round() as usize].im
                / size as f32
                / std::f32::consts::PI
        })
    };
    (0..BANDS).map(phases).collect()
});

pub fn layout() -> Bands {
    Bands::new(&*CENTRES_HZ, SIZE, RATE)
}

#[inline(always)]
pub fn power(db: f32) -> f32 {
    fast::exp(db * (std::f32::consts::LN_10 / 10.0))
}

pub fn powers(samples: &[f32]) -> Vec<Frame> {
    let (led, mut stft, bands) = ([&[0.0; LEAD * HOP], samples].concat(), Stft::new(SIZE, HOP), layout());
    let frame = |frame| {
        let powers = bands.gather(stft.analyse(&led, frame).iter().map(|z| z.norm_sqr()));
        std::array::from_fn(|band| powers[band])
    };
    (0..led.len() / HOP + 1).map(frame).collect()
}

/// In dB against `top`.
pub fn levels(powers: &[Frame], top: f32) -> Vec<Frame> {
    let floor = power(-RANGE_DB);
    powers
        .iter()
        .map(|frame| frame.map(|power| 10.0 / std::f32::consts::LN_10 * fast::ln(power / top + floor)))
        .collect()
}

/// A sound with these levels against `top`, by Griffin and Lim's method. Only whole bands are scaled, so noise stays noise.
/// `report` is told the share that is done, and can stop it.
pub fn invert<E>(
    levels: &[Frame],
    top: f32,
    length: usize,
    report: impl Fn(f32) -> Result<(), E>,
) -> Result<Vec<f32>, E> {
    let (mut random, bands, start) = (Random::new(0), layout(), LEAD * HOP);
    // It starts from a click, which gives all the bands one attack.
    let guess =
        |n: usize| if n < start { 0.0 } else { random.bell() + if n == start + 16 { 60.0 } else { 0.0 } };
    let mut samples: Vec<f32> = (0..start + length).map(guess).collect();
    let wanted: Vec<Frame> = levels
        .iter()
        .map(|frame| frame.map(|db| top * (power(db) - power(1.0 - RANGE_DB)).max(0.0)))
        .collect();
    let mut rounds = griffin_lim::Rounds::new(SIZE, HOP, start);
    for round in 0..ROUNDS {
        report(round as f32 / ROUNDS as f32)?;
        rounds.run(&mut samples, |frame, bins| {
            let mut gains = bands.gather(bins.iter().map(|z| z.norm_sqr()));
            let wanted = wanted.get(frame).unwrap_or(&[0.0; BANDS]);
            gains
                .iter_mut()
                .zip(wanted)
                .for_each(|(gain, wanted)| *gain = (wanted / (*gain + 1e-9 * top * power(-RANGE_DB))).sqrt());
            bins.iter_mut().zip(bands.scatter(&gains)).for_each(|(z, gain)| *z *= gain);
        });
    }
    let mut samples = samples.split_off(start);
    samples.iter_mut().zip(0..16).for_each(|(x, n)| *x *= n as f32 / 16.0);
    fade_out(&mut samples, length / 16);
    Ok(samples)
}
