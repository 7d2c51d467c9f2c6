//! Compresses the factory's models, which are most of the size of a game's library.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const MODELS: &str = "../../models/steps";
/// They are nearly noise, so a longer search for repeats gains nothing.
const LEVEL: u8 = 2;

fn compress(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            compress(&from, &to)?;
        } else if from.extension().is_some_and(|extension| extension == "onnx") {
            fs::write(to, miniz_oxide::deflate::compress_to_vec(&fs::read(from)?, LEVEL))?;
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={MODELS}");
    compress(Path::new(MODELS), &PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()))
}
