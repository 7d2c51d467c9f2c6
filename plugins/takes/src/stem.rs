//! One layer's audio, made ready for takes to be drawn from it.

use crate::split::{self, Parts};
use anyhow::Result;
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::Job;
use rustle_dsp::fine_bands::{BANDS, Frame};
use rustle_dsp::frames::{Ffts, Grid};
use rustle_dsp::one_shot::OneShot;
use rustle_dsp::{energy, fast, onsets, peak};

pub const COARSE: usize = 16;
pub type Levels = [f32; COARSE];
/// Levels go down to this share of the greatest power.
const FLOOR: f32 = 1e-7;
/// The outline is smoothed over this share of the time since the attack.
const SMOOTHING: f32 = 0.12;

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Stem {
    /// By channel: the attack and the tones, which are never cut up, and the noise, which is.
    pub steady: Vec<Vec<f32>>,
    pub loose: Vec<Vec<f32>>,
    /// The first and the last sample of each attack, in order. There a take keeps to the recording's time.
    pub attacks: Vec<[i64; 2]>,
    /// The mean time of its energy: over whole frames, and to the sample.
    pub middle_s: f32,
    pub exact_middle_s: f32,
    /// In dB at each hop: the noise, to compare patches by, and the whole sound's smoothed outline.
    detail: Vec<Levels>,
    outline: Vec<Levels>,
    /// Each band's share of its energy.
    pub shares: Frame,
}

fn coarse(powers: &[Vec<f32>]) -> Vec<Levels> {
    powers
        .iter()
        .map(|frame| {
            std::array::from_fn(|band| frame[band * BANDS / COARSE..][..BANDS / COARSE].iter().sum())
        })
        .collect()
}

fn in_db(mut frames: Vec<Levels>, top: f32) -> Vec<Levels> {
    frames
        .as_flattened_mut()
        .iter_mut()
        .for_each(|power| *power = 10.0 / std::f32::consts::LN_10 * fast::ln(*power / top + FLOOR));
    frames
}

fn at<'a>(frames: &'a [Levels], grid: &Grid, sample: i64) -> &'a Levels {
    &frames[((sample.max(0) as usize + grid.hop() / 2) / grid.hop()).min(frames.len() - 1)]
}

fn mean_time_s(samples: &[f32], rate: u32) -> f32 {
    let moment: f64 = samples.iter().zip(1..).map(|(x, n)| f64::from(x * x) * f64::from(n)).sum();
    (moment / (energy(samples) + 1e-30)).max(1.0) as f32 / rate as f32
}

impl Stem {
    pub fn new(hit: &OneShot, grid: &Grid, ffts: &mut Ffts, job: &Job) -> Result<Self> {
        let Parts { attack, mut tones, noise } = split::split(hit, &job.part(0.0, 0.6))?;
        tones.iter_mut().flatten().zip(attack.iter().flatten()).for_each(|(tone, attack)| *tone += attack);
        let mut powers = |channels: &[Vec<f32>]| {
            let frame = |frame: usize| {
                job.report(0.6)?;
                let mut sums = vec![0.0; grid.bins()];
                for channel in channels {
                    let bins = grid.spectrum(ffts.of(grid), &[(channel, 1.0)], (frame * grid.hop()) as i64);
                    sums.iter_mut().zip(bins).for_each(|(sum, z)| *sum += z.norm_sqr());
                }
                Ok(grid.bands.gather(sums))
            };
            (0..channels[0].len() / grid.hop() + 3).map(frame).collect::<Result<Vec<_>>>()
        };
        let (whole, loose) = (powers(&hit.channels)?, powers(&noise)?);
        let (energies, mut outline): (Vec<f32>, _) =
            (whole.iter().map(|frame| frame.iter().sum()).collect(), coarse(&whole));
        let (total, top) = (energies.iter().sum::<f32>() + 1e-20, peak(outline.as_flattened()) + 1e-20);
        outline = in_db(outline, top);
        let frames = outline.len();
        for (from, to) in (1..frames)
            .map(|frame| (frame - 1, frame))
            .chain((1..frames).rev().map(|frame| (frame, frame - 1)))
        {
            let speed = 1.0 / (1.0 + SMOOTHING * to as f32);
            outline[to] = std::array::from_fn(|band| {
                outline[from][band] + speed * (outline[to][band] - outline[from][band])
            });
        }
        let (hold, mut attacks) = ((2.0 * split::HOLD_S * hit.rate as f32) as i64, Vec::new());
        attacks.extend(
            onsets::find(&hit.mono(), hit.rate)
                .into_iter()
                .skip(1)
                .map(|start| [start as i64, start as i64 + 2 * hold]),
        );
        // The loudest moment may belong to a later hit.
        let loudest = Some((hit.attack_s * hit.rate as f32) as i64)
            .filter(|&at| attacks.first().is_none_or(|next| at < next[0]));
        attacks.insert(0, [0, loudest.unwrap_or(2 * hold) + hold]);
        let hop_s = grid.hop() as f32 / hit.rate as f32;
        Ok(Self {
            steady: tones,
            loose: noise,
            attacks,
            middle_s: (energies.iter().zip(0..).map(|(energy, frame)| energy * frame as f32).sum::<f32>()
                / total
                * hop_s)
                .max(2.0 * hop_s),
            exact_middle_s: mean_time_s(&hit.mono(), hit.rate),
            detail: in_db(coarse(&loose), top),
            outline,
            shares: std::array::from_fn(|band| whole.iter().map(|frame| frame[band]).sum::<f32>() / total),
        })
    }

    pub fn outline_at(&self, grid: &Grid, sample: i64) -> &Levels {
        at(&self.outline, grid, sample)
    }

    pub fn detail_at(&self, grid: &Grid, sample: i64) -> &Levels {
        at(&self.detail, grid, sample)
    }

    pub fn frames(&self) -> usize {
        self.steady[0].len()
    }
}
