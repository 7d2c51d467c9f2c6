//! The blocks between the GRU and the bands. They have no memory, so they can learn from frames in any order.

use crate::layers::{Block, Layer, Scratch, WIDTH};
use rustle_dsp::aligned::Floats;
use rustle_dsp::matrix::Onto;

pub(super) const BLOCKS: usize = 3;
/// A linear layer and a norm for each block, and then one linear layer that gives the outputs.
pub const DECODER_LAYERS: usize = 2 * BLOCKS + 1;

/// What passes through them.
pub struct Decoder {
    blocks: [Block; BLOCKS],
    rows: usize,
    scratch: Scratch,
}

impl Decoder {
    /// For up to `rows` at a time.
    pub fn new(rows: usize) -> Self {
        Self { blocks: std::array::from_fn(|_| Block::new(rows)), rows: 0, scratch: Scratch::default() }
    }

    /// Returns what the last of the [`DECODER_LAYERS`] is to be given. It does not allocate.
    pub fn forward<'a>(&'a mut self, layers: &[Layer], mut input: &'a [f32]) -> &'a [f32] {
        self.rows = input.len() / layers[0].inputs;
        for (block, pair) in self.blocks.iter_mut().zip(layers.as_chunks().0) {
            block.forward(pair, input);
            input = &block.out[..self.rows * WIDTH];
        }
        input
    }

    /// From a loss's slopes at the last layer's outputs, sets each layer's gradient. Returns the slopes at the first
    /// layer's outputs. The layers are packed for training.
    pub fn backward(
        &mut self,
        layers: &[Layer],
        input: &[f32],
        at_outputs: &[f32],
        gradients: &mut [Floats],
    ) -> Floats {
        let length = self.rows * WIDTH;
        let mut slopes: Option<Floats> = None;
        for (number, block) in self.blocks.iter().enumerate().rev() {
            let (norm, reader) = (2 * number + 1, 2 * number + 2);
            let later = slopes.as_deref().unwrap_or(at_outputs);
            layers[reader].gradient(&block.out[..length], later, &mut gradients[reader], &mut self.scratch);
            let mut earlier = Floats::zeros(length);
            layers[reader].backward(later, Onto::Zero, &mut earlier);
            block.backward(&layers[norm], &mut earlier, &mut gradients[norm]);
            slopes = Some(earlier);
        }
        let slopes = slopes.expect("there are blocks");
        layers[0].gradient(input, &slopes, &mut gradients[0], &mut self.scratch);
        slopes
    }
}
