//! The part of ONNX's schema that Rustle reads and writes. Whatever is not here is dropped on reading.

use anyhow::{Context, Result, bail, ensure};
use half::f16;
use prost::Message;
use std::collections::HashSet;

pub const FLOAT: i32 = 1;
const INT8: i32 = 3;
const INT64: i32 = 7;
const FLOAT16: i32 = 10;
/// Kinds of attribute.
const ONE_FLOAT: i32 = 1;
const ONE_INTEGER: i32 = 2;
const INTEGERS: i32 = 7;

#[derive(Clone, PartialEq, Message)]
pub struct Model {
    #[prost(int64, tag = "1")]
    pub ir_version: i64,
    #[prost(string, tag = "2")]
    pub producer_name: String,
    #[prost(message, required, tag = "7")]
    pub graph: Graph,
    #[prost(message, repeated, tag = "8")]
    pub opset_import: Vec<OperatorSet>,
    #[prost(message, repeated, tag = "14")]
    pub metadata_props: Vec<Entry>,
}

#[derive(Clone, PartialEq, Message)]
pub struct OperatorSet {
    #[prost(string, required, tag = "1")]
    pub domain: String,
    #[prost(int64, tag = "2")]
    pub version: i64,
}

#[derive(Clone, PartialEq, Message)]
pub struct Entry {
    #[prost(string, required, tag = "1")]
    pub key: String,
    #[prost(string, required, tag = "2")]
    pub value: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct Graph {
    #[prost(message, repeated, tag = "1")]
    pub node: Vec<Node>,
    #[prost(string, tag = "2")]
    pub name: String,
    #[prost(message, repeated, tag = "5")]
    pub initializer: Vec<Tensor>,
    #[prost(message, repeated, tag = "11")]
    pub input: Vec<Port>,
    #[prost(message, repeated, tag = "12")]
    pub output: Vec<Port>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Node {
    #[prost(string, repeated, tag = "1")]
    pub input: Vec<String>,
    #[prost(string, repeated, tag = "2")]
    pub output: Vec<String>,
    #[prost(string, tag = "4")]
    pub op_type: String,
    #[prost(message, repeated, tag = "5")]
    pub attribute: Vec<Attribute>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Attribute {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(float, optional, tag = "2")]
    pub f: Option<f32>,
    #[prost(int64, optional, tag = "3")]
    pub i: Option<i64>,
    #[prost(int64, repeated, packed = "false", tag = "8")]
    pub ints: Vec<i64>,
    #[prost(int32, tag = "20")]
    pub kind: i32,
}

#[derive(Clone, PartialEq, Message)]
pub struct Tensor {
    #[prost(int64, repeated, packed = "false", tag = "1")]
    pub dims: Vec<i64>,
    #[prost(int32, tag = "2")]
    pub data_type: i32,
    #[prost(string, tag = "8")]
    pub name: String,
    #[prost(bytes = "vec", tag = "9")]
    pub raw_data: Vec<u8>,
    /// Not zero if the data is in another file.
    #[prost(int32, tag = "14")]
    pub data_location: i32,
}

/// An input or output of the graph.
#[derive(Clone, PartialEq, Message)]
pub struct Port {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, required, tag = "2")]
    pub kind: Type,
}

#[derive(Clone, PartialEq, Message)]
pub struct Type {
    #[prost(message, required, tag = "1")]
    pub tensor: TensorType,
}

#[derive(Clone, PartialEq, Message)]
pub struct TensorType {
    #[prost(int32, tag = "1")]
    pub elem_type: i32,
    #[prost(message, required, tag = "2")]
    pub shape: Shape,
}

#[derive(Clone, PartialEq, Message)]
pub struct Shape {
    #[prost(message, repeated, tag = "1")]
    pub dim: Vec<Dimension>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Dimension {
    #[prost(int64, optional, tag = "1")]
    pub value: Option<i64>,
    #[prost(string, optional, tag = "2")]
    pub name: Option<String>,
}

impl Model {
    /// In operator set 17, which every runtime in use loads.
    pub fn new(graph: Graph) -> Self {
        let opset_import = vec![OperatorSet { domain: String::new(), version: 17 }];
        Self {
            ir_version: 8,
            producer_name: "Rustle".to_owned(),
            graph,
            opset_import,
            metadata_props: Vec::new(),
        }
    }

    /// Without the checks of [`crate::ModelFile`], so only for Rustle's own files.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self::decode(bytes)?)
    }

    /// Only what one of its outputs is made from.
    pub fn part(&self, output: &str) -> Self {
        let (graph, mut needed) = (&self.graph, HashSet::from([output]));
        let mut node = Vec::new();
        for step in graph.node.iter().rev() {
            if step.output.iter().any(|name| needed.contains(name.as_str())) {
                needed.extend(step.input.iter().map(String::as_str));
                node.push(step.clone());
            }
        }
        node.reverse();
        let graph = Graph {
            node,
            name: graph.name.clone(),
            initializer: graph
                .initializer
                .iter()
                .filter(|tensor| needed.contains(&*tensor.name))
                .cloned()
                .collect(),
            input: graph.input.iter().filter(|port| needed.contains(&*port.name)).cloned().collect(),
            output: graph.output.iter().filter(|port| port.name == output).cloned().collect(),
        };
        Self { opset_import: self.opset_import.clone(), ..Self::new(graph) }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.encode_to_vec()
    }
}

impl Graph {
    /// Adds a node with whole-number attributes. Names are separated by spaces, and `_` leaves an input out.
    pub fn push(&mut self, operator: &str, inputs: &str, outputs: &str, attributes: &[(&str, i64)]) {
        let names =
            |list: &str| list.split(' ').map(|name| if name == "_" { "" } else { name }.to_owned()).collect();
        let attribute = |&(name, value): &(&str, i64)| Attribute {
            name: name.to_owned(),
            i: Some(value),
            kind: ONE_INTEGER,
            ..Attribute::default()
        };
        let attribute = attributes.iter().map(attribute).collect();
        self.node.push(Node {
            input: names(inputs),
            output: names(outputs),
            op_type: operator.to_owned(),
            attribute,
        });
    }
}

impl Node {
    pub fn integer(&self, name: &str) -> Option<i64> {
        self.attribute.iter().find(|attribute| attribute.name == name)?.i
    }

    pub fn integers(&self, name: &str) -> Option<&[i64]> {
        Some(&self.attribute.iter().find(|attribute| attribute.name == name)?.ints)
    }
}

impl Attribute {
    pub fn list(name: &str, values: &[i64]) -> Self {
        Self { name: name.to_owned(), ints: values.to_vec(), kind: INTEGERS, ..Self::default() }
    }

    /// Whether it has the one value that its kind says, so that reading dropped nothing.
    pub fn is_whole(&self) -> bool {
        [self.f.is_some(), self.i.is_some(), !self.ints.is_empty()]
            == [ONE_FLOAT, ONE_INTEGER, INTEGERS].map(|kind| kind == self.kind)
    }
}

impl Port {
    /// With `free` for each size that is left open.
    pub fn shape(&self, free: usize) -> Vec<usize> {
        let sizes = self.kind.tensor.shape.dim.iter();
        sizes.map(|size| size.value.map_or(free, |size| usize::try_from(size).unwrap_or(0))).collect()
    }

    /// Of floats. A size of zero stands for any number of frames.
    pub fn new(name: &str, shape: &[usize]) -> Self {
        let dimension = |&size: &usize| Dimension {
            value: (size > 0).then_some(size as i64),
            name: (size == 0).then(|| "frames".to_owned()),
        };
        let tensor =
            TensorType { elem_type: FLOAT, shape: Shape { dim: shape.iter().map(dimension).collect() } };
        Self { name: name.to_owned(), kind: Type { tensor } }
    }
}

impl Tensor {
    fn new(name: &str, shape: &[usize], data_type: i32, raw_data: Vec<u8>) -> Self {
        let dims = shape.iter().map(|&size| size as i64).collect();
        Self { dims, data_type, name: name.to_owned(), raw_data, data_location: 0 }
    }

    pub fn floats(name: &str, shape: &[usize], values: &[f32]) -> Self {
        Self::new(name, shape, FLOAT, values.iter().flat_map(|x| x.to_le_bytes()).collect())
    }

    pub fn halves(name: &str, shape: &[usize], values: &[f32]) -> Self {
        Self::new(name, shape, FLOAT16, values.iter().flat_map(|&x| f16::from_f32(x).to_le_bytes()).collect())
    }

    pub fn integers(name: &str, values: &[i64]) -> Self {
        Self::new(name, &[values.len()], INT64, values.iter().flat_map(|x| x.to_le_bytes()).collect())
    }

    /// Fails unless its data is all there.
    pub fn shape(&self) -> Result<Vec<usize>> {
        let shape: Vec<usize> = self.dims.iter().map(|&size| usize::try_from(size).unwrap_or(0)).collect();
        let widths = [(INT8, 1usize), (FLOAT16, 2), (FLOAT, 4), (INT64, 8)];
        let width = widths.into_iter().find(|(kind, _)| *kind == self.data_type);
        let bytes =
            width.and_then(|(_, width)| shape.iter().try_fold(width, |bytes, &size| bytes.checked_mul(size)));
        ensure!(
            bytes == Some(self.raw_data.len()),
            "the model has a tensor that is damaged, or is not of floats"
        );
        Ok(shape)
    }

    pub fn whole_numbers(&self) -> Option<Vec<i64>> {
        (self.data_type == INT64)
            .then(|| self.raw_data.as_chunks().0.iter().map(|&bytes| i64::from_le_bytes(bytes)).collect())
    }

    /// Its values, if it has this shape and they are finite floats of 16 or 32 bits, or whole numbers of 8.
    pub fn values(&self, shape: &[usize]) -> Result<Vec<f32>> {
        let read = || {
            let has_shape = self.dims.iter().copied().eq(shape.iter().map(|&size| size as i64));
            ensure!(has_shape, "its shape is {:?}, not {shape:?}", &self.dims[..self.dims.len().min(8)]);
            let values: Vec<f32> = match self.data_type {
                FLOAT => self.raw_data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect(),
                FLOAT16 => self
                    .raw_data
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&bytes| f16::from_le_bytes(bytes).to_f32())
                    .collect(),
                INT8 => self.raw_data.iter().map(|&byte| f32::from(byte.cast_signed())).collect(),
                _ => bail!("it does not hold floats"),
            };
            ensure!(values.len() == shape.iter().product::<usize>(), "its raw data has the wrong length");
            ensure!(values.iter().all(|x| x.is_finite()), "it holds a value that is not finite");
            Ok(values)
        };
        read().with_context(|| format!("the model's {} is wrong", self.name))
    }
}
