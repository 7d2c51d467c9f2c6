//! An encoder and a decoder in one ONNX file, of spectral frames or of waveforms.

mod half;

use crate::ModelFile;
use anyhow::{Result, ensure};
use half::{Checked, Half, Layout};
use rustle_dsp::fine_bands::{self, BANDS, Frame, RANGE_DB, RATE};
use rustle_dsp::resample::resample;
use rustle_dsp::{matrix, peak};
use serde::Deserialize;

/// The fewest dimensions that a latent can have.
pub const DIMENSIONS: usize = 8;
/// A spectral model sees levels in this many dB, from the middle of their range.
const UNIT_DB: f32 = 20.0;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Form {
    Spectral,
    Waveform,
}

#[derive(Deserialize)]
pub struct Directions {
    pub splatter: Vec<f32>,
    pub volume: Vec<f32>,
    pub boost: Vec<f32>,
    pub force: Vec<f32>,
}

/// The `autoencoder` on the card.
#[derive(Deserialize)]
pub struct Facts {
    form: Form,
    /// The samples in a frame of the latent.
    pub hop: usize,
    /// The latent's singular values, from the greatest.
    pub deviations: Vec<f32>,
    /// The offset that is 100% of each control.
    pub directions: Directions,
}

/// By dimension, then by frame.
pub type Latent = Vec<Vec<f32>>;

pub enum Decoded {
    Levels(Vec<Frame>),
    Samples(Vec<f32>),
}

pub struct Autoencoder {
    pub facts: Facts,
    /// The model's own. Sounds go in and come out at 44.1 kHz all the same.
    rate: u32,
    encoder: Half,
    decoder: Half,
}

fn parse(bytes: &[u8]) -> Result<(Facts, u32, [Checked; 2])> {
    let ModelFile { card, onnx } = ModelFile::parse(bytes)?;
    let facts: Facts = card.detail("autoencoder")?;
    let (rate, width) = (card.rate, facts.deviations.len());
    let (sound, hops) = match facts.form {
        Form::Spectral => {
            ensure!(rate == RATE, "the model's rate is {rate} Hz, and must be {RATE}");
            (Layout { rows: BANDS, hop: 1 }, fine_bands::HOP..=fine_bands::HOP)
        }
        Form::Waveform => {
            ensure!(
                (16_000..=96_000).contains(&rate),
                "the model's rate is {rate} Hz, and can be 16000 to 96000"
            );
            (Layout { rows: 1, hop: facts.hop }, 16..=16_384)
        }
    };
    let Directions { splatter, volume, boost, force } = &facts.directions;
    let fits = |values: &Vec<f32>| values.len() == width && peak(values) < 1e4;
    let is_possible = (DIMENSIONS..=256).contains(&width) && hops.contains(&facts.hop);
    ensure!(
        is_possible && [splatter, volume, boost, force, &facts.deviations].into_iter().all(fits),
        "the autoencoder on the model's card is out of range"
    );
    let (latent, frames) = (Layout { rows: width, hop: 1 }, (rate as usize / facts.hop).max(1));
    let encoder = Checked::new(onnx.part("encoded"), sound, latent, frames)?;
    let decoder = Checked::new(onnx.part("decoded"), latent, sound, frames)?;
    Ok((facts, rate, [encoder, decoder]))
}

impl Autoencoder {
    /// All but a trial run.
    pub fn check(bytes: &[u8]) -> Result<()> {
        parse(bytes).map(drop)
    }

    pub fn load(bytes: &[u8]) -> Result<Self> {
        let (facts, rate, [encoder, decoder]) = parse(bytes)?;
        Ok(Self { facts, rate, encoder: Half::load(encoder)?, decoder: Half::load(decoder)? })
    }

    /// The latent's frames in a second.
    pub fn frame_hz(&self) -> f32 {
        self.rate as f32 / self.facts.hop as f32
    }

    /// It is given the sound in both forms: peaking at a half, and as levels.
    pub fn encode(&mut self, samples: &[f32], levels: &[Frame]) -> Result<Latent> {
        let (input, frames) = match self.facts.form {
            Form::Spectral => {
                let mut input = vec![0.0; levels.len() * BANDS];
                matrix::transpose(levels.as_flattened(), BANDS, &mut input);
                input.iter_mut().for_each(|db| *db = (*db + RANGE_DB / 2.0) / UNIT_DB);
                (input, levels.len())
            }
            Form::Waveform => {
                let mut input = resample(samples, RATE, self.rate);
                let frames = input.len().div_ceil(self.facts.hop);
                input.resize(frames * self.facts.hop, 0.0);
                (input, frames)
            }
        };
        Ok(self.encoder.run(&input, frames)?.chunks(frames).map(<[f32]>::to_vec).collect())
    }

    pub fn decode(&mut self, latent: &Latent) -> Result<Decoded> {
        let frames = latent[0].len();
        let out = self.decoder.run(&latent.concat(), frames)?;
        if self.facts.form == Form::Waveform {
            return Ok(Decoded::Samples(resample(&out, self.rate, RATE)));
        }
        let mut levels = vec![[0.0; BANDS]; frames];
        matrix::transpose(&out, frames, levels.as_flattened_mut());
        levels
            .as_flattened_mut()
            .iter_mut()
            .for_each(|x| *x = (*x * UNIT_DB - RANGE_DB / 2.0).clamp(-2.0 * RANGE_DB, 40.0));
        Ok(Decoded::Levels(levels))
    }
}
