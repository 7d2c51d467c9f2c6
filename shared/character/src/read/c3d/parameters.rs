//! A C3D file's numbers, which are in the form of the processor that wrote them, and its groups of parameters.

use anyhow::{Context, Result};
use std::collections::HashMap;

pub const BLOCK_BYTES: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Processor {
    Intel,
    Dec,
    Mips,
}

impl Processor {
    pub fn integer(self, bytes: [u8; 2]) -> i16 {
        if self == Self::Mips { i16::from_be_bytes(bytes) } else { i16::from_le_bytes(bytes) }
    }

    pub fn float(self, [a, b, c, d]: [u8; 4]) -> f32 {
        match self {
            Self::Intel => f32::from_le_bytes([a, b, c, d]),
            Self::Mips => f32::from_be_bytes([a, b, c, d]),
            // Its halves are swapped, and its exponent is larger by two.
            Self::Dec => f32::from_le_bytes([c, d, a, b]) / 4.0,
        }
    }
}

struct Parameter<'a> {
    /// The bytes of a value, or -1 for text.
    kind: i8,
    /// Its first dimension, which for text is the length of each entry.
    width: usize,
    data: &'a [u8],
}

pub struct Parameters<'a> {
    pub processor: Processor,
    /// By names such as `POINT:RATE`.
    all: HashMap<String, Parameter<'a>>,
}

/// From what follows a parameter's name and its link to the next.
fn parameter(body: &[u8]) -> Option<Parameter<'_>> {
    let ([kind, count], rest) = body.split_first_chunk().map(|(head, rest)| (*head, rest))?;
    let (dimensions, rest) = rest.split_at_checked(count.into())?;
    let bytes = dimensions
        .iter()
        .try_fold(usize::from((kind as i8).unsigned_abs()), |all, &size| all.checked_mul(size.into()))?;
    Some(Parameter {
        kind: kind as i8,
        width: dimensions.first().map_or(1, |&size| size.into()),
        data: rest.get(..bytes)?,
    })
}

impl<'a> Parameters<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        let section = file
            .get(BLOCK_BYTES * usize::from(file[0]).saturating_sub(1)..)
            .filter(|section| section.len() > 4);
        let section = section.context("it is cut short before its parameters")?;
        let processor = match section[3] {
            85 => Processor::Dec,
            86 => Processor::Mips,
            _ => Processor::Intel,
        };
        let (mut groups, mut members) = (HashMap::new(), Vec::new());
        let mut rest = &section[4..];
        // Each entry has its name's length, its group's number, its name, and how far on the next is.
        while let Some((&[length, group], after)) = rest.split_first_chunk().filter(|(head, _)| head[0] != 0)
        {
            let Some((name, after)) = after.split_at_checked((length as i8).unsigned_abs().into()) else {
                break;
            };
            let Some((&link, body)) = after.split_first_chunk() else { break };
            let name = String::from_utf8_lossy(name).to_uppercase();
            if (group as i8) < 0 {
                groups.insert((group as i8).unsigned_abs(), name);
            } else {
                members.extend(parameter(body).map(|parameter| (group, name, parameter)));
            }
            let link = usize::from(processor.integer(link) as u16);
            rest = after.get(link..).filter(|_| link > 0).unwrap_or_default();
        }
        let named = |(group, name, parameter)| Some((format!("{}:{name}", groups.get(&group)?), parameter));
        Ok(Self { processor, all: members.into_iter().filter_map(named).collect() })
    }

    /// None if it is not there.
    pub fn numbers(&self, name: &str) -> Vec<f32> {
        match self.all.get(name) {
            Some(Parameter { kind: 1, data, .. }) => data.iter().map(|&byte| byte.into()).collect(),
            Some(Parameter { kind: 2, data, .. }) => {
                data.as_chunks().0.iter().map(|&bytes| self.processor.integer(bytes).into()).collect()
            }
            Some(Parameter { kind: 4, data, .. }) => {
                data.as_chunks().0.iter().map(|&bytes| self.processor.float(bytes)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn number(&self, name: &str) -> Option<f32> {
        self.numbers(name).first().copied()
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        let Some(Parameter { kind: -1, width: width @ 1.., data }) = self.all.get(name) else {
            return Vec::new();
        };
        data.chunks(*width).map(|entry| rustle_files::text::decode(entry).trim().to_owned()).collect()
    }

    /// The first dimension of an array.
    pub fn width(&self, name: &str) -> usize {
        self.all.get(name).map_or(1, |parameter| parameter.width.max(1))
    }
}
