//! Audio from a path.

use super::{Audio, Decoder};
use crate::disk;
use anyhow::Result;
use std::io::BufReader;
use std::path::Path;

impl Audio {
    pub fn read(path: &Path) -> Result<Self> {
        disk::about(path, || Decoder::open(path)?.read_all(f64::INFINITY))
    }
}

impl Decoder {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, length) = disk::open(path)?;
        Self::new(Box::new(BufReader::new(file)), length)
    }
}
