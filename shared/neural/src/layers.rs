//! Layers that run forwards without allocating, and backwards for training. A row is one frame.

use rustle_dsp::aligned::Floats;
use rustle_dsp::matrix::{Onto, Packed, transpose};
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, fast, sum, vectorised};

/// Of every hidden layer.
pub const WIDTH: usize = 128;
/// PyTorch's defaults, which are also ONNX's.
const LEAK: f32 = 0.01;
const EPSILON: f32 = 1e-5;

type Row = [f32; WIDTH];

/// A row of weights for each input, then a row of biases. A norm has one row of gains, then its shifts.
#[derive(Clone)]
pub struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    /// Call [`Self::pack`] after changing these.
    pub weights: Floats,
    forwards: Packed,
    backwards: Packed,
}

/// Working space for going backwards.
#[derive(Default)]
pub struct Scratch {
    packed: Packed,
    flipped: Vec<f32>,
}

impl Layer {
    pub fn new(outputs: usize, weights: &[f32]) -> Self {
        let (inputs, weights) =
            (weights.len() / outputs - 1, Floats::from_fn(weights.len(), |at| weights[at]));
        let mut layer =
            Self { inputs, outputs, weights, forwards: Packed::default(), backwards: Packed::default() };
        layer.pack(false);
        layer
    }

    pub fn random(inputs: usize, outputs: usize, random: &mut Random) -> Self {
        let bound = (inputs as f32).sqrt().recip();
        Self::new(outputs, &Floats::from_fn((inputs + 1) * outputs, |_| random.between(-bound, bound)))
    }

    pub fn norm() -> Self {
        Self::new(WIDTH, [[1.0; WIDTH], [0.0; WIDTH]].as_flattened())
    }

    /// The weights without the biases, and the biases.
    pub fn parts(&self) -> (&[f32], &[f32]) {
        self.weights.split_at(self.inputs * self.outputs)
    }

    pub fn pack(&mut self, for_training: bool) {
        self.forwards.set(&self.weights[..self.inputs * self.outputs], self.outputs);
        if for_training && self.inputs >= WIDTH {
            self.backwards
                .set_transposed(&self.weights[..self.inputs / WIDTH * WIDTH * self.outputs], self.outputs);
        }
    }

    pub fn forward(&self, input: &[f32], out: &mut [f32]) {
        self.forwards.multiply(input, Onto::Bias(self.parts().1), out);
    }

    /// From the loss's slopes at the outputs to those at the inputs, as far as these fill whole [`WIDTH`]s.
    pub fn backward(&self, slopes: &[f32], onto: Onto, input_slopes: &mut [f32]) {
        self.backwards.multiply(slopes, onto, input_slopes);
    }

    /// Sets `gradient` to the loss's slope at each weight.
    pub fn gradient(&self, input: &[f32], slopes: &[f32], gradient: &mut [f32], scratch: &mut Scratch) {
        /// So many rows of a panel fit in the first cache.
        const ROWS: usize = 128;
        let mut onto = Onto::Zero;
        for (input, slopes) in input.chunks(ROWS * self.inputs).zip(slopes.chunks(ROWS * self.outputs)) {
            scratch.flipped.resize(input.len() / self.inputs * (self.inputs + 1), 0.0);
            let (flipped, ones) = scratch.flipped.split_at_mut(input.len());
            transpose(input, self.inputs, flipped);
            ones.fill(1.0);
            scratch.packed.set(slopes, self.outputs);
            scratch.packed.multiply(&scratch.flipped, std::mem::replace(&mut onto, Onto::Output), gradient);
        }
    }
}

/// What passes through a linear layer, a layer norm and a leaky ReLU.
pub struct Block {
    normalised: Floats,
    scales: Vec<f32>,
    pub out: Floats,
}

impl Block {
    pub fn new(rows: usize) -> Self {
        Self {
            normalised: Floats::zeros(rows * WIDTH),
            scales: vec![0.0; rows],
            out: Floats::zeros(rows * WIDTH),
        }
    }

    pub fn forward(&mut self, [linear, norm]: &[Layer; 2], input: &[f32]) {
        let normalised = &mut self.normalised[..input.len() / linear.inputs * WIDTH];
        linear.forward(input, normalised);
        let [gains, shifts] = norm.weights.as_chunks::<WIDTH>().0 else {
            unreachable!("a norm has two rows")
        };
        let rows = normalised.as_chunks_mut::<WIDTH>().0.iter_mut().zip(self.out.as_chunks_mut::<WIDTH>().0);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for ((row, out), scale) in rows.zip(&mut self.scales) {
                    let mean = sum(row) / WIDTH as f32;
                    for i in 0..WIDTH {
                        row[i] -= mean;
                        out[i] = row[i] * row[i];
                    }
                    let factor = (sum(out) / WIDTH as f32 + EPSILON).sqrt().recip();
                    for i in 0..WIDTH {
                        row[i] *= factor;
                        let x = row[i] * gains[i] + shifts[i];
                        out[i] = if x > 0.0 { x } else { LEAK * x };
                    }
                    *scale = factor;
                }
            },
        );
    }

    /// Turns slopes at the output into those at the linear layer's, and sets the norm's `gradient`.
    pub fn backward(&self, norm: &Layer, slopes: &mut [f32], gradient: &mut [f32]) {
        let (gains, mut sums): (&Row, [Row; 2]) = (&norm.weights.as_chunks().0[0], [[0.0; WIDTH]; 2]);
        let kept = self
            .normalised
            .as_chunks::<WIDTH>()
            .0
            .iter()
            .zip(self.out.as_chunks::<WIDTH>().0)
            .zip(&self.scales);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for (slopes, ((row, out), &scale)) in slopes.as_chunks_mut::<WIDTH>().0.iter_mut().zip(kept) {
                    let mut along = [0.0; WIDTH];
                    for i in 0..WIDTH {
                        let slope = if out[i] > 0.0 { slopes[i] } else { LEAK * slopes[i] };
                        sums[0][i] += slope * row[i];
                        sums[1][i] += slope;
                        slopes[i] = slope * gains[i];
                        along[i] = slopes[i] * row[i];
                    }
                    let (mean, along) = (sum(slopes) / WIDTH as f32, sum(&along) / WIDTH as f32);
                    for i in 0..WIDTH {
                        slopes[i] = scale * (slopes[i] - mean - along * row[i]);
                    }
                }
            },
        );
        gradient.copy_from_slice(sums.as_flattened());
    }
}

/// What passes through a GRU as PyTorch defines it, with its gates in ONNX's order: update, reset, new.
pub struct Gru {
    /// What came from the input, then the gates themselves, then the slopes at what came from the input.
    pub gates: Floats,
    /// What came from the state, then the slopes at that.
    pub echoes: Floats,
    /// Before the first row, then after each.
    pub states: Floats,
}

impl Gru {
    pub fn new(rows: usize) -> Self {
        let [gates, echoes] = [0; 2].map(|_| Floats::zeros(3 * rows * WIDTH));
        Self { gates, echoes, states: Floats::zeros((rows + 1) * WIDTH) }
    }

    pub fn forward(&mut self, [from_input, from_state]: &[Layer; 2], input: &[f32]) {
        let gates = &mut self.gates[..input.len() / from_input.inputs * 3 * WIDTH];
        from_input.forward(input, gates);
        let states = self.states.as_chunks_mut::<WIDTH>().0;
        for (row, ([update, reset, new], echo)) in
            triples(gates).iter_mut().zip(triples(&mut self.echoes)).enumerate()
        {
            let [before, after] =
                states.get_disjoint_mut([row, row + 1]).expect("there is a state for each row");
            from_state.forward(before, echo.as_flattened_mut());
            vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for i in 0..WIDTH {
                        update[i] = fast::sigmoid(update[i] + echo[0][i]);
                        reset[i] = fast::sigmoid(reset[i] + echo[1][i]);
                        new[i] = fast::tanh(new[i] + reset[i] * echo[2][i]);
                        after[i] = new[i] + update[i] * (before[i] - new[i]);
                    }
                },
            );
        }
    }

    /// The state after each row.
    pub fn outputs(&self) -> &[f32] {
        &self.states[WIDTH..]
    }

    /// Makes the state after `rows` the one that the next pass starts from.
    pub fn go_on_from(&mut self, rows: usize) {
        self.states.copy_within(rows * WIDTH..(rows + 1) * WIDTH, 0);
    }

    /// Goes back through time from the slopes at each row's state.
    pub fn backward(&mut self, from_state: &Layer, slopes: &[f32]) {
        let (rows, mut carried) =
            (triples(&mut self.gates).iter_mut().zip(triples(&mut self.echoes)), [0.0; WIDTH]);
        let around = slopes.as_chunks::<WIDTH>().0.iter().zip(self.states.as_chunks::<WIDTH>().0);
        for (([update, reset, new], echo), (slopes, before)) in rows.zip(around).rev() {
            vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for i in 0..WIDTH {
                        let (slope, z, r, n) = (slopes[i] + carried[i], update[i], reset[i], new[i]);
                        new[i] = slope * (1.0 - z) * (1.0 - n * n);
                        update[i] = slope * (before[i] - n) * z * (1.0 - z);
                        reset[i] = new[i] * echo[2][i] * r * (1.0 - r);
                        (echo[0][i], echo[1][i], echo[2][i], carried[i]) =
                            (update[i], reset[i], new[i] * r, slope * z);
                    }
                },
            );
            from_state.backward(echo.as_flattened(), Onto::Output, &mut carried);
        }
    }
}

fn triples(values: &mut [f32]) -> &mut [[Row; 3]] {
    values.as_chunks_mut().0.as_chunks_mut().0
}
