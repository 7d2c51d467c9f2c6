//! What is kept of ProVE's two stages: the encoder from controls and noise to a small latent, and the
//! decoder from that to the amplitudes of groups of noise bands. Neither has a memory.

use crate::ModelFile;
use crate::known::{self, Known};
use crate::layers::{Layer, WIDTH};
use crate::mlp::{Mlp, MlpPass};
use crate::onnx::{self, Graph, Port, Tensor};
#[cfg(feature = "rten")]
use crate::runtime::{Backend, Runtime};
use anyhow::{Result, ensure};
use rustle_dsp::matrix::PANEL;
use rustle_dsp::noise_bands::{GROUPS, RATE};
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, fast, vectorised};

pub const LATENT: usize = 8;
/// A logarithm of an amplitude is held to this, so that no model can overflow.
pub const LOG_RANGE: [f32; 2] = [-25.0, 8.0];
#[cfg(feature = "rten")]
const TRIAL_TOLERANCE_DB: f64 = -40.0;

#[derive(Clone)]
pub struct Prove {
    pub encoder: Mlp,
    pub decoder: Mlp,
}

/// For one frame at a time.
pub struct ProvePass([MlpPass; 2]);

impl Default for ProvePass {
    fn default() -> Self {
        Self([MlpPass::new(1, LATENT), MlpPass::new(1, GROUPS)])
    }
}

impl ProvePass {
    /// A frame's amplitudes, with `wander` added to the latent. It does not allocate.
    pub fn run(&mut self, net: &Prove, controls: &[f32], wander: &[f32; LATENT]) -> &[f32] {
        let [encoder, decoder] = &mut self.0;
        encoder.forward(&net.encoder, controls);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                let mut latent = *wander;
                latent.iter_mut().zip(encoder.out.iter()).for_each(|(z, &x)| *z += fast::tanh(x));
                decoder.forward(&net.decoder, &latent);
                decoder
                    .out
                    .iter_mut()
                    .for_each(|x| *x = fast::exp(fast::clamp(*x, LOG_RANGE[0], LOG_RANGE[1])));
            },
        );
        &decoder.out
    }
}

fn known(controls: usize) -> Known {
    let halves = [("encoder", controls, LATENT), ("decoder", LATENT, GROUPS)];
    let mut weights = Vec::new();
    for (name, inputs, outputs) in halves {
        weights.extend(known::block_weights(&format!("{name}.0"), inputs, WIDTH));
        weights.extend(known::block_weights(&format!("{name}.1"), WIDTH, WIDTH));
        weights.extend([
            (format!("{name}.2.weight"), vec![WIDTH, outputs]),
            (format!("{name}.2.bias"), vec![outputs]),
        ]);
    }
    let graph = Graph {
        name: "ProVE".to_owned(),
        node: Vec::new(),
        input: vec![Port::new("controls", &[0, controls]), Port::new("wander", &[0, LATENT])],
        output: vec![Port::new("amplitudes", &[0, GROUPS])],
        initializer: vec![
            Tensor::floats("least", &[], &LOG_RANGE[..1]),
            Tensor::floats("most", &[], &LOG_RANGE[1..]),
        ],
    };
    let mut known = Known::new(graph, weights);
    for (name, ..) in halves {
        (0..2).for_each(|block| known.block(&format!("{name}.{block}")));
        known.linear(&format!("{name}.2"));
        if name == "encoder" {
            known.then("Tanh", "", "@", &[]);
            known.then("Add", "wander", "@", &[]);
        }
    }
    known.then("Clip", "least most", "@", &[]);
    known.then("Exp", "", "amplitudes", &[]);
    known
}

/// Rows of `from` values, cut or padded with zeros to `to`.
fn resized(rows: &[f32], from: usize, to: usize) -> Vec<f32> {
    rows.chunks(from).flat_map(|row| (0..to).map(|at| row.get(at).copied().unwrap_or(0.0))).collect()
}

impl Prove {
    pub fn controls(&self) -> usize {
        self.encoder.0[0].inputs
    }

    pub fn to_onnx(&self) -> onnx::Model {
        let layers = self.encoder.0.iter().chain(&self.decoder.0);
        let mut values: Vec<Vec<f32>> =
            layers.flat_map(|layer| <[_; 2]>::from(layer.parts()).map(<[f32]>::to_vec)).collect();
        values[8..10].iter_mut().for_each(|rows| *rows = resized(rows, PANEL, LATENT));
        known(self.controls()).write(values)
    }

    pub fn from_file(file: &ModelFile, controls: usize) -> Result<Self> {
        let rate = file.card.rate;
        ensure!(rate == RATE, "the model's rate is {rate} Hz, and its bands are laid out for {RATE} Hz");
        Self::from_onnx(&file.onnx, controls)
    }

    /// Without a runtime there is nothing to compare it with.
    #[cfg(not(feature = "rten"))]
    pub fn try_against(&self, _: &onnx::Model) -> Result<()> {
        Ok(())
    }

    /// Fails unless a runtime agrees with it on the file that it came from.
    #[cfg(feature = "rten")]
    pub fn try_against(&self, model: &onnx::Model) -> Result<()> {
        ensure!(
            self.difference_db(model, &Backend::chosen(), 4)? < TRIAL_TOLERANCE_DB,
            "the model failed its trial run"
        );
        Ok(())
    }

    fn from_onnx(model: &onnx::Model, controls: usize) -> Result<Self> {
        let mut values = known(controls).read(model)?;
        values[8..10].iter_mut().for_each(|rows| *rows = resized(rows, LATENT, PANEL));
        let layer =
            |index: usize| Layer::new(values[2 * index + 1].len(), &values[2 * index..][..2].concat());
        Ok(Self {
            encoder: Mlp(std::array::from_fn(layer)),
            decoder: Mlp(std::array::from_fn(|index| layer(index + 5))),
        })
    }

    /// How far the amplitudes of `model` through a runtime are from this network's on random frames, in dB.
    #[cfg(feature = "rten")]
    pub fn difference_db(&self, model: &onnx::Model, backend: &Backend, frames: usize) -> Result<f64> {
        let (count, mut random, mut pass) = (self.controls(), Random::new(0), ProvePass::default());
        let [controls, wander] =
            [count, LATENT].map(|width| (0..frames * width).map(|_| 0.3 * random.bell()).collect::<Vec<_>>());
        let rows = controls.chunks(count).zip(wander.as_chunks().0);
        let ours: Vec<f32> =
            rows.flat_map(|(controls, wander)| pass.run(self, controls, wander).to_vec()).collect();
        let inputs =
            [("controls", &[frames, count][..], &controls[..]), ("wander", &[frames, LATENT], &wander)];
        known::difference_db(&ours, &Runtime::load(model, backend)?.run(&inputs, "amplitudes")?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_graph_and_the_native_network_agree() {
        let mut random = Random::new(1);
        let net = Prove {
            encoder: Mlp::new(11, LATENT, &mut random),
            decoder: Mlp::new(LATENT, GROUPS, &mut random),
        };
        let model = net.to_onnx();
        let read = Prove::from_onnx(&model, 11).unwrap();
        assert!(read.to_onnx() == model && read.difference_db(&model, &Backend::Rten, 40).unwrap() < -80.0);
        assert!(net.difference_db(&model, &Backend::Rten, 40).unwrap() < -50.0);
    }
}
