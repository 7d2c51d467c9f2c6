//! A perceptron of two hidden blocks.

use crate::layers::{Block, Layer, Scratch, WIDTH};
use rustle_dsp::aligned::Floats;
use rustle_dsp::dot;
use rustle_dsp::matrix::{Onto, PANEL};
use rustle_dsp::random::Random;

/// A linear layer and a norm for each block, then the output layer.
#[derive(Clone)]
pub struct Mlp(pub [Layer; 5]);

impl Mlp {
    /// Its outputs come in whole panels, so there may be more than asked for.
    pub fn new(inputs: usize, outputs: usize, random: &mut Random) -> Self {
        let [first, second, last] =
            [(inputs, WIDTH), (WIDTH, WIDTH), (WIDTH, outputs.next_multiple_of(PANEL))]
                .map(|(inputs, outputs)| Layer::random(inputs, outputs, random));
        let mut layers = [first, Layer::norm(), second, Layer::norm(), last];
        layers.iter_mut().for_each(|layer| layer.pack(true));
        Self(layers)
    }

    pub fn outputs(&self) -> usize {
        self.0[4].outputs
    }

    pub fn zero_gradients(&self) -> [Floats; 5] {
        self.0.each_ref().map(|layer| Floats::zeros(layer.weights.len()))
    }
}

/// What passes through an [`Mlp`].
pub struct MlpPass {
    blocks: [Block; 2],
    pub out: Floats,
    scratch: Scratch,
}

impl MlpPass {
    pub fn new(rows: usize, outputs: usize) -> Self {
        let out = Floats::zeros(rows * outputs.next_multiple_of(PANEL));
        Self { blocks: [0; 2].map(|_| Block::new(rows)), out, scratch: Scratch::default() }
    }

    /// For exactly as many rows as it was made for. It does not allocate.
    pub fn forward(&mut self, Mlp(layers): &Mlp, input: &[f32]) {
        let ([first, second], pairs) = (&mut self.blocks, layers.as_chunks().0);
        first.forward(&pairs[0], input);
        second.forward(&pairs[1], &first.out);
        layers[4].forward(&second.out, &mut self.out);
    }

    /// From a loss's slopes at the outputs, sets the gradients and returns the slopes at the inputs.
    pub fn backward(
        &mut self,
        Mlp(layers): &Mlp,
        input: &[f32],
        at_outputs: &[f32],
        gradients: &mut [Floats; 5],
    ) -> Vec<f32> {
        let [mut later, mut earlier] = [0; 2].map(|_| Floats::zeros(self.blocks[0].out.len()));
        layers[4].gradient(&self.blocks[1].out, at_outputs, &mut gradients[4], &mut self.scratch);
        layers[4].backward(at_outputs, Onto::Zero, &mut later);
        self.blocks[1].backward(&layers[3], &mut later, &mut gradients[3]);
        layers[2].gradient(&self.blocks[0].out, &later, &mut gradients[2], &mut self.scratch);
        layers[2].backward(&later, Onto::Zero, &mut earlier);
        self.blocks[0].backward(&layers[1], &mut earlier, &mut gradients[1]);
        layers[0].gradient(input, &earlier, &mut gradients[0], &mut self.scratch);
        earlier
            .chunks(WIDTH)
            .flat_map(|row| layers[0].parts().0.chunks(WIDTH).map(move |weights| dot(row, weights)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slopes_at_the_inputs_are_the_difference_quotient() {
        let mut random = Random::new(1);
        let (mlp, mut pass) = (Mlp::new(9, 64, &mut random), MlpPass::new(30, 64));
        let [input, pulls] = [30 * 9, 30 * 64].map(|length| Floats::from_fn(length, |_| random.bell()));
        pass.forward(&mlp, &input);
        let slopes = pass.backward(&mlp, &input, &pulls, &mut mlp.zero_gradients());
        let [above, below] = [1e-3, -1e-3].map(|step| {
            pass.forward(&mlp, &Floats::from_fn(input.len(), |at| input[at] + step * slopes[at]));
            dot(&pass.out, &pulls)
        });
        assert!(((above - below) / 2e-3 / dot(&slopes, &slopes) - 1.0).abs() < 0.02);
    }
}
