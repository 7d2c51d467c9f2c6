//! The factory models that more than one instrument plays: Morph's autoencoder with its latents, and Transfer's fire.

use crate::autoencoder::{Autoencoder, Decoded, Latent};
use crate::band_net::{BandNet, Pass, curves};
use crate::{ModelFile, onnx};
use anyhow::{Context, Result, bail};
use rustle_dsp::fine_bands::{self, HOP, LEAD};
use rustle_dsp::noise_bands::{self, Carriers, Synth, Tuning};
use rustle_dsp::random::Random;

pub static AUTOENCODER: &[u8] = include_bytes!("../../../models/morph/autoencoder.onnx");
static LATENTS: &[u8] = include_bytes!("../../../models/morph/latents.onnx");
pub static FIRE: &[u8] = include_bytes!("../../../models/transfer/fire.onnx");
const PEAK: f32 = 0.38;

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

/// The fire's own curves, shuffled to four times their length and played through its network, in stereo at the bands' rate.
pub fn fire() -> Result<[Vec<f32>; 2]> {
    let ModelFile { card, onnx } = ModelFile::parse(FIRE)?;
    let (net, learned, mut pass) =
        (BandNet::from_onnx(&onnx, card.controls.len())?, curves::read(&card)?, Pass::new(32));
    let (mut random, stretch) = (Random::new(2), learned.len() / 14);
    let rows: Vec<_> =
        (0..56).flat_map(|_| &learned[random.index(learned.len() - stretch)..][..stretch]).copied().collect();
    let mut synth = Synth::new(noise_bands::RATE as f32);
    let window = 2 * synth.reach() + 1;
    let mut noises = [0, 1].map(|seed| {
        let mut carriers = Carriers::default();
        carriers.start(Random::new(seed));
        (carriers, vec![0.0; rows.len() * noise_bands::HOP + window])
    });
    for (batch, rows) in rows.chunks(32).enumerate() {
        pass.forward(&net, rows);
        for (frame, amplitudes) in
            (32 * batch..).take(rows.len()).zip(pass.amplitudes.chunks(noise_bands::BANDS))
        {
            for (carriers, out) in &mut noises {
                synth.add(
                    carriers,
                    amplitudes,
                    Tuning::NONE,
                    0.0,
                    &mut out[frame * noise_bands::HOP..][..window],
                );
            }
        }
    }
    let [(_, mid), (_, side)] = noises;
    Ok([0.6, -0.6].map(|width| mid.iter().zip(&side).map(|(mid, side)| mid + width * side).collect()))
}
