//! A model as a whole: its networks, its events, and what the networks say of a lighter force.

use crate::excitation::{CONTACT, PARTS, Parts, WEIGHT};
use crate::repertoire::Repertoire;
use crate::surface::{self, NOISE, Surface};
use anyhow::Result;
use rustle_dsp::noise_bands::{GROUPS, group_edge_hz};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::{db_to_gain, gain_to_db};
use rustle_neural::ModelFile;
use rustle_neural::prove::{LATENT, ProvePass};
use std::ops::Range;

/// The networks are asked how the timbre differs at this much less force.
const LIGHTER_DB: f32 = 12.0;
/// In dB an octave. Any lighter blow is this much duller. The networks move that within these bounds, since they have
/// heard few light steps.
const USUAL_DULLING: f32 = 0.6;
const DULLING: [f32; 2] = [0.2, 1.6];
const COMPARED_HZ: Range<f64> = 150.0..10_000.0;

pub struct Ground {
    pub surface: Surface,
    pub repertoire: Option<Repertoire>,
    /// For a contact and for a weight that stays: the tilt, in dB an octave, that each decibel of force makes.
    pub contact_tilt: f32,
    pub weight_tilt: f32,
}

impl Ground {
    /// All but the trial run.
    pub fn check(bytes: &[u8]) -> Result<()> {
        let file = ModelFile::parse(bytes)?;
        Surface::from_file(&file)?;
        Repertoire::from_card(&file.card).map(drop)
    }

    pub fn load(bytes: &[u8]) -> Result<Self> {
        let file = ModelFile::parse(bytes)?;
        let ground = Self::from_file(&file)?;
        ground.surface.net.try_against(&file.onnx).map(|()| ground)
    }

    /// For a model that has had its trial run: the factory's, or one that was baked.
    pub fn from_file(file: &ModelFile) -> Result<Self> {
        let surface = Surface::from_file(file)?;
        Ok(Self {
            repertoire: Repertoire::from_card(&file.card)?,
            contact_tilt: tilt_per_db(&surface, CONTACT),
            weight_tilt: tilt_per_db(&surface, WEIGHT),
            surface,
        })
    }
}

fn tilt_per_db(surface: &Surface, sounding: Range<usize>) -> f32 {
    let mut pass = ProvePass::default();
    let mut slope = |level_db: f32| {
        let power = db_to_gain(2.0 * level_db) / sounding.len() as f32;
        let parts: Parts =
            std::array::from_fn::<_, PARTS, _>(|part| if sounding.contains(&part) { power } else { 0.0 });
        slope_db(pass.run(&surface.net, &surface::controls(&parts, &[0.0; NOISE]), &[0.0; LATENT]))
    };
    (USUAL_DULLING + slope(0.0) - slope(-LIGHTER_DB)).clamp(DULLING[0], DULLING[1]) / LIGHTER_DB
}

/// Of the straight line through a spectrum, for each octave.
fn slope_db(amplitudes: &[f32]) -> f32 {
    let compared = (0..GROUPS).filter(|&group| COMPARED_HZ.contains(&group_edge_hz(group)));
    let points: Vec<[f32; 2]> = compared
        .map(|group| [(group_edge_hz(group) as f32).pinned_log2(), gain_to_db(amplitudes[group])])
        .collect();
    let middle = points.iter().map(|[octave, _]| octave).sum::<f32>() / points.len() as f32;
    let moment = |axis: usize| points.iter().map(|point| (point[0] - middle) * point[axis]).sum::<f32>();
    moment(1) / moment(0)
}
