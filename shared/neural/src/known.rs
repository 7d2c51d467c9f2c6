//! A graph that Rustle has native kernels for. A file must hold exactly it, and may differ only in its weights.

use crate::onnx::{self, FLOAT, Graph, Tensor};
use anyhow::{Context, Result, ensure};

/// No trained weight comes near this, and with it no sum can overflow.
const MAX_WEIGHT: f32 = 1e4;

pub(crate) struct Known {
    /// Everything but the weights.
    graph: Graph,
    /// The name and shape of each tensor of weights.
    weights: Vec<(String, Vec<usize>)>,
    /// What the next node works on.
    latest: String,
}

impl Known {
    /// `graph` has its name, ports and constants. Nodes see each tensor of weights as floats, under its name and a `'`.
    pub fn new(mut graph: Graph, weights: Vec<(String, Vec<usize>)>) -> Self {
        for (name, _) in &weights {
            graph.push("Cast", name, &format!("{name}'"), &[("to", FLOAT.into())]);
        }
        Self { latest: graph.input[0].name.clone(), graph, weights }
    }

    /// Adds a node that works on the last one's output, and on `others`. In `outputs`, `@` is what the next works on.
    pub fn then(&mut self, operator: &str, others: &str, outputs: &str, attributes: &[(&str, i64)]) {
        let inputs = format!("{} {others}", self.latest);
        self.latest = format!("step.{}", self.graph.node.len());
        self.graph.push(operator, inputs.trim_end(), &outputs.replace('@', &self.latest), attributes);
    }

    /// A linear layer, with the weights under `name`.
    pub fn linear(&mut self, name: &str) {
        self.then("MatMul", &format!("{name}.weight'"), "@", &[]);
        self.then("Add", &format!("{name}.bias'"), "@", &[]);
    }

    /// The same, then a norm and a leaky ReLU.
    pub fn block(&mut self, name: &str) {
        self.linear(name);
        self.then("LayerNormalization", &format!("{name}.gain' {name}.shift'"), "@", &[]);
        self.then("LeakyRelu", "", "@", &[]);
    }

    /// With these weights, in 16 bits.
    pub fn write(mut self, values: Vec<Vec<f32>>) -> onnx::Model {
        let tensors = self
            .weights
            .iter()
            .zip(values)
            .map(|((name, shape), values)| Tensor::halves(name, shape, &values));
        self.graph.initializer.extend(tensors);
        onnx::Model::new(self.graph)
    }

    pub fn read(&self, model: &onnx::Model) -> Result<Vec<Vec<f32>>> {
        let (graph, expected, kind) = (&model.graph, &self.graph, &self.graph.name);
        let read = |(name, shape): &(String, Vec<usize>)| {
            let tensor = graph.initializer.iter().find(|tensor| tensor.name == *name);
            let values = tensor
                .with_context(|| format!("the model has no {name}, so it is not a {kind}"))?
                .values(shape)?;
            ensure!(
                rustle_dsp::peak(&values) <= MAX_WEIGHT,
                "the model's {name} holds a value beyond {MAX_WEIGHT}"
            );
            Ok(values)
        };
        let values = self.weights.iter().map(read).collect::<Result<_>>()?;
        ensure!(
            (&graph.node, &graph.input, &graph.output) == (&expected.node, &expected.input, &expected.output)
                && graph.initializer.len() == expected.initializer.len() + self.weights.len()
                && expected.initializer.iter().all(|constant| graph.initializer.contains(constant)),
            "the model's graph is not {kind} as Rustle writes it; use the file as it was before it was optimised or edited"
        );
        Ok(values)
    }
}

/// The tensors of [`Known::block`].
pub(crate) fn block_weights(name: &str, inputs: usize, width: usize) -> [(String, Vec<usize>); 4] {
    ["weight", "bias", "gain", "shift"].map(|part| {
        (format!("{name}.{part}"), if part == "weight" { vec![inputs, width] } else { vec![width] })
    })
}

/// How far `theirs` is from `ours`, in dB.
#[cfg(feature = "rten")]
pub(crate) fn difference_db(ours: &[f32], theirs: &[f32]) -> Result<f64> {
    ensure!(ours.len() == theirs.len(), "the model's output has the wrong size");
    let errors: Vec<f32> = ours.iter().zip(theirs).map(|(a, b)| a - b).collect();
    Ok(10.0 * (rustle_dsp::energy(&errors) / rustle_dsp::energy(ours)).log10())
}
