//! The autoencoder that Morph plays, and the impacts that older projects of Morph and Takes decode from it.

use anyhow::{Context, Result, bail};
use rustle_dsp::fine_bands::{self, HOP, LEAD};
use rustle_neural::autoencoder::{Autoencoder, Decoded, Latent};
use rustle_neural::onnx;

pub static AUTOENCODER: &[u8] = include_bytes!("../../../models/morph/autoencoder.onnx");
static LATENTS: &[u8] = include_bytes!("../../../models/morph/latents.onnx");
pub(crate) const PEAK: f32 = 0.38;

pub fn latent(name: &str) -> Result<Latent> {
    let tensors = onnx::Model::from_bytes(LATENTS)?.graph.initializer;
    let tensor = tensors
        .iter()
        .find(|tensor| tensor.name == name)
        .context("it names a factory sound that there is not")?;
    let shape = tensor.shape()?;
    Ok(tensor.values(&shape)?.chunks(shape[1]).map(<[f32]>::to_vec).collect())
}

/// In mono, at [`fine_bands::RATE`].
pub fn sound(name: &str) -> Result<Vec<f32>> {
    let Decoded::Levels(levels) = Autoencoder::load(AUTOENCODER)?.decode(&latent(name)?)? else {
        bail!("the factory's model is not spectral")
    };
    let length = (levels.len() - LEAD) * HOP;
    let mut samples = fine_bands::invert(&levels, 1.0, length, |_| anyhow::Ok(()))?;
    rustle_dsp::fade_out(&mut samples, 2 * length / 3);
    let gain = PEAK / rustle_dsp::peak(&samples);
    Ok(samples.iter().map(|x| gain * x).collect())
}
