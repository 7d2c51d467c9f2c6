//! A [`BandNet`] as an ONNX graph. docs/models.md describes it.

use super::decoder::BLOCKS;
use super::{BandNet, MAX_CONTROLS, Pass, split};
use crate::known::{self, Known};
use crate::layers::{Layer, WIDTH};
use crate::onnx::{self, Graph, Port, Tensor};
#[cfg(feature = "rten")]
use crate::runtime::{Backend, Runtime};
use anyhow::{Result, ensure};
use rustle_dsp::matrix::transpose;
use rustle_dsp::noise_bands::{BANDS, band_in, slot_of};
use rustle_dsp::pinned::Pinned;

/// The name and shape of each tensor of weights.
fn weights(controls: usize) -> Vec<(String, Vec<usize>)> {
    let mut all: Vec<_> =
        known::block_weights("encoder", 1, WIDTH).map(|(name, _)| (name, vec![controls, WIDTH])).into();
    all.push(("gru.weight".into(), vec![1, 3 * WIDTH, controls * WIDTH]));
    all.push(("gru.recurrence".into(), vec![1, 3 * WIDTH, WIDTH]));
    all.push(("gru.bias".into(), vec![1, 6 * WIDTH]));
    for block in 0..BLOCKS {
        let inputs = if block == 0 { WIDTH + controls } else { WIDTH };
        all.extend(known::block_weights(&format!("decoder.{block}"), inputs, WIDTH));
    }
    all.extend([("bands.weight".into(), vec![WIDTH, BANDS]), ("bands.bias".into(), vec![BANDS])]);
    all
}

fn known(controls: usize) -> Known {
    let graph = Graph {
        name: "NoiseBandNet".to_owned(),
        node: Vec::new(),
        input: vec![Port::new("controls", &[0, controls]), Port::new("state", &[1, 1, WIDTH])],
        output: vec![Port::new("amplitudes", &[0, BANDS]), Port::new("next_state", &[1, 1, WIDTH])],
        initializer: vec![
            Tensor::integers("as_columns", &[0, -1, 1]),
            Tensor::integers("as_sequence", &[0, 1, -1]),
            Tensor::integers("as_rows", &[0, -1]),
            Tensor::floats("ones", &[WIDTH], &[1.0; WIDTH]),
            Tensor::floats("ln_10", &[], &[std::f32::consts::LN_10]),
            Tensor::floats("two", &[], &[2.0]),
            Tensor::floats("floor", &[], &[1e-18]),
        ],
    };
    let mut known = Known::new(graph, weights(controls));
    known.then("Reshape", "as_columns", "@", &[]);
    known.then("Mul", "encoder.weight'", "@", &[]);
    known.then("Add", "encoder.bias'", "@", &[]);
    known.then("LayerNormalization", "ones", "@", &[]);
    known.then("Mul", "encoder.gain'", "@", &[]);
    known.then("Add", "encoder.shift'", "@", &[]);
    known.then("LeakyRelu", "", "@", &[]);
    known.then("Reshape", "as_sequence", "@", &[]);
    let gru = [("hidden_size", WIDTH as i64), ("linear_before_reset", 1)];
    known.then("GRU", "gru.weight' gru.recurrence' gru.bias' _ state", "@ next_state", &gru);
    known.then("Reshape", "as_rows", "@", &[]);
    known.then("Concat", "controls", "@", &[("axis", 1)]);
    (0..BLOCKS).for_each(|block| known.block(&format!("decoder.{block}")));
    known.linear("bands");
    known.then("Sigmoid", "", "@", &[]);
    known.then("Pow", "ln_10", "@", &[]);
    known.then("Mul", "two", "@", &[]);
    known.then("Add", "floor", "amplitudes", &[]);
    known
}

fn transposed(matrix: &[f32], columns: usize) -> Vec<f32> {
    let mut out = vec![0.0; matrix.len()];
    transpose(matrix, columns, &mut out);
    out
}

/// Rows of [`BANDS`] values, each taken from the place that `source` gives.
fn reordered(rows: &[f32], source: fn(usize) -> usize) -> Vec<f32> {
    rows.chunks(BANDS).flat_map(|row| (0..BANDS).map(move |at| row[source(at)])).collect()
}

impl BandNet {
    /// With weights of 16 bits.
    pub fn to_onnx(&self) -> onnx::Model {
        let (encoders, gru, decoders, bands) = split(&self.layers);
        let parts = |[linear, norm]: &[Layer; 2]| {
            [linear.parts().0, linear.parts().1, norm.parts().0, norm.parts().1].map(<[f32]>::to_vec)
        };
        let mut values: Vec<Vec<f32>> = (0..4)
            .map(|part| encoders.iter().flat_map(|block| parts(block)[part].clone()).collect())
            .collect();
        values.extend(gru.iter().map(|layer| transposed(layer.parts().0, layer.outputs)));
        values.push([gru[0].parts().1, gru[1].parts().1].concat());
        values.extend(decoders.iter().flat_map(parts));
        values.extend([bands.parts().0, bands.parts().1].map(|rows| reordered(rows, slot_of)));
        known(self.controls()).write(values)
    }

    /// Refuses any graph but the one that [`Self::to_onnx`] writes, since no other could be streamed.
    pub fn from_onnx(model: &onnx::Model, controls: usize) -> Result<Self> {
        ensure!(
            (1..=MAX_CONTROLS).contains(&controls),
            "the model has {controls} controls, and may have 1 to {MAX_CONTROLS}"
        );
        let values = known(controls).read(model)?;
        let layer = |weights: &[f32], biases: &[f32]| Layer::new(biases.len(), &[weights, biases].concat());
        let mut layers = Vec::new();
        for control in 0..controls {
            let [weight, bias, gain, shift] =
                [0, 1, 2, 3].map(|part| &values[part][control * WIDTH..][..WIDTH]);
            layers.extend([layer(weight, bias), layer(gain, shift)]);
        }
        for (matrix, biases) in values[4..6].iter().zip(values[6].chunks(3 * WIDTH)) {
            layers.push(layer(&transposed(matrix, matrix.len() / biases.len()), biases));
        }
        let (blocks, bands) = values[7..].split_at(4 * BLOCKS);
        layers.extend(blocks.chunks(2).map(|pair| layer(&pair[0], &pair[1])));
        layers.push(layer(&reordered(&bands[0], band_in), &reordered(&bands[1], band_in)));
        Ok(Self { layers })
    }

    /// How far the amplitudes of `model` through a runtime are from this network's, in dB, as each
    /// control sweeps its range at a speed of its own.
    #[cfg(feature = "rten")]
    pub fn difference_db(&self, model: &onnx::Model, backend: &Backend, frames: usize) -> Result<f64> {
        let (count, mut pass) = (self.controls(), Pass::new(frames));
        let row = |frame: usize| {
            std::array::from_fn(|control| {
                0.5 + 0.5 * (frame as f32 * 0.3 / (1.0 + 0.7 * control as f32)).pinned_sin()
            })
        };
        let controls: Vec<[f32; MAX_CONTROLS]> = (0..frames).map(row).collect();
        pass.forward(self, &controls);
        let flat: Vec<f32> = controls.iter().flat_map(|row| &row[..count]).copied().collect();
        let inputs =
            [("controls", &[frames, count][..], &flat[..]), ("state", &[1, 1, WIDTH], &[0.0; WIDTH])];
        let theirs = Runtime::load(model, backend)?.run(&inputs, "amplitudes")?;
        known::difference_db(&reordered(&pass.amplitudes, slot_of), &theirs)
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::scrambled;
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn the_graph_and_the_native_network_agree_for_any_number_of_controls() {
        for controls in 1..=MAX_CONTROLS {
            let net = scrambled(controls, &mut Random::new(controls as u64));
            let model = net.to_onnx();
            let read = BandNet::from_onnx(&model, controls).unwrap();
            assert!(read.to_onnx() == model);
            assert!(read.difference_db(&model, &Backend::Rten, 50).unwrap() < -80.0);
            // Rounding the weights to 16 bits is all that differs.
            assert!((-80.0..-50.0).contains(&net.difference_db(&model, &Backend::Rten, 50).unwrap()));
            let published = [414_208, 464_000].get(controls - 1);
            assert!(published.is_none_or(
                |&count| count == net.layers.iter().map(|layer| layer.weights.len()).sum::<usize>()
            ));
        }
    }
}
