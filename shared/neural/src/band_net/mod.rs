//! NoiseBandNet's network: from a frame of controls to the amplitudes of the noise bands.

pub mod curves;
mod graph;

use crate::layers::{Block, Gru, Layer, Scratch, WIDTH};
use rustle_dsp::aligned::Floats;
use rustle_dsp::matrix::Onto;
use rustle_dsp::noise_bands::BANDS;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, fast, vectorised};
use std::f32::consts::{LN_2, LN_10};

pub const MAX_CONTROLS: usize = 4;
const DECODERS: usize = 3;

/// Its layers, in order: a linear layer and a norm for each control, the GRU's two, a linear layer
/// and a norm for each decoder block, and the bands', whose outputs are by slot.
#[derive(Clone)]
pub struct BandNet {
    pub layers: Vec<Layer>,
}

type Pair = [Layer; 2];

/// The encoders, the GRU, the decoder's blocks and the bands.
fn split(all: &[Layer]) -> (&[Pair], &Pair, &[Pair], &Layer) {
    let (pairs, rest) = all.as_chunks::<2>();
    let (encoders, later) = pairs.split_at(pairs.len() - DECODERS - 1);
    (encoders, &later[0], &later[1..], &rest[0])
}

impl BandNet {
    /// An untrained one, which gives these amplitudes whatever the controls.
    pub fn new(controls: usize, amplitudes: &[f32], random: &mut Random) -> Self {
        assert!((1..=MAX_CONTROLS).contains(&controls));
        let mut layers = Vec::new();
        for _ in 0..controls {
            // Each unit bends at a place of its own between 0 and 1.
            let mut linear = Layer::random(1, WIDTH, random);
            (0..WIDTH).for_each(|unit| {
                linear.weights[WIDTH + unit] = -linear.weights[unit] * random.between(-0.5, 1.5)
            });
            layers.extend([linear, Layer::norm()]);
        }
        layers.extend([controls * WIDTH, WIDTH].map(|inputs| Layer::random(inputs, 3 * WIDTH, random)));
        for inputs in [WIDTH + controls, WIDTH, WIDTH] {
            layers.extend([Layer::random(inputs, WIDTH, random), Layer::norm()]);
        }
        let logit = |amplitude: &f32| {
            -((0.5 * amplitude.clamp(1e-9, 1.0)).pinned_powf(-1.0 / LN_10) - 1.0).pinned_ln()
        };
        let weights: Vec<f32> =
            std::iter::repeat_n(0.0, WIDTH * BANDS).chain(amplitudes.iter().map(logit)).collect();
        layers.push(Layer::new(BANDS, &weights));
        Self { layers }
    }

    pub fn controls(&self) -> usize {
        split(&self.layers).0.len()
    }
}

/// All that passes through a [`BandNet`] over a run of frames, and its memory of earlier ones.
pub struct Pass {
    rows: usize,
    columns: [Vec<f32>; MAX_CONTROLS],
    encoders: [Block; MAX_CONTROLS],
    encoded: Floats,
    gru: Gru,
    remembered: Floats,
    decoders: [Block; DECODERS],
    /// A frame for each row.
    pub amplitudes: Floats,
    /// For training, the slope of each amplitude against what the last layer gave.
    pub slopes: Floats,
    scratch: Scratch,
}

impl Pass {
    /// For up to `frames` at a time.
    pub fn new(frames: usize) -> Self {
        Self::with_slopes(frames, 0)
    }

    /// For exactly `frames` at a time.
    pub fn for_training(frames: usize) -> Self {
        Self::with_slopes(frames, BANDS)
    }

    fn with_slopes(rows: usize, slopes: usize) -> Self {
        Self {
            rows: 0,
            columns: std::array::from_fn(|_| vec![0.0; rows]),
            encoders: std::array::from_fn(|_| Block::new(rows)),
            encoded: Floats::zeros(rows * MAX_CONTROLS * WIDTH),
            gru: Gru::new(rows),
            remembered: Floats::zeros(rows * (WIDTH + MAX_CONTROLS)),
            decoders: std::array::from_fn(|_| Block::new(rows)),
            amplitudes: Floats::zeros(rows * BANDS),
            slopes: Floats::zeros(rows * slopes),
            scratch: Scratch::default(),
        }
    }

    pub fn forget(&mut self) {
        self.gru.states.fill(0.0);
        self.rows = 0;
    }

    /// Goes on from the last pass with these rows of controls. It does not allocate.
    pub fn forward(&mut self, net: &BandNet, controls: &[[f32; MAX_CONTROLS]]) {
        self.gru.go_on_from(std::mem::replace(&mut self.rows, controls.len()));
        let ((encoders, gru, decoders, bands), rows) = (split(&net.layers), controls.len());
        let count = encoders.len();
        let encoded = &mut self.encoded[..rows * count * WIDTH];
        for (index, layers) in encoders.iter().enumerate() {
            self.columns[index].iter_mut().zip(controls).for_each(|(x, row)| *x = row[index]);
            self.encoders[index].forward(layers, &self.columns[index][..rows]);
            let parts = encoded.as_chunks_mut::<WIDTH>().0.iter_mut().skip(index).step_by(count);
            parts.zip(self.encoders[index].out.as_chunks().0).for_each(|(part, out)| *part = *out);
        }
        self.gru.forward(gru, encoded);
        let remembered = self.remembered.chunks_exact_mut(WIDTH + count);
        for ((row, state), controls) in remembered.zip(self.gru.outputs().chunks_exact(WIDTH)).zip(controls) {
            row[..WIDTH].copy_from_slice(state);
            row[WIDTH..].copy_from_slice(&controls[..count]);
        }
        let mut input = &self.remembered[..rows * (WIDTH + count)];
        for (block, layers) in self.decoders.iter_mut().zip(decoders) {
            block.forward(layers, input);
            input = &block.out[..rows * WIDTH];
        }
        let (amplitudes, slopes) = (&mut self.amplitudes[..rows * BANDS], &mut self.slopes[..]);
        bands.forward(input, amplitudes);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                // The amplitude is 2 sigmoid(x)^ln(10). Short loops keep more of the work in flight.
                let mut slopes = slopes.chunks_mut(BANDS);
                for frame in amplitudes.chunks_mut(BANDS) {
                    frame.iter_mut().for_each(|x| *x = fast::softplus(-*x));
                    if let Some(slopes) = slopes.next() {
                        slopes
                            .iter_mut()
                            .zip(&*frame)
                            .for_each(|(slope, x)| *slope = LN_10 - LN_10 * fast::exp(-x));
                        for (x, slope) in frame.iter_mut().zip(slopes) {
                            *x = amplitude(*x);
                            *slope *= *x;
                        }
                    } else {
                        frame.iter_mut().for_each(|x| *x = amplitude(*x));
                    }
                }
            },
        );
    }

    /// What the layer at `index` was given in the last pass, unless it is a norm.
    fn input_of(&self, net: &BandNet, index: usize) -> Option<&[f32]> {
        let input: &[f32] = match ((index / 2).checked_sub(net.controls()), index % 2) {
            (Some(0), 1) => &self.gru.states,
            (_, 1) => return None,
            (None, _) => &self.columns[index / 2],
            (Some(0), _) => &self.encoded,
            (Some(1), _) => &self.remembered,
            (Some(pair), _) => &self.decoders[pair - 2].out,
        };
        Some(&input[..self.rows * net.layers[index].inputs])
    }

    /// Once [`Self::slopes`] have been multiplied by a loss's slopes at the amplitudes, sets each
    /// layer's gradient. The layers are packed for training.
    pub fn backward(&mut self, net: &BandNet, gradients: &mut [Floats]) {
        let (layers, count, mut scratch) = (&net.layers, net.controls(), std::mem::take(&mut self.scratch));
        let mut gradient = |pass: &Self, index: usize, slopes: &[f32], gradients: &mut [Floats]| {
            let input = pass.input_of(net, index).unwrap_or_default();
            layers[index].gradient(input, slopes, &mut gradients[index], &mut scratch);
        };
        let ([mut slopes, mut earlier], last) =
            ([0; 2].map(|_| Floats::zeros(self.rows * WIDTH)), layers.len() - 1);
        gradient(self, last, &self.slopes, gradients);
        layers[last].backward(&self.slopes, Onto::Zero, &mut slopes);
        for (block, index) in self.decoders.iter().zip((2 * count + 2..last).step_by(2)).rev() {
            block.backward(&layers[index + 1], &mut slopes, &mut gradients[index + 1]);
            gradient(self, index, &slopes, gradients);
            layers[index].backward(&slopes, Onto::Zero, &mut earlier);
            std::mem::swap(&mut slopes, &mut earlier);
        }
        self.gru.backward(&layers[2 * count + 1], &slopes);
        gradient(self, 2 * count, &self.gru.gates, gradients);
        gradient(self, 2 * count + 1, &self.gru.echoes, gradients);
        layers[2 * count].backward(
            &self.gru.gates,
            Onto::Zero,
            &mut self.encoded[..self.rows * count * WIDTH],
        );
        for (index, block) in self.encoders[..count].iter().enumerate() {
            let parts = self.encoded.as_chunks::<WIDTH>().0.iter().skip(index).step_by(count);
            slopes.as_chunks_mut().0.iter_mut().zip(parts).for_each(|(row, part)| *row = *part);
            block.backward(&layers[2 * index + 1], &mut slopes, &mut gradients[2 * index + 1]);
            gradient(self, 2 * index, &slopes, gradients);
        }
        self.scratch = scratch;
    }
}

/// From minus the logarithm of the sigmoid. It stops at about the published floor of 1e-18.
#[inline(always)]
fn amplitude(x: f32) -> f32 {
    fast::exp(fast::clamp(x.mul_add(-LN_10, LN_2), -41.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every weight matters in it.
    pub(super) fn scrambled(controls: usize, random: &mut Random) -> BandNet {
        let mut net = BandNet::new(controls, &[0.05; BANDS], random);
        for layer in &mut net.layers {
            layer.weights.iter_mut().for_each(|weight| *weight += 0.05 * random.bell());
            layer.pack(true);
        }
        net
    }

    #[test]
    fn frames_may_come_in_batches_of_any_size() {
        let mut random = Random::new(1);
        let net = scrambled(3, &mut random);
        let controls: Vec<[f32; 4]> = (0..23).map(|_| [0; 4].map(|_| random.unit())).collect();
        let (mut whole, mut pieces) = (Pass::new(23), Pass::new(23));
        whole.forward(&net, &controls);
        for span in [0..1, 1..8, 8..10, 10..23] {
            pieces.forward(&net, &controls[span.clone()]);
            assert!(
                pieces.amplitudes[..span.len() * BANDS]
                    == whole.amplitudes[span.start * BANDS..span.end * BANDS]
            );
        }
    }

    #[test]
    fn each_layers_gradient_is_the_difference_quotient() {
        let mut random = Random::new(2);
        let (net, mut pass) = (scrambled(2, &mut random), Pass::for_training(140));
        let controls: Vec<[f32; 4]> = (0..140).map(|_| [0; 4].map(|_| random.unit())).collect();
        let pulls = Floats::from_fn(140 * BANDS, |_| random.bell());
        let mut gradients: Vec<Floats> = net.layers.iter().map(|layer| layer.weights.clone()).collect();
        pass.forward(&net, &controls);
        pass.slopes.iter_mut().zip(pulls.iter()).for_each(|(slope, pull)| *slope *= pull);
        pass.backward(&net, &mut gradients);
        for (index, gradient) in gradients.iter().enumerate() {
            let size = rustle_dsp::energy(gradient).sqrt();
            let [above, below] = [2e-3, -2e-3].map(|step| {
                let mut moved = net.clone();
                moved.layers[index]
                    .weights
                    .iter_mut()
                    .zip(gradient.iter())
                    .for_each(|(x, slope)| *x += step * slope / size as f32);
                moved.layers[index].pack(false);
                pass.forget();
                pass.forward(&moved, &controls);
                pass.amplitudes.iter().zip(pulls.iter()).map(|(x, pull)| f64::from(x * pull)).sum::<f64>()
            });
            assert!(
                ((above - below) / 4e-3 / size - 1.0).abs() < 0.03,
                "layer {index}: {} against {size}",
                (above - below) / 4e-3
            );
        }
    }
}
