//! NoiseBandNet's network: from a frame of controls to the amplitudes of the noise bands.

pub mod curves;
mod decoder;
mod graph;

pub use decoder::{DECODER_LAYERS, Decoder};

use crate::layers::{Block, Gru, Layer, Scratch, WIDTH};
use rustle_dsp::aligned::Floats;
use rustle_dsp::matrix::Onto;
use rustle_dsp::noise_bands::BANDS;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, fast, vectorised};
use std::f32::consts::{LN_2, LN_10};

pub const MAX_CONTROLS: usize = 4;
/// The most frames that a unit of an untrained GRU remembers for, which is 17 ms.
const LONGEST_MEMORY: f32 = 24.0;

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
    let (encoders, later) = pairs.split_at(pairs.len() - decoder::BLOCKS - 1);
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
        let [mut from_input, from_state] =
            [controls * WIDTH, WIDTH].map(|inputs| Layer::random(inputs, 3 * WIDTH, random));
        // A unit remembers for about the exponential of its update gate's bias. These span all times evenly.
        let biases = &mut from_input.weights[controls * WIDTH * 3 * WIDTH..][..WIDTH];
        for (unit, bias) in biases.iter_mut().enumerate() {
            *bias = (LONGEST_MEMORY.pinned_ln() + 1.0) * unit as f32 / WIDTH as f32 - 1.0;
        }
        from_input.pack(false);
        layers.extend([from_input, from_state]);
        for inputs in [WIDTH + controls, WIDTH, WIDTH] {
            layers.extend([Layer::random(inputs, WIDTH, random), Layer::norm()]);
        }
        let biases = amplitudes.iter().map(|amplitude| logit(amplitude.max(1e-9).pinned_ln()));
        let weights: Vec<f32> = std::iter::repeat_n(0.0, WIDTH * BANDS).chain(biases).collect();
        layers.push(Layer::new(BANDS, &weights));
        Self { layers }
    }

    pub fn controls(&self) -> usize {
        split(&self.layers).0.len()
    }

    /// The layers after the GRU, ending with the bands'.
    pub fn decoder(&self) -> &[Layer] {
        &self.layers[self.layers.len() - DECODER_LAYERS..]
    }

    pub fn decoder_mut(&mut self) -> &mut [Layer] {
        let first = self.layers.len() - DECODER_LAYERS;
        &mut self.layers[first..]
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
    decoder: Decoder,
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
            decoder: Decoder::new(rows),
            amplitudes: Floats::zeros(rows * BANDS),
            slopes: Floats::zeros(rows * slopes),
            scratch: Scratch::default(),
        }
    }

    pub fn forget(&mut self) {
        self.gru.states.fill(0.0);
        self.rows = 0;
    }

    /// The first half of [`Self::forward`]. Returns what the decoder is given: each row's state, and then its controls.
    pub fn remember(&mut self, net: &BandNet, controls: &[[f32; MAX_CONTROLS]]) -> &[f32] {
        self.gru.go_on_from(std::mem::replace(&mut self.rows, controls.len()));
        let ((encoders, gru, ..), rows) = (split(&net.layers), controls.len());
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
        &self.remembered[..rows * (WIDTH + count)]
    }

    /// Goes on from the last pass with these rows of controls. It does not allocate.
    pub fn forward(&mut self, net: &BandNet, controls: &[[f32; MAX_CONTROLS]]) {
        let length = self.remember(net, controls).len();
        let hidden = self.decoder.forward(net.decoder(), &self.remembered[..length]);
        let amplitudes = &mut self.amplitudes[..controls.len() * BANDS];
        split(&net.layers).3.forward(hidden, amplitudes);
        activate(amplitudes, &mut self.slopes);
    }

    /// Once [`Self::slopes`] have been multiplied by a loss's slopes at the amplitudes, sets the gradient of each of
    /// [`BandNet::decoder`]. Returns the slopes at the first one's outputs. The layers are packed for training.
    pub fn backward_through_decoder(&mut self, net: &BandNet, gradients: &mut [Floats]) -> Floats {
        let remembered = &self.remembered[..self.rows * (WIDTH + net.controls())];
        self.decoder.backward(net.decoder(), remembered, &self.slopes, gradients)
    }

    /// As [`Self::backward_through_decoder`], for all of the network's layers.
    pub fn backward(&mut self, net: &BandNet, gradients: &mut [Floats]) {
        let (layers, count, rows) = (&net.layers, net.controls(), self.rows);
        let (gradients, of_decoder) = gradients.split_at_mut(layers.len() - DECODER_LAYERS);
        let at_decoder = self.backward_through_decoder(net, of_decoder);
        let mut slopes = Floats::zeros(rows * WIDTH);
        net.decoder()[0].backward(&at_decoder, Onto::Zero, &mut slopes);

        let mut gradient = |index: usize, input: &[f32], slopes: &[f32], gradients: &mut [Floats]| {
            let input = &input[..rows * layers[index].inputs];
            layers[index].gradient(input, slopes, &mut gradients[index], &mut self.scratch);
        };
        self.gru.backward(&layers[2 * count + 1], &slopes);
        gradient(2 * count, &self.encoded, &self.gru.gates, gradients);
        gradient(2 * count + 1, &self.gru.states, &self.gru.echoes, gradients);
        layers[2 * count].backward(&self.gru.gates, Onto::Zero, &mut self.encoded[..rows * count * WIDTH]);
        for (index, block) in self.encoders[..count].iter().enumerate() {
            let parts = self.encoded.as_chunks::<WIDTH>().0.iter().skip(index).step_by(count);
            slopes.as_chunks_mut().0.iter_mut().zip(parts).for_each(|(row, part)| *row = *part);
            block.backward(&layers[2 * index + 1], &mut slopes, &mut gradients[2 * index + 1]);
            gradient(2 * index, &self.columns[index], &slopes, gradients);
        }
    }
}

/// Turns frames of the last layer's outputs into amplitudes, 2 sigmoid(x)^ln(10). Sets as many frames of `slopes` as there are.
pub fn activate(frames: &mut [f32], slopes: &mut [f32]) {
    vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            // Short loops keep more of the work in flight.
            let mut slopes = slopes.chunks_mut(BANDS);
            for frame in frames.chunks_mut(BANDS) {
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

/// What the last layer must give for an amplitude, from its logarithm. It stops at an amplitude of 1.
#[inline(always)]
pub fn logit(ln_amplitude: f32) -> f32 {
    let ln_sigmoid = (fast::clamp(ln_amplitude, -41.0, 0.0) - LN_2) / LN_10;
    ln_sigmoid - fast::ln(1.0 - fast::exp(ln_sigmoid))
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
    fn a_logit_gives_back_its_amplitude() {
        let wanted: Vec<f32> = (0..BANDS).map(|band| (-0.01 * band as f32).exp()).collect();
        let mut frame: Vec<f32> = wanted.iter().map(|amplitude| logit(amplitude.ln())).collect();
        activate(&mut frame, &mut []);
        assert!(frame.iter().zip(wanted).all(|(found, wanted)| (found / wanted - 1.0).abs() < 1e-3));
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
