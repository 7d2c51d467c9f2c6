//! A model, made ready to play.

use crate::model::{Edit, MidSide, Mode, Model, Residue, Strike};
use crate::params::MATERIALS;
use crate::striker::Striker;
use crate::{Impact, bands, factory};
use anyhow::Result;
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::{Job, Preset};
use rustle_dsp::clip::Clip;
use rustle_dsp::loudness::Meter;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::spectrum::{Bands, Fft, erb_to_hz};
use rustle_dsp::{Complex32, db_to_gain, energy, gain_to_db, peak};
use rustle_files::curve::Curve;
use std::f32::consts::TAU;
use std::sync::{Arc, OnceLock};

/// Every strike is brought to this loudness, as far as its peak can stay within [`PEAK_DB`].
const LOUDNESS_LUFS: f32 = -24.0;
/// Leaves room on both sides for variation, within -18 to -3 dBFS.
const PEAK_DB: [f32; 2] = [-14.0, -8.5];
/// How much of a strike is rendered to measure it.
const MEASURED_S: f32 = 0.6;
/// Residues made from one set of band envelopes.
const NOISE_VARIANTS: usize = 4;
/// In samples, which is 5 s of stereo at 48 kHz. Oversampling them takes 13 MB.
const MAX_OVERSAMPLED: usize = 1 << 19;
pub const COLOUR_BANDS: usize = 20;
/// The extra decay, in 1/s, at which [`Body::coherence`] is taken.
const TYPICAL_CONTACT_DECAY: f32 = 20.0;

pub struct Sound {
    pub(crate) bodies: Vec<Body>,
    /// The body that plays when there is no variation.
    pub(crate) first: usize,
    pub(crate) stroke: Curve,
    pub(crate) materials: Arc<Vec<Striker>>,
}

/// One strike. Its modes and residue are at the recording's level, and `gain` brings them to ours.
#[derive(BorshSerialize, BorshDeserialize)]
pub(crate) struct Body {
    /// These two are the strike's, and are not baked a second time.
    #[borsh(skip)]
    pub modes: Vec<Mode>,
    #[borsh(skip)]
    pub edits: Vec<Edit>,
    pub delay_s: f32,
    /// The modes in order of frequency, each with how far it stands from the one before: 0 if they
    /// are one resonance, up to 1 if they are separate. Modes that overlap must vary together.
    pub ladder: Vec<(usize, f32)>,
    /// Each has a sum channel and perhaps a difference channel.
    pub residues: Vec<Clip>,
    pub striker: Striker,
    pub gain: f32,
    pub peak: f32,
    pub stereo: bool,
    /// The centre of its spectrum, and its typical decay in 1/s.
    pub centre_hz: f32,
    pub decay: f32,
    /// Frequencies, and the share of its power around each.
    pub colour: [(f32, f32); COLOUR_BANDS],
    /// The energy of its solo modes together over the sum of their own.
    pub coherence: f32,
    /// The share of its modes, by amplitude, that are dormant.
    pub noisiness: f32,
}

impl Sound {
    /// `recorded` has the residue of each strike that is not made from bands.
    pub(crate) fn new(model: &Model, recorded: &[Option<MidSide>], job: &Job) -> Result<Self> {
        let mut bodies = Vec::new();
        for (strike, recorded) in model.strikes.iter().zip(recorded) {
            job.report(bodies.len() as f32 / model.strikes.len() as f32)?;
            bodies.push(Body::new(strike, recorded.as_ref()));
        }
        oversample_residues(&mut bodies);
        let loudest = bodies.iter().map(|body| body.peak).fold(0.0, f32::max);
        let first = bodies.iter().position(|body| body.peak >= 0.25 * loudest).unwrap_or(0);
        Ok(Self { bodies, first, stroke: model.stroke.clone(), materials: materials()? })
    }
}

/// Makes as many as fit in [`MAX_OVERSAMPLED`] cheaper to play.
fn oversample_residues(bodies: &mut [Body]) {
    let mut room = MAX_OVERSAMPLED;
    for residue in bodies.iter_mut().flat_map(|body| &mut body.residues) {
        if let Some(left) = room.checked_sub(residue.channels(0).map(<[f32]>::len).sum()) {
            residue.oversample();
            room = left;
        }
    }
}

/// The strikers of the factory materials, made once for all instances.
fn materials() -> Result<Arc<Vec<Striker>>> {
    static STRIKERS: OnceLock<Arc<Vec<Striker>>> = OnceLock::new();
    if let Some(strikers) = STRIKERS.get() {
        return Ok(strikers.clone());
    }
    let mut strikers = Vec::with_capacity(MATERIALS);
    for file in factory::STRIKERS {
        let preset = Preset::<Impact>::from_json(str::from_utf8(file)?)?;
        let strike = &preset.patch.data.strikes[0];
        strikers.push(Striker::new(&opening(&residues(strike, None, 1)[0], strike)));
    }
    Ok(STRIKERS.get_or_init(|| Arc::new(strikers)).clone())
}

fn residues(strike: &Strike, recorded: Option<&MidSide>, variants: usize) -> Vec<MidSide> {
    match &strike.residue {
        Residue::Bands(envelopes) => {
            bands::render(envelopes, variants, Random::new(strike.modes.len() as u64))
        }
        Residue::Recorded { .. } => {
            vec![recorded.cloned().unwrap_or(MidSide { rate: 48_000, ..MidSide::default() })]
        }
    }
}

/// The start of the whole strike.
fn opening(residue: &MidSide, strike: &Strike) -> MidSide {
    let frames = (MEASURED_S * residue.rate as f32) as usize;
    let head = |channel: &[f32]| channel.iter().copied().chain(std::iter::repeat(0.0)).take(frames).collect();
    let mut hit = MidSide { rate: residue.rate, mid: head(&residue.mid), side: head(&residue.side) };
    hit.add_modes(strike, 1.0);
    hit
}

impl Body {
    fn new(strike: &Strike, recorded: Option<&MidSide>) -> Self {
        let modes = strike.modes.clone();
        let residues = residues(strike, recorded, NOISE_VARIANTS);
        let hit = opening(&residues[0], strike);
        let channels = hit.left_and_right();
        let mut meter = Meter::new(2, hit.rate);
        meter.push(&channels);
        // A recording may be loudest later than the part that was rendered.
        let peak = [&channels[0], &channels[1]]
            .map(|channel| peak(channel))
            .into_iter()
            .fold(late_peak(&residues[0]).max(1e-6), f32::max);
        let peak_db = gain_to_db(peak);
        let gain = db_to_gain(
            (LOUDNESS_LUFS - meter.momentary_max()).clamp(PEAK_DB[0] - peak_db, PEAK_DB[1] - peak_db),
        );

        let colour = colour(&channels, hit.rate);
        let total: f32 = modes.iter().map(|mode| mode.woken().energy()).sum::<f32>() + 1e-20;
        let clip = |residue: &MidSide| {
            // What is 90 dB under the peak is not worth playing.
            let audible = |channel: &[f32]| {
                channel.iter().rposition(|x| x.abs() > 3e-5 * peak).map_or(0, |last| last + 1)
            };
            Clip::new(
                &residue.mid[..audible(&residue.mid).max(audible(&residue.side))],
                &residue.side,
                residue.rate,
            )
        };
        Self {
            edits: (0..modes.len()).map(|mode| strike.edit(mode)).collect(),
            delay_s: strike.delay_s,
            ladder: ladder(&modes),
            residues: residues.iter().map(clip).collect(),
            striker: Striker::new(&hit),
            gain,
            peak,
            stereo: energy(&hit.side) > 0.0,
            centre_hz: colour
                .iter()
                .map(|(hz, share)| share * hz.pinned_ln())
                .sum::<f32>()
                .pinned_exp()
                .clamp(150.0, 5000.0),
            decay: modes
                .iter()
                .map(|mode| mode.woken().energy() / total * mode.decay.pinned_ln())
                .sum::<f32>()
                .pinned_exp()
                .max(3.0),
            colour,
            coherence: coherence(&modes),
            noisiness: noisiness(&modes),
            modes,
        }
    }
}

fn noisiness(modes: &[Mode]) -> f32 {
    let size = |mode: &Mode| mode.woken().energy().sqrt();
    modes.iter().filter(|mode| mode.is_dormant()).map(size).sum::<f32>()
        / (modes.iter().map(size).sum::<f32>() + 1e-20)
}

fn late_peak(residue: &MidSide) -> f32 {
    peak(residue.mid.get((MEASURED_S * residue.rate as f32) as usize..).unwrap_or_default())
}

fn colour(channels: &[Vec<f32>; 2], rate: u32) -> [(f32, f32); COLOUR_BANDS] {
    let centres: [f32; COLOUR_BANDS] = std::array::from_fn(|band| erb_to_hz(2.0 * (band + 1) as f32));
    let size = channels[0].len().next_power_of_two();
    let mut fft = Fft::new(size);
    let [left, right] = channels.each_ref().map(|channel| fft.transform(channel.iter().copied()).to_vec());
    let power = Bands::new(&centres, size, rate)
        .gather(left.iter().zip(right).map(|(a, b)| a.norm_sqr() + b.norm_sqr() + 1e-20));
    let total: f32 = power.iter().sum();
    std::array::from_fn(|band| (centres[band], power[band] / total))
}

fn ladder(modes: &[Mode]) -> Vec<(usize, f32)> {
    let mut order: Vec<usize> = (0..modes.len()).collect();
    order.sort_by(|&a, &b| modes[a].hz.total_cmp(&modes[b].hz));
    let apart = |a: &Mode, b: &Mode| (TAU * (b.hz - a.hz) / (4.0 * (a.decay + b.decay))).min(1.0);
    order
        .iter()
        .enumerate()
        .map(|(rung, &index)| (index, apart(&modes[order[rung.saturating_sub(1)]], &modes[index])))
        .collect()
}

fn coherence(modes: &[Mode]) -> f32 {
    let touched = |mode: Mode| Mode {
        decay: mode.decay + TYPICAL_CONTACT_DECAY,
        mid: mode.mid * mode.grip(),
        side: mode.side * mode.grip(),
        ..mode
    };
    let modes: Vec<Mode> = modes.iter().map(|mode| touched(mode.soloed(1.0))).collect();
    let shared = |a: &Mode, b: &Mode| {
        ((a.mid * b.mid.conj() + a.side * b.side.conj())
            / Complex32::new(a.decay + b.decay, TAU * (b.hz - a.hz)))
        .re / 2.0
    };
    let together: f32 = modes.iter().map(|a| modes.iter().map(|b| shared(a, b)).sum::<f32>()).sum();
    ((together + 1e-20) / (modes.iter().map(Mode::energy).sum::<f32>() + 1e-20)).clamp(0.01, 10.0)
}
