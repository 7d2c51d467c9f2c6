//! A residue as band envelopes, so that a model holds no audio.

use crate::model::{BANDS, Envelopes, MidSide, TIMES};
use rustle_dsp::pinned::{self, Pinned};
use rustle_dsp::random::Random;
use rustle_dsp::resample::resample;
use rustle_dsp::spectrum::{Fft, hz_to_erb};
use rustle_dsp::{Complex32, db_to_gain, energy, gain_to_db};
use std::f32::consts::{FRAC_PI_2, TAU};

const RATE: u32 = 48_000;
/// Band `b` is centred on `b + 1` times this, in ERB numbers, and the last on 21 kHz.
const BAND_ERBS: f32 = 1.315;
/// Levels under this, in dB, are not kept.
const FLOOR_DB: f32 = -100.0;
/// Each band's noise repeats after this many frames, by when a residue is faint.
const NOISE_FRAMES: usize = 1 << 15;

/// The frame of level `index`: 1 ms apart at first, and each gap a fifth longer than the last.
fn frame(index: usize) -> usize {
    (240.0 * (1.2f64.powi(index as i32) - 1.0)).round() as usize
}

/// Each bin's two bands and its gain in them. The squares of a bin's gains sum to one.
fn shares(size: usize) -> Vec<(usize, [f32; 2])> {
    let share = |bin: usize| {
        let place = (hz_to_erb(bin as f32 * RATE as f32 / size as f32) / BAND_ERBS - 1.0)
            .clamp(0.0, BANDS as f32 - 1.0);
        let (sin, cos) = (FRAC_PI_2 * place.fract()).pinned_sin_cos();
        (place as usize, if bin == 0 { [0.0; 2] } else { [cos, sin] })
    };
    (0..=size / 2).map(share).collect()
}

/// Leaves in `fft.time` one band of `spectrum`.
fn isolate(fft: &mut Fft, spectrum: &[Complex32], shares: &[(usize, [f32; 2])], band: usize) {
    for ((out, z), (first, gains)) in fft.bins.iter_mut().zip(spectrum).zip(shares) {
        *out = z * gains.get(band.wrapping_sub(*first)).unwrap_or(&0.0);
    }
    fft.inverse();
}

pub fn measure(residue: &MidSide) -> Envelopes {
    let side = (energy(&residue.side) / (energy(&residue.mid) + 1e-20)).sqrt().min(100.0) as f32;
    let samples = resample(&residue.mid, residue.rate, RATE);
    let size = (samples.len() + 8192).next_power_of_two();
    let (mut fft, shares) = (Fft::new(size), shares(size));
    let spectrum: Vec<_> = fft.transform(samples.iter().map(|x| x / size as f32)).to_vec();
    let envelope = |band: usize| {
        isolate(&mut fft, &spectrum, &shares, band);
        let level = |index: usize| {
            let [start, end] = [index.saturating_sub(1), index + 1]
                .map(|other| frame(index).midpoint(frame(other)).min(size));
            gain_to_db((energy(&fft.time[start..end]) / (end - start).max(1) as f64).sqrt() as f32)
        };
        let mut levels: Vec<f32> =
            (0..TIMES).take_while(|&index| frame(index + 1) < samples.len()).map(level).collect();
        levels.truncate(levels.iter().rposition(|&db| db > FLOOR_DB).map_or(0, |last| last + 1));
        levels.iter().map(|db| db.round() as i8).collect()
    };
    Envelopes { db: (0..BANDS).map(envelope).collect(), side }
}

/// `count` residues with these envelopes, each from different noise.
pub fn render(envelopes: &Envelopes, count: usize, mut random: Random) -> Vec<MidSide> {
    let (mut fft, shares) = (Fft::new(NOISE_FRAMES), shares(NOISE_FRAMES));
    let spectrum: Vec<_> = shares.iter().map(|_| pinned::phasor(TAU * random.unit())).collect();
    let frames = frame(envelopes.db.iter().map(Vec::len).max().unwrap_or(0));
    let side = vec![0.0; if envelopes.side > 0.0 { frames } else { 0 }];
    let mut residues = vec![MidSide { rate: RATE, mid: vec![0.0; frames], side }; count];
    for (band, levels) in envelopes.db.iter().enumerate() {
        isolate(&mut fft, &spectrum, &shares, band);
        let to_unit = (NOISE_FRAMES as f64 / energy(&fft.time)).sqrt() as f32;
        let gain = |index: usize| levels.get(index).map_or(0.0, |&db| to_unit * db_to_gain(db.into()));
        let ramp = |index: usize| {
            let (from, to, length) = (gain(index), gain(index + 1), frame(index + 1) - frame(index));
            (0..length).map(move |n| from + (to - from) * n as f32 / length as f32)
        };
        let mut envelope: Vec<f32> = (0..levels.len()).flat_map(ramp).collect();
        // A band rises no faster than its width allows, or its start would click.
        let width_bins: f32 =
            shares.iter().filter_map(|(first, gains)| gains.get(band.wrapping_sub(*first))).sum();
        let rise = (0.25 * NOISE_FRAMES as f32 / width_bins).max(6.0) as usize;
        envelope.iter_mut().zip(0..rise).for_each(|(gain, n)| *gain *= n as f32 / rise as f32);
        for residue in &mut residues {
            for (channel, level) in [(&mut residue.mid, 1.0), (&mut residue.side, envelopes.side)] {
                fft.time.rotate_left(random.index(NOISE_FRAMES));
                for (out, envelope) in channel.chunks_mut(NOISE_FRAMES).zip(envelope.chunks(NOISE_FRAMES)) {
                    out.iter_mut()
                        .zip(envelope)
                        .zip(&fft.time)
                        .for_each(|((out, gain), noise)| *out += level * gain * noise);
                }
            }
        }
    }
    residues
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decaying_noise_keeps_its_level_and_its_colour() {
        let mut random = Random::new(1);
        let mut low = 0.0;
        let sample = |n: usize| {
            low += 0.3 * (random.bell() - low);
            low * (-(n as f32) / 5000.0).exp()
        };
        let residue = MidSide { rate: RATE, mid: (0..24_000).map(sample).collect(), side: Vec::new() };
        let envelopes = measure(&residue);
        assert!(envelopes.is_whole());
        let rendered = render(&envelopes, 1, Random::new(2)).remove(0).mid;
        let highs = |x: &[f32]| energy(&x.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
        for stretch in [0..2000, 2000..8000, 8000..16_000] {
            for measure in [energy, highs] {
                let ratio = measure(&rendered[stretch.clone()]) / measure(&residue.mid[stretch.clone()]);
                assert!((10.0 * ratio.log10()).abs() < 1.5, "{stretch:?}: {ratio}");
            }
        }
    }
}
