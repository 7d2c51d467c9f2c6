//! An encoder and a decoder in one ONNX file, of spectral frames or of waveforms.

use crate::runtime::{Backend, Runtime};
use crate::{ModelFile, onnx, shapes};
use anyhow::{Result, ensure};
use rustle_dsp::fine_bands::{self, BANDS, Frame, RANGE_DB, RATE};
use rustle_dsp::{matrix, peak};
use serde::Deserialize;

/// The fewest dimensions that a latent can have.
pub const DIMENSIONS: usize = 8;
/// A spectral model sees levels in this many dB, from the middle of their range.
const UNIT_DB: f32 = 20.0;
/// The multiplications that either half may take for a second of sound.
const MAX_PRODUCTS: u64 = 20_000_000_000;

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

struct Half {
    model: onnx::Model,
    runtime: Runtime,
}

pub struct Autoencoder {
    pub facts: Facts,
    encoder: Half,
    decoder: Half,
}

impl Facts {
    /// The channels of the encoder's input, and its length for each frame of the latent.
    fn sound_shape(&self) -> [usize; 2] {
        if self.form == Form::Spectral { [BANDS, 1] } else { [1, self.hop] }
    }
}

fn parse(bytes: &[u8]) -> Result<(Facts, [onnx::Model; 2])> {
    let ModelFile { card, onnx } = ModelFile::parse(bytes)?;
    let facts: Facts = card.detail("autoencoder")?;
    ensure!(card.rate == RATE, "the model's rate is {} Hz, and must be {RATE}", card.rate);
    let (Directions { splatter, volume, boost, force }, width) = (&facts.directions, facts.deviations.len());
    let fits = |values: &Vec<f32>| values.len() == width && peak(values) < 1e4;
    let hops = if facts.form == Form::Spectral { fine_bands::HOP..=fine_bands::HOP } else { 16..=16_384 };
    let is_possible = (DIMENSIONS..=256).contains(&width) && hops.contains(&facts.hop);
    ensure!(
        is_possible && [splatter, volume, boost, force, &facts.deviations].into_iter().all(fits),
        "the autoencoder on the model's card is out of range"
    );
    let (halves, [channels, hop], frames) =
        ([onnx.part("encoded"), onnx.part("decoded")], facts.sound_shape(), RATE as usize / facts.hop);
    let (sound, latent) = ([1, channels, frames * hop], [1, width, frames]);
    for (half, (from, to)) in halves.iter().zip([(sound, latent), (latent, sound)]) {
        let plan = shapes::plan(half, from[2])?;
        ensure!(
            matches!(&half.graph.input[..], [only] if only.shape(from[2]) == from) && plan.output == to,
            "the model's shapes do not fit its card"
        );
        ensure!(
            plan.products <= MAX_PRODUCTS,
            "the model is too slow: a second of sound needs over {MAX_PRODUCTS} multiplications"
        );
    }
    Ok((facts, halves))
}

impl Half {
    /// From rows of `length` values to `outputs` values.
    fn run(&mut self, values: &[f32], length: usize, outputs: usize) -> Result<Vec<f32>> {
        shapes::plan(&self.model, length)?;
        let graph = &self.model.graph;
        let out = self.runtime.run(
            &[(&graph.input[0].name, &[1, values.len() / length, length], values)],
            &graph.output[0].name,
        )?;
        ensure!(
            out.len() == outputs && out.iter().fold(true, |all, x| all & (x.abs() < 1e6)),
            "the model failed its trial run"
        );
        Ok(out)
    }
}

impl Autoencoder {
    /// All but a trial run.
    pub fn check(bytes: &[u8]) -> Result<()> {
        parse(bytes).map(drop)
    }

    pub fn load(bytes: &[u8]) -> Result<Self> {
        let (facts, halves) = parse(bytes)?;
        let [encoder, decoder] = halves
            .map(|model| Runtime::load(&model, &Backend::chosen()).map(|runtime| Half { model, runtime }));
        Ok(Self { facts, encoder: encoder?, decoder: decoder? })
    }

    /// It is given the sound in both forms: peaking at a half, and as levels.
    pub fn encode(&mut self, samples: &[f32], levels: &[Frame]) -> Result<Latent> {
        let (frames, mut input) = match self.facts.form {
            Form::Spectral => (levels.len(), vec![0.0; levels.len() * BANDS]),
            Form::Waveform => (samples.len().div_ceil(self.facts.hop), samples.to_vec()),
        };
        let length = frames * self.facts.sound_shape()[1];
        if self.facts.form == Form::Spectral {
            matrix::transpose(levels.as_flattened(), BANDS, &mut input);
            input.iter_mut().for_each(|db| *db = (*db + RANGE_DB / 2.0) / UNIT_DB);
        } else {
            input.resize(length, 0.0);
        }
        Ok(self
            .encoder
            .run(&input, length, frames * self.facts.deviations.len())?
            .chunks(frames)
            .map(<[f32]>::to_vec)
            .collect())
    }

    pub fn decode(&mut self, latent: &Latent) -> Result<Decoded> {
        let (frames, [channels, hop]) = (latent[0].len(), self.facts.sound_shape());
        let out = self.decoder.run(&latent.concat(), frames, channels * hop * frames)?;
        if self.facts.form == Form::Waveform {
            return Ok(Decoded::Samples(out));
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
