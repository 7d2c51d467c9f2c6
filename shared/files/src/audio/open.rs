//! Audio from a path.

use super::{Audio, Decoder};
use crate::disk;
use crate::layout::Layout;
use crate::tracks::Tracks;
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

/// A recording with its channels [arranged](Tracks::arranged), and its layout if it has more than two.
/// `goes_on` is asked after each block. The caller names the file.
pub fn read_tracks(
    path: &Path,
    max_seconds: f64,
    goes_on: &dyn Fn() -> Result<()>,
) -> Result<(Audio, Option<Layout>)> {
    let decoder = Decoder::open(path)?;
    let tracks = Tracks::of(&decoder, path);
    Ok((tracks.arranged(decoder.read_all_while(max_seconds, goes_on)?), tracks.layout()))
}
