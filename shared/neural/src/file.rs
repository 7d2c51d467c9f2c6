//! A model file: one ONNX graph with a [`Card`].

use crate::{Card, onnx};
use anyhow::{Context, Result, ensure};
use prost::Message;

pub const LIMIT_MB: u64 = 32;
/// A field of two bytes can become hundreds in memory, so they are counted first.
const MAX_FIELDS: usize = 100_000;
const DAMAGED: &str = "this is not an ONNX model, or it is damaged";

/// A runtime is given this as it is encoded again, never the user's bytes. So it sees no path to
/// another file, no subgraph and no operator from another domain.
pub struct ModelFile {
    pub card: Card,
    pub onnx: onnx::Model,
}

impl ModelFile {
    /// Whether a file that starts with `head` looks like ONNX: a small version number, then a field with a length.
    pub fn is_one(head: &[u8]) -> bool {
        matches!(head, [8, 1..32, 0x12 | 0x1a | 0x22 | 0x28 | 0x32 | 0x3a | 0x42, ..])
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        ensure!(bytes.len() as u64 <= LIMIT_MB << 20, "the model is larger than the limit of {LIMIT_MB} MB");
        let fields = count_fields(bytes, &mut Vec::new()).context(DAMAGED)?;
        ensure!(fields <= MAX_FIELDS, "the model has more than the limit of {MAX_FIELDS} parts");
        let mut onnx = onnx::Model::decode(bytes).ok().context(DAMAGED)?;
        let is_whole = onnx.graph.initializer.iter().all(|tensor| tensor.data_location == 0);
        ensure!(is_whole, "the model keeps its weights in another file; save it as one file");
        Ok(Self { card: Card::read(std::mem::take(&mut onnx.metadata_props))?, onnx })
    }

    /// Fails if the card could not be read back.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let metadata_props = self.card.entries();
        Card::read(metadata_props.clone())?;
        Ok(onnx::Model { metadata_props, ..self.onnx }.encode_to_vec())
    }
}

/// The fields in the message that the field numbers of `path` lead to, and in those under it.
fn count_fields(mut bytes: &[u8], path: &mut Vec<usize>) -> Option<usize> {
    let mut count = 0;
    while !bytes.is_empty() {
        let key = prost::decode_length_delimiter(&mut bytes).ok()?;
        let length = match key & 7 {
            0 => bytes.iter().position(|byte| byte & 0x80 == 0)? + 1,
            1 => 8,
            2 => prost::decode_length_delimiter(&mut bytes).ok()?,
            5 => 4,
            _ => return None,
        };
        let field = bytes.split_off(..length)?;
        path.push(key >> 3);
        count += match path[..] {
            // The graph, its nodes and their attributes, its tensors and ports, and the ports' shapes.
            [7]
            | [7, 1 | 5 | 11 | 12]
            | [7, 1, 5]
            | [7, 11 | 12, 2]
            | [7, 11 | 12, 2, 1]
            | [7, 11 | 12, 2, 1, 2] => 1 + count_fields(field, path)?,
            // A tensor's sizes and an attribute's numbers, which may be packed.
            [7, 5, 1] | [7, 1, 5, 8] => length,
            _ => 1,
        };
        path.pop();
    }
    Some(count)
}
