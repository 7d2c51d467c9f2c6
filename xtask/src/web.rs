//! `cargo xtask web`: a static page that plays the factory presets.

use crate::install::copy_into;
use crate::target::{Target, WASM};
use crate::{build_command_line, built, library, package, target_folder};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn run() -> Result<()> {
    let folder = site()?;
    println!("Wrote {0}. To hear it, run this and open http://localhost:8000", folder.display());
    println!("  python3 -m http.server --bind 127.0.0.1 --directory {}", folder.display());
    Ok(())
}

/// Builds the page, and returns its folder.
pub fn site() -> Result<PathBuf> {
    build_command_line()?;
    let folder = target_folder().join("web");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    copy_into(Path::new("web"), &target_folder())?;

    let list = rustle(&["instruments".as_ref(), "--json".as_ref()])?;
    fs::write(folder.join("instruments.json"), &list)?;
    fs::create_dir_all(folder.join("instruments"))?;
    for instrument in list.parse::<Value>()?.as_array().context("rustle lists no instruments")? {
        let id = instrument["id"].as_str().context("an instrument has no id")?;
        fs::copy(module(id)?, folder.join("instruments").join(id).with_extension("wasm"))?;
        rustle(&["presets".as_ref(), id.as_ref(), "--export".as_ref(), &folder.join("presets").join(id)])?;
    }

    let credits = package::credits(Path::new("models"))?;
    let credits = credits.iter().map(fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    // Without the mark, a browser would guess the encoding.
    fs::write(folder.join("CREDITS.txt"), format!("\u{feff}{}", credits.join("\n")))?;
    let licences = package::licences(Target::Cross(WASM), &[library::PACKAGE])?;
    fs::write(folder.join("DEPENDENCIES.txt"), format!("\u{feff}{licences}"))?;
    Ok(folder)
}

/// Returns what it printed.
fn rustle(arguments: &[&Path]) -> Result<String> {
    let output = Command::new(built("rustle")).args(arguments).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// The C library with one instrument. It has no presets, since the page fetches each as it is chosen.
fn module(id: &str) -> Result<PathBuf> {
    let package = format!("--package {} --no-default-features --features {id}", library::PACKAGE);
    let mut cargo = WASM.cargo(&format!("rustc --release --locked {package} --crate-type cdylib"))?;
    crate::run(cargo.env(WASM.setting("RUSTFLAGS"), "-C target-feature=+simd128"))?;
    Ok(WASM.folder().join("release/rustle_c.wasm"))
}
