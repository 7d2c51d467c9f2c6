//! Tests the web page, and shows that playing needs no disk, threads, clock, ONNX Runtime or egui.

use crate::library::PACKAGE;
use crate::{built, cargo_command, packages, python, web};
use anyhow::{Result, ensure};
use std::process::Command;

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
    packages::ensure(&[packages::NODE, packages::BROWSER].concat())?;
    let site = web::site()?;
    crate::run(Command::new("node").arg("tests/web/compare.mjs").arg(site).arg(built("rustle")))?;
    crate::run(python::command()?.args(["-m", "pytest", "tests/web"]))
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
