//! Works out every shape in a graph and what it costs, so that no model can exhaust the host's memory or time.

use crate::onnx::{Model, Node, Tensor};
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;

/// The numbers that one run may hold in all, which is 512 MB.
const MAX_VALUES: usize = 1 << 27;
const MAX_NODES: usize = 2000;
const MAX_RANK: usize = 5;
const ELEMENTWISE: &[&str] = &[
    "BatchNormalization",
    "Cast",
    "Exp",
    "Identity",
    "InstanceNormalization",
    "LeakyRelu",
    "Log",
    "Relu",
    "Sigmoid",
    "Sin",
    "Tanh",
];
/// Any other might change a shape in a way that is not followed here.
const ATTRIBUTES: &str = "allowzero alpha axis beta dilations epsilon group kernel_shape momentum output_padding pads strides to training_mode transB";

type Shape = Vec<usize>;

pub struct Plan {
    /// The shape of the graph's one output.
    pub output: Shape,
    /// The multiplications in one run.
    pub products: u64,
}

fn count(shape: &[usize]) -> usize {
    shape.iter().fold(1, |count, &size| count.saturating_mul(size))
}

struct Walk<'a> {
    shapes: HashMap<&'a str, Shape>,
    tensors: &'a [Tensor],
    values: usize,
    products: u64,
}

/// Follows a graph from its inputs, with `free` in place of each size that their ports leave open.
pub fn plan(model: &Model, free: usize) -> Result<Plan> {
    let graph = &model.graph;
    ensure!(
        matches!(&model.opset_import[..], [set] if set.domain.is_empty() && (13..=21).contains(&set.version)),
        "the model is not in ONNX's operator set 13 to 21"
    );
    ensure!(graph.node.len() <= MAX_NODES, "the model has more than the limit of {MAX_NODES} nodes");
    let mut walk = Walk { shapes: HashMap::new(), tensors: &graph.initializer, values: 0, products: 0 };
    for tensor in &graph.initializer {
        walk.define(&tensor.name, tensor.shape()?)?;
    }
    for port in &graph.input {
        walk.define(&port.name, port.shape(free))?;
    }
    for node in &graph.node {
        let context = || {
            format!("the model's {} node cannot be run", node.op_type.chars().take(40).collect::<String>())
        };
        let [output] = &node.output[..] else { bail!("{}: it must have one output", context()) };
        let shape = walk.follow(node).with_context(context)?;
        walk.define(output, shape)?;
    }
    let [port] = &graph.output[..] else { bail!("the model must have one output") };
    Ok(Plan {
        output: walk.shapes.remove(&*port.name).context("nothing makes the model's output")?,
        products: walk.products + walk.values as u64,
    })
}

impl<'a> Walk<'a> {
    fn hold(&mut self, values: usize) -> Result<()> {
        self.values = self.values.saturating_add(values);
        ensure!(
            self.values <= MAX_VALUES,
            "the model needs more than the limit of {} MB to run",
            MAX_VALUES >> 18
        );
        Ok(())
    }

    fn define(&mut self, name: &'a str, shape: Shape) -> Result<()> {
        ensure!(
            shape.len() <= MAX_RANK && !shape.contains(&0),
            "the model has an empty tensor, or one of over {MAX_RANK} axes"
        );
        self.hold(count(&shape))?;
        ensure!(self.shapes.insert(name, shape).is_none(), "the model has two tensors of one name");
        Ok(())
    }

    /// A node's input that must be a constant.
    fn integers(&self, node: &Node, input: usize) -> Result<Vec<i64>> {
        let tensor = self.tensors.iter().find(|tensor| node.input.get(input) == Some(&tensor.name));
        tensor
            .and_then(Tensor::whole_numbers)
            .filter(|numbers| numbers.len() <= MAX_RANK)
            .context("its sizes are not constants")
    }

    fn follow(&mut self, node: &Node) -> Result<Shape> {
        for (index, attribute) in node.attribute.iter().enumerate() {
            let is_first = node.attribute[..index].iter().all(|other| other.name != attribute.name);
            ensure!(
                is_first
                    && attribute.is_whole()
                    && ATTRIBUTES.split(' ').any(|known| known == attribute.name),
                "it has an attribute that Rustle does not know"
            );
        }
        let inputs = node.input.iter().take(MAX_NODES).map(|name| self.shapes.get(&**name).cloned());
        let inputs: Vec<Shape> = inputs
            .collect::<Option<_>>()
            .filter(|all: &Vec<_>| all.len() == node.input.len())
            .context("an input is missing")?;
        let shape = match (&*node.op_type, &inputs[..]) {
            (operator, [first, ..]) if ELEMENTWISE.contains(&operator) => Some(first.clone()),
            ("Add" | "Sub" | "Mul" | "Div" | "Pow", [a, b]) => broadcast(a, b),
            ("MatMul" | "Gemm", [a, b, ..]) => {
                self.product(a, b, node.integer("transB").is_some_and(|flag| flag != 0))
            }
            ("Concat", _) => joined(&inputs, node.integer("axis")),
            ("Reshape", [from, _]) => reshaped(from, &self.integers(node, 1)?),
            ("Slice", [from, ..]) => {
                let [starts, ends, axes] = [1, 2, 3].map(|input| self.integers(node, input));
                let is_plain = inputs.len() == 4 || self.integers(node, 4)? == [1];
                sliced(from, &starts?, &ends?, &axes?).filter(|_| is_plain)
            }
            ("Conv" | "ConvTranspose", [from, kernel, ..]) => self.convolved(node, from, kernel),
            _ => bail!("Rustle does not run that operator"),
        };
        shape.context("its shapes do not fit")
    }

    fn product(&mut self, a: &[usize], b: &[usize], is_transposed: bool) -> Option<Shape> {
        let ((inner, rows), &[first, second]) = (a.split_last()?, b) else { return None };
        let (depth, columns) = if is_transposed { (second, first) } else { (first, second) };
        self.products += (count(a) * columns) as u64;
        (depth == *inner).then(|| [rows, &[columns]].concat())
    }

    fn convolved(&mut self, node: &Node, from: &[usize], kernel: &[usize]) -> Option<Shape> {
        let ([batch, channels, sizes @ ..], [first, second, taps @ ..]) = (from, kernel) else { return None };
        let is_transposed = node.op_type == "ConvTranspose";
        let setting = |name: &str, at: usize, usual: i64| {
            node.integers(name)
                .map_or(Some(usual), |all| all.get(at).copied())
                .filter(|value| (usual..1 << 20).contains(value))
        };
        let size = |axis: usize| {
            let (size, stride) = (sizes[axis] as i64, setting("strides", axis, 1)?);
            let reach = setting("dilations", axis, 1)? * (*taps.get(axis)? as i64 - 1) + 1;
            let pads = setting("pads", axis, 0)? + setting("pads", axis + sizes.len(), 0)?;
            let size = match is_transposed {
                true => (size - 1) * stride + reach + setting("output_padding", axis, 0)? - pads,
                false => (size + pads - reach).div_euclid(stride) + 1,
            };
            usize::try_from(size).ok()
        };
        let new: Shape = (0..sizes.len()).map(size).collect::<Option<_>>()?;
        let (inputs, outputs, places) =
            if is_transposed { (first, second, count(sizes)) } else { (second, first, count(&new)) };
        // Runtimes unfold a convolution into a matrix.
        self.values = self.values.saturating_add(count(&[*batch, places, count(&kernel[1..])]));
        self.products += (count(&[*batch, places, count(kernel)]) as u64).min(1 << 50);
        let fits = inputs == channels
            && taps.len() == sizes.len()
            && node.integer("group").is_none_or(|groups| groups == 1);
        fits.then(|| [&[*batch, *outputs], &new[..]].concat())
    }
}

fn broadcast(a: &[usize], b: &[usize]) -> Option<Shape> {
    let size = |shape: &[usize], back: usize| shape.len().checked_sub(back).map_or(1, |axis| shape[axis]);
    let both = |back| {
        Some((size(a, back), size(b, back))).filter(|&(a, b)| a == b || a.min(b) == 1).map(|(a, b)| a.max(b))
    };
    (1..=a.len().max(b.len())).rev().map(both).collect()
}

/// An axis or an index, which counts from the end if it is negative.
fn place(index: i64, length: usize) -> usize {
    (if index < 0 { index + length as i64 } else { index }).clamp(0, length as i64) as usize
}

fn joined(shapes: &[Shape], axis: Option<i64>) -> Option<Shape> {
    let mut joined = shapes.first()?.clone();
    let axis = place(axis?, joined.len());
    *joined.get_mut(axis)? = shapes.iter().map(|shape| shape.get(axis)).sum::<Option<usize>>()?;
    (count(&joined) == shapes.iter().map(|shape| count(shape)).sum::<usize>()).then_some(joined)
}

fn reshaped(from: &[usize], sizes: &[i64]) -> Option<Shape> {
    let given: Shape = sizes.iter().filter_map(|&size| usize::try_from(size).ok()).collect();
    let rest = count(from).checked_div(count(&given))?;
    let shape: Shape = sizes.iter().map(|&size| usize::try_from(size).unwrap_or(rest)).collect();
    (count(&shape) == count(from)).then_some(shape)
}

fn sliced(from: &[usize], starts: &[i64], ends: &[i64], axes: &[i64]) -> Option<Shape> {
    let (&[start], &[end], &[axis], mut shape) = (starts, ends, axes, from.to_vec()) else { return None };
    let size = shape.get_mut(place(axis, from.len()))?;
    *size = place(end, *size).checked_sub(place(start, *size))?;
    Some(shape)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::onnx::{Attribute, Graph, Port};
    use crate::runtime::{Backend, Runtime};
    use rustle_dsp::random::Random;

    fn model(operator: &str, input: &[usize], weights: &[usize], attributes: &[(&str, &[i64])]) -> Model {
        let mut graph = Graph {
            input: vec![Port::new("x", input)],
            output: vec![Port::new("flat", &[1, 0])],
            initializer: vec![
                Tensor::floats("w", weights, &vec![0.1; count(weights)]),
                Tensor::integers("row", &[1, -1]),
            ],
            ..Graph::default()
        };
        graph.push(operator, "x w", "y", &[]);
        graph.node[0].attribute =
            attributes.iter().map(|(name, values)| Attribute::list(name, values)).collect();
        graph.push("Reshape", "y row", "flat", &[]);
        Model::new(graph)
    }

    #[test]
    fn convolutions_have_the_size_that_the_runtime_gives() {
        let mut random = Random::new(1);
        for operator in ["Conv", "ConvTranspose"].repeat(20) {
            let [length, taps, stride, pad] = [30, 9, 4, 3].map(|most| 1 + random.index(most));
            let (shape, pads) = ([2, 3, length + 9], [pad as i64 - 1; 2]);
            let settings =
                [("strides", &[stride as i64][..]), ("pads", &pads), ("kernel_shape", &[taps as i64])];
            let model = model(operator, &[0, 3, shape[2]], &[3, 3, taps], &settings);
            let out = Runtime::load(&model, &Backend::Rten)
                .unwrap()
                .run(&[("x", &shape, &vec![1.0; count(&shape)])], "flat");
            assert_eq!(plan(&model, 2).unwrap().output, [1, out.unwrap().len()]);
        }
    }

    #[test]
    fn what_would_be_huge_or_is_unknown_is_refused() {
        for (model, cause) in [
            (model("Add", &[20_000, 1], &[1, 20_000], &[]), "limit of 512 MB"),
            (model("ConvTranspose", &[1, 1, 9000], &[1, 1, 1], &[("strides", &[99_000])]), "limit of 512 MB"),
            (model("ConvTranspose", &[1, 1, 9], &[1, 1, 1], &[("output_shape", &[1 << 40])]), "attribute"),
            (model("Tile", &[1], &[1], &[]), "Tile"),
            (model("MatMul", &[2, 3], &[4, 5], &[]), "do not fit"),
        ] {
            assert!(format!("{:#}", plan(&model, 1).err().unwrap()).contains(cause), "{cause}");
        }
    }
}
