//! The steps of fitting the factory's sounds that need Rustle's own code. `training/factory` runs it, and reads what it prints.

use anyhow::{Context, Result, bail};
use rustle_dsp::random::Random;
use rustle_events::{FIT_RATE, Take, stored};
use std::io::Write;

const USAGE: &str = "Usage:
  rustle-fit events ATOMS_PER_SECOND SEED TAKE...   Fits takes that are raw 32-bit floats at 44.1 kHz, and warps them.
  rustle-fit cells SCENE                            Measures the source that a scene of Texture's makes.";
/// However short a take is, its attack needs this many.
const FEWEST_ATOMS: usize = 300;

fn read(path: &str) -> Result<Vec<u8>> {
    std::fs::read(path).with_context(|| path.to_owned())
}

fn events(atoms_per_s: usize, seed: u64, paths: &[&str]) -> Result<Vec<u8>> {
    let fit = |path: &&str| {
        let samples: Vec<f32> =
            read(path)?.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        let atoms = FEWEST_ATOMS.max(atoms_per_s * samples.len() / FIT_RATE as usize);
        Ok(Take::fitted(&samples, atoms).warped(&Random::new(seed)))
    };
    Ok(stored::write(&paths.iter().map(fit).collect::<Result<Vec<_>>>()?))
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let bytes = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["events", atoms_per_s, seed, paths @ ..] => events(atoms_per_s.parse()?, seed.parse()?, paths)?,
        ["cells", path] => rustle_texture::measure_scene(&read(path)?)?,
        _ => bail!(USAGE),
    };
    Ok(std::io::stdout().write_all(&bytes)?)
}
