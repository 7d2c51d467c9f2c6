//! An encoder or a decoder. A sound that would take it too much memory is run in overlapping pieces.

use crate::runtime::{Backend, Runtime};
use crate::{onnx, shapes};
use anyhow::{Result, ensure};
use rustle_dsp::random::Random;
use std::ops::Range;

/// The multiplications that either half may take for a second of sound.
const MAX_PRODUCTS: u64 = 20_000_000_000;
/// A piece gives up one part in this many at each end, where the network has not heard what is beside it.
const MARGIN_PARTS: usize = 8;
const NOISE: &str = "noise";

/// The values that go in or come out: `rows` rows, each with `hop` values for a frame of the latent.
#[derive(Clone, Copy)]
pub struct Layout {
    pub rows: usize,
    pub hop: usize,
}

impl Layout {
    fn shape(self, frames: usize) -> [usize; 3] {
        [1, self.rows, frames * self.hop]
    }

    fn part(self, values: &[f32], frames: &Range<usize>) -> Vec<f32> {
        let rows = values.chunks(values.len() / self.rows);
        rows.flat_map(|row| &row[frames.start * self.hop..frames.end * self.hop]).copied().collect()
    }
}

/// A graph whose shapes and cost have been checked.
pub struct Checked {
    model: onnx::Model,
    input: String,
    from: Layout,
    to: Layout,
    /// What it takes beside its input, if it has a noise synthesiser.
    noise: Option<Layout>,
}

impl Checked {
    /// `frames` is the number in a second.
    pub fn new(model: onnx::Model, from: Layout, to: Layout, frames: usize) -> Result<Self> {
        const MISFIT: &str = "the model's shapes do not fit its card";
        let length = frames * from.hop;
        let plan = shapes::plan(&model, length)?;
        let (input, noise) = match &model.graph.input[..] {
            [input] => (input, None),
            [input, noise] | [noise, input] if noise.name == NOISE => (input, Some(noise.shape(length))),
            _ => anyhow::bail!(MISFIT),
        };
        let layout = noise.as_ref().and_then(|shape| shape.get(1)).map(|&rows| Layout { rows, ..from });
        let noise_fits = noise == layout.map(|layout| layout.shape(frames).to_vec());
        ensure!(
            noise_fits && input.shape(length) == from.shape(frames) && plan.output == to.shape(frames),
            MISFIT
        );
        ensure!(
            plan.products <= MAX_PRODUCTS,
            "the model is too slow: a second of sound needs over {MAX_PRODUCTS} multiplications"
        );
        Ok(Self { input: input.name.clone(), model, from, to, noise: layout })
    }

    /// The most of `frames` that one run has the memory for.
    fn most_at_once(&self, mut frames: usize) -> Result<usize> {
        loop {
            match shapes::plan(&self.model, frames * self.from.hop) {
                Ok(_) => return Ok(frames),
                Err(error) if frames < 2 * MARGIN_PARTS => return Err(error),
                Err(_) => frames /= 2,
            }
        }
    }
}

pub struct Half {
    graph: Checked,
    runtime: Runtime,
    /// Every run gets the same, so that two runs differ only by what was edited.
    noise: Vec<f32>,
}

impl Half {
    pub fn load(graph: Checked) -> Result<Self> {
        Ok(Self { runtime: Runtime::load(&graph.model, &Backend::chosen())?, graph, noise: Vec::new() })
    }

    pub fn run(&mut self, values: &[f32], frames: usize) -> Result<Vec<f32>> {
        match self.graph.most_at_once(frames)? {
            most if most == frames => self.run_at_once(values, frames),
            most => self.run_in_pieces(values, frames, most),
        }
    }

    /// Each piece takes over from the one before in the course of a frame.
    fn run_in_pieces(&mut self, values: &[f32], frames: usize, most: usize) -> Result<Vec<f32>> {
        let (Checked { from, to, .. }, margin) = (&self.graph, most / MARGIN_PARTS);
        let (from, to) = (*from, *to);
        let mut out = vec![0.0; to.rows * frames * to.hop];
        for first in (0..frames).step_by(most - 2 * margin) {
            let piece = first.saturating_sub(margin)..frames.min(first + most - margin);
            shapes::plan(&self.graph.model, piece.len() * from.hop)?;
            let made = self.run_at_once(&from.part(values, &piece), piece.len())?;
            for (row, made) in out.chunks_mut(frames * to.hop).zip(made.chunks(piece.len() * to.hop)) {
                let fresh = &made[(first - piece.start) * to.hop..];
                for (at, (old, new)) in row[first * to.hop..].iter_mut().zip(fresh).enumerate() {
                    let share = if first == 0 { 1.0 } else { ((at + 1) as f32 / to.hop as f32).min(1.0) };
                    *old += share * (new - *old);
                }
            }
        }
        Ok(out)
    }

    fn run_at_once(&mut self, values: &[f32], frames: usize) -> Result<Vec<f32>> {
        let Checked { model, input, from, to, noise } = &self.graph;
        let (shape, noise_shape) = (from.shape(frames), noise.map(|noise| noise.shape(frames)));
        let mut inputs = vec![(input.as_str(), &shape[..], values)];
        if let Some(shape) = &noise_shape {
            let count = shape.iter().product();
            if self.noise.len() < count {
                let mut random = Random::new(0);
                self.noise = (0..count).map(|_| random.bell()).collect();
            }
            inputs.push((NOISE, shape, &self.noise[..count]));
        }
        let out = self.runtime.run(&inputs, &model.graph.output[0].name)?;
        let is_sound = out.iter().fold(true, |all, x| all & (x.abs() < 1e6));
        ensure!(is_sound && out.len() == to.rows * frames * to.hop, "the model failed its trial run");
        Ok(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::onnx::{Attribute, Graph, Port, Tensor};

    /// Two rows become one that is four times as long, and hears a frame to each side.
    fn upsampler(noise_rows: Option<usize>) -> Result<Half> {
        let mut random = Random::new(1);
        let weights: Vec<f32> = (0..24).map(|_| random.bell()).collect();
        let mut graph = Graph {
            input: vec![Port::new("x", &[1, 2, 0])],
            output: vec![Port::new("y", &[1, 1, 0])],
            initializer: vec![Tensor::floats("w", &[2, 1, 12], &weights)],
            ..Graph::default()
        };
        match noise_rows {
            Some(rows) => {
                graph.input.insert(0, Port::new(NOISE, &[1, rows, 0]));
                graph.push("Add", "x noise", "sum", &[]);
            }
            None => graph.push("Identity", "x", "sum", &[]),
        }
        graph.push("ConvTranspose", "sum w", "y", &[]);
        let settings = [("strides", &[4][..]), ("pads", &[4, 4]), ("kernel_shape", &[12])];
        graph.node[1].attribute = settings.map(|(name, values)| Attribute::list(name, values)).into();
        let (from, to) = (Layout { rows: 2, hop: 1 }, Layout { rows: 1, hop: 4 });
        Half::load(Checked::new(onnx::Model::new(graph), from, to, 50)?)
    }

    #[test]
    fn pieces_join_into_what_one_run_gives() {
        let (mut half, mut random) = (upsampler(None).unwrap(), Random::new(2));
        for _ in 0..20 {
            let (frames, most) = (40 + random.index(200), 16 + random.index(20));
            let values: Vec<f32> = (0..2 * frames).map(|_| random.bell()).collect();
            let whole = half.run(&values, frames).unwrap();
            let joined = half.run_in_pieces(&values, frames, most).unwrap();
            assert!(
                joined.len() == whole.len() && joined.iter().zip(whole).all(|(a, b)| (a - b).abs() < 1e-4)
            );
        }
    }

    #[test]
    fn a_decoder_is_given_the_same_noise_every_time() {
        let mut half = upsampler(Some(2)).unwrap();
        let first = half.run(&[0.0; 200], 100).unwrap();
        half.run(&[0.0; 600], 300).unwrap();
        assert!(rustle_dsp::energy(&first) > 100.0 && half.run(&[0.0; 200], 100).unwrap() == first);
        assert!(upsampler(Some(3)).is_err());
    }
}
