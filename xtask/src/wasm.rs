//! Shows that playing needs no disk, threads, clock, ONNX Runtime or egui.

use crate::{build, built, cargo_command, packages, target};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

const TARGET: &str = "wasm32-unknown-unknown";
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
    // Two compilers would rebuild each other's work in one folder.
    let folder = target().join("wasm");
    crate::run(compiler()?.env("CARGO_TARGET_DIR", &folder))?;
    build()?;
    let module = folder.join(TARGET).join("release/rustle_wasm_check.wasm");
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

/// The user's toolchain if it has the target, and otherwise Debian's.
fn compiler() -> Result<Command> {
    let arguments = format!("build --release --locked --package {PACKAGE} --target {TARGET}");
    let libraries = Command::new("rustc").args(["--print", "target-libdir", "--target", TARGET]).output()?;
    if Path::new(String::from_utf8_lossy(&libraries.stdout).trim()).is_dir() {
        return Ok(cargo_command(&arguments));
    }
    packages::ensure(packages::TO_CROSS_COMPILE)?;
    let mut command = Command::new("/usr/bin/cargo");
    command.args(arguments.split(' ')).arg("-Zbuild-std=std,panic_abort");
    command.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
    // rustup points this at its own compiler's libraries.
    command.env_remove("LD_LIBRARY_PATH");
    Ok(command)
}
