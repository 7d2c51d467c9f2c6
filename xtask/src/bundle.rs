//! `cargo xtask bundle`.

use crate::target::{Target, Triple, cross_folder};
use crate::{PROGRAMS, SUITE, build, run as run_command, target_folder};
use anyhow::Result;
use std::fs;
use std::path::Path;
use std::process::Command;

const PACKAGE: &str = "rustle-suite";

pub fn run(target: Target) -> Result<()> {
    match target {
        Target::Host => build()?,
        Target::Cross(triple) => build_for(triple)?,
        Target::Universal => {
            Target::MACS.into_iter().try_for_each(build_for)?;
            PROGRAMS.into_iter().try_for_each(join_macs)?;
        }
    }
    lay_out(target)
}

fn build_for(triple: Triple) -> Result<()> {
    run_command(&mut triple.cargo(&format!("build {SUITE} --lib --bin rustle --bin rustle-standalone"))?)
}

/// Makes one program or library of those for the two processors.
pub fn join_macs(name: &str) -> Result<()> {
    let file = |target: Target| target.folder().join("release").join(name);
    fs::create_dir_all(Target::Universal.folder().join("release"))?;
    let halves = Target::MACS.map(|mac| file(Target::Cross(mac)));
    run_command(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(file(Target::Universal)))
}

/// Makes both bundles of the release library that has been built.
pub fn lay_out(target: Target) -> Result<()> {
    match target {
        Target::Host => nice_plug_xtask::bundle(&target_folder(), PACKAGE, &["--release".to_owned()], false)?,
        _ => lay_out_in(&target.folder().join("bundled"), target, "release")?,
    }
    if target.os() == "macos" {
        sign(target)?;
    }
    Ok(())
}

/// nice-plug puts the bundles of every target and profile in one folder, where each would replace the last. `built` is the
/// profile's folder.
pub fn lay_out_in(folder: &Path, target: Target, built: &str) -> Result<()> {
    let mut flags = vec![format!("--profile={built}")];
    if let Target::Cross(triple) = target {
        flags.push(format!("--target={}", triple.name));
    }
    nice_plug_xtask::bundle(&cross_folder(), PACKAGE, &flags, matches!(target, Target::Universal))?;
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::rename(cross_folder().join("bundled"), folder)?;
    eprintln!("Moved them to {}", folder.display());
    Ok(())
}

/// Ad hoc, without which Apple silicon runs nothing. nice-plug signs bundles too, but goes on if that fails.
fn sign(target: Target) -> Result<()> {
    for path in target.bundles().into_iter().chain(PROGRAMS.map(|name| target.program(name))) {
        run_command(Command::new("codesign").args(["--force", "--sign", "-"]).arg(&path))?;
        run_command(Command::new("codesign").args(["--verify", "--strict"]).arg(&path))?;
    }
    Ok(())
}
