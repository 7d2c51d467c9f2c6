//! A source made ready for analysis: its hits, and their residues.

use crate::analysis::noise::Noise;
use crate::model::{MAX_STRIKE_S, MidSide, Strike};
use anyhow::{Result, ensure};
use rustle_dsp::resample::resample;
use rustle_dsp::{energy, fade_out, onsets, peak};
use rustle_files::Audio;
use std::ops::Range;

/// Other rates are converted to the nearest of these. The top keeps ultrasound for larger sizes.
const RATES_HZ: [u32; 2] = [8_000, 96_000];
const MIN_SECONDS: f64 = 0.002;
/// Under -120 dBFS a recording counts as silent.
const SILENCE: f32 = 1e-6;
/// A hit ends where it has fallen this far in power, 80 dB.
const TAIL: f64 = 1e-8;

/// Scaled to a peak of one.
pub struct Recording {
    audio: MidSide,
    onsets: Vec<usize>,
    pub noise: Noise,
    /// Whether the difference of the channels is louder than their sum, as when one is inverted.
    pub side_leads: bool,
}

impl Recording {
    pub fn new(audio: &Audio) -> Result<Self> {
        ensure!(audio.peak() > SILENCE, "the recording is silent");
        ensure!(
            audio.seconds() >= MIN_SECONDS,
            "the recording is too short: a hit needs at least {} ms",
            MIN_SECONDS * 1e3
        );
        let rate = audio.rate.clamp(RATES_HZ[0], RATES_HZ[1]);
        let [left, right] = audio.stereo();
        let [mut mid, mut side] = [1.0, -1.0].map(|sign| {
            let mixed: Vec<f32> =
                left.iter().zip(&right).map(|(left, right)| 0.5 * (left + sign * right)).collect();
            without_offset(resample(&mixed, audio.rate, rate), rate)
        });
        let top = peak(&mid).max(peak(&side));
        ensure!(top > SILENCE.max(1e-4 * audio.peak()), "the recording is silent, but for a constant offset");
        mid.iter_mut().chain(&mut side).for_each(|x| *x /= top);
        let side_leads = energy(&side) > 2.0 * energy(&mid);
        if energy(&side) < 1e-5 * energy(&mid) {
            side = Vec::new();
        }
        let lead = if side_leads { &side } else { &mid };
        let onsets = onsets::find(lead, rate);
        let noise = Noise::measure(lead, onsets.first().copied().unwrap_or(0), rate);
        Ok(Self { audio: MidSide { rate, mid, side }, onsets, noise, side_leads })
    }

    fn lead(&self) -> &[f32] {
        if self.side_leads { &self.audio.side } else { &self.audio.mid }
    }

    /// The start and length, in seconds, of each hit. Of more than `limit`, the loudest.
    pub fn hits(&self, limit: usize) -> Vec<(f64, f64)> {
        let (signal, rate) = (self.lead(), f64::from(self.audio.rate));
        let shortest = (MIN_SECONDS * rate) as usize;
        let ends = self.onsets.iter().skip(1).map(|next| next - shortest).chain([signal.len()]);
        let mut hits: Vec<Range<usize>> =
            self.onsets.iter().zip(ends).map(|(&start, end)| self.trim(start..end)).collect();
        hits.retain(|hit| hit.len() >= shortest);
        if hits.is_empty() {
            hits.push(signal.len().saturating_sub(shortest)..signal.len());
        }
        hits.sort_by_cached_key(|hit| std::cmp::Reverse(peak(&signal[hit.clone()]).to_bits()));
        hits.truncate(limit);
        hits.sort_by_key(|hit| hit.start);
        hits.iter().map(|hit| (hit.start as f64 / rate, hit.len() as f64 / rate)).collect()
    }

    /// Cuts a hit a little after it has sunk into silence or noise.
    fn trim(&self, hit: Range<usize>) -> Range<usize> {
        let hop = self.audio.rate as usize / 40;
        let samples = &self.lead()
            [hit.start..hit.end.min(hit.start + (MAX_STRIKE_S * self.audio.rate as f32) as usize)];
        let power: Vec<f64> = samples.chunks(hop).map(|chunk| energy(chunk) / hop as f64).collect();
        let floor =
            (power.iter().copied().fold(0.0, f64::max) * TAIL).max(2.0 * f64::from(self.noise.variance()));
        let hops = power.iter().rposition(|&power| power > floor).map_or(power.len(), |last| last + 1);
        hit.start..hit.start + samples.len().min((hops + hops / 4 + 1) * hop)
    }

    pub fn cut(&self, start_s: f64, length_s: f64) -> MidSide {
        let [start, length] =
            [start_s, length_s].map(|seconds| (seconds * f64::from(self.audio.rate)).round() as usize);
        let cut = |channel: &[f32]| channel.iter().skip(start).take(length).copied().collect();
        MidSide { rate: self.audio.rate, mid: cut(&self.audio.mid), side: cut(&self.audio.side) }
    }

    /// What the modes leave of a hit, without the recording's steady noise.
    pub fn residue(&self, start_s: f64, length_s: f64, strike: &Strike) -> MidSide {
        let mut residue = self.cut(start_s, length_s);
        residue.add_modes(strike, -1.0);
        for channel in [&mut residue.mid, &mut residue.side] {
            self.noise.remove(channel);
            // The modes ring on where the recording stops, so the residue bows out slowly.
            let frames = channel.len() / 8;
            fade_out(channel, frames);
        }
        residue
    }
}

/// Removes a converter's constant offset. It is read from the quietest stretch, since the mean of
/// a low thump is no offset.
fn without_offset(mut samples: Vec<f32>, rate: u32) -> Vec<f32> {
    let stretches = samples.chunks_exact((rate as usize / 25).min(samples.len()).max(1)).map(|chunk| {
        let mean = chunk.iter().map(|&x| f64::from(x)).sum::<f64>() / chunk.len() as f64;
        (energy(chunk) / chunk.len() as f64 - mean * mean, mean)
    });
    if let Some((_, mean)) =
        stretches.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(variance, mean)| mean * mean > 0.5 * variance)
    {
        samples.iter_mut().for_each(|x| *x -= mean as f32);
    }
    samples
}
