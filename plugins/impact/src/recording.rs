//! A source made ready for analysis: its hits, and their residues.

use crate::Impact;
use crate::model::{MAX_STRIKE_S, MidSide, Strike};
use crate::noise::Noise;
use anyhow::{Context, Result, ensure};
use rustle_core::intake::Intake;
use rustle_core::{Instrument, Job};
use rustle_dsp::{condition, energy, fade_out, onsets, peak};
use rustle_files::{Audio, Source};
use std::ops::Range;

/// The top rate keeps ultrasound for larger sizes.
const INTAKE: Intake =
    Intake { min_s: 0.002, max_s: Impact::MAX_SOURCE_SECONDS, rates_hz: [8_000, 96_000], ..Intake::ANY };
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
    pub fn read(source: &Source, job: &Job) -> Result<Self> {
        Self::new(&INTAKE.read(source, job)?.front()).with_context(|| source.name().to_owned())
    }

    fn new(audio: &Audio) -> Result<Self> {
        let rate = audio.rate;
        let [mut mid, mut side] = condition::mid_side(&audio.channels);
        condition::remove_faint_offset(&mut mid, rate);
        condition::remove_faint_offset(&mut side, rate);
        let top = peak(&mid).max(peak(&side));
        ensure!(top > INTAKE.silence, "the recording is silent, but for a constant offset");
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
        let signal = self.lead();
        let rate = f64::from(self.audio.rate);
        let shortest = (INTAKE.min_s * rate) as usize;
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
        let hops = condition::span(&power, |&power| power > floor).map_or(power.len(), |heard| heard.end);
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
