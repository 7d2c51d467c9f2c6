//! Shows that playing needs no disk, threads, clock, ONNX Runtime or egui.

use crate::target::WASM;
use crate::{build, built, cargo_command, packages};
use anyhow::{Result, ensure};
use std::process::Command;

const PACKAGE: &str = "rustle-wasm-check";
/// None of these may be among what a build that only plays depends on.
const UNWANTED: &[&str] = &[
    "dirs",
    "egui",
    "ort",
    "rustle-learn",
    "rustle-shell",
    "tempfile",
    "thread-priority",
    "time",
    "walkdir",
];

pub fn run() -> Result<()> {
    check_dependencies()?;
    packages::ensure(packages::NODE)?;
    crate::run(&mut WASM.cargo(&format!("build --release --locked --package {PACKAGE}"))?)?;
    build()?;
    let module = WASM.folder().join("release/rustle_wasm_check.wasm");
    crate::run(Command::new("node").arg("tests/wasm/compare.mjs").arg(module).arg(built("rustle")))
}

fn check_dependencies() -> Result<()> {
    let tree =
        cargo_command(&format!("tree --locked --package {PACKAGE} --edges normal --prefix none")).output()?;
    ensure!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    for line in String::from_utf8_lossy(&tree.stdout).lines() {
        let name = line.split(' ').next().unwrap_or_default();
        ensure!(!UNWANTED.contains(&name), "a build that only plays depends on {name}");
    }
    Ok(())
}
