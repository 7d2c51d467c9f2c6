//! One strike's contact, made ready to set another strike's body ringing.

use crate::model::MidSide;
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_dsp::clip::Clip;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::{Bands, Fft};
use rustle_dsp::{fade_out, onsets, peak};

/// Time constants of the windows over the attack. The force's is short enough to leave out the
/// striker's own ring, and the tick's long enough to tell its material.
const FORCE_S: f32 = 0.002;
const TICK_S: f32 = 0.008;
const FFT_SIZE: usize = 4096;

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Striker {
    /// Heard directly, in place of the body's residue. Its peak is one.
    pub tick: Clip,
    /// Drives the modes.
    pub force: Clip,
    /// The running sum of the force's power spectrum.
    power_below: Vec<f64>,
}

impl Striker {
    /// `hit` is the start of a whole strike, modes and residue.
    pub fn new(hit: &MidSide) -> Self {
        let rate = hit.rate;
        let whole = hit.louder_side();
        // A rustle before the hit proper is no part of the contact.
        let loud = 0.1 * peak(&whole);
        let start = onsets::first_above(&whole, loud).saturating_sub(rate as usize / 4000);
        let window = |time_constant_s: f32| {
            let frames = time_constant_s * rate as f32;
            let weight = |n: f32| (-n / frames).pinned_exp() * (n * 4000.0 / rate as f32).min(1.0);
            let mut head: Vec<f32> = whole[start..]
                .iter()
                .zip(0..(7.0 * frames) as usize)
                .map(|(x, n)| x * weight(n as f32))
                .collect();
            fade_out(&mut head, frames as usize);
            let scale = 1.0 / peak(&head).max(1e-12);
            head.into_iter().map(|x| x * scale).collect::<Vec<f32>>()
        };

        // Halving the colour, in decibels, lets a glass ring a barrel without losing the barrel.
        let mut force = window(FORCE_S);
        let (mut fft, bands) = (Fft::new(FFT_SIZE), Bands::auditory(2.0, FFT_SIZE, rate));
        let power = bands.gather(fft.transform(force.iter().copied()).iter().map(|z| z.norm_sqr()));
        let density: Vec<f32> = power
            .iter()
            .zip(bands.gather(std::iter::repeat(1.0)))
            .map(|(power, width)| power / width)
            .collect();
        let floor = 1e-4 * peak(&density) + 1e-12;
        let gains: Vec<f32> =
            density.iter().map(|density| (density + floor).pinned_powf(-0.25) / FFT_SIZE as f32).collect();
        fft.bins.iter_mut().zip(bands.scatter(&gains)).for_each(|(z, gain)| *z *= gain);
        fft.inverse();
        force.iter_mut().zip(&fft.time).for_each(|(out, x)| *out = *x);
        let frames = force.len() / 4;
        fade_out(&mut force, frames);

        let mut sum = 0.0;
        let sums = fft.transform(force.iter().copied()).iter().map(|z| {
            sum += f64::from(z.norm_sqr());
            sum
        });
        let power_below = std::iter::once(0.0).chain(sums).collect();
        Self { tick: Clip::new(&window(TICK_S), &[], rate), force: Clip::new(&force, &[], rate), power_below }
    }

    /// The factor by which the force multiplies the energy of a mode, against a unit impulse.
    pub fn power_at(&self, hz: f32, decay: f32) -> f32 {
        let bin =
            |hz: f32| ((hz * FFT_SIZE as f32 / self.force.rate() as f32).round() as usize).min(FFT_SIZE / 2);
        let (low, high) = (bin(hz - decay / 4.0), bin(hz + decay / 4.0) + 1);
        ((self.power_below[high] - self.power_below[low]) / (high - low) as f64) as f32
    }
}
