//! The C library: its header, its files, and the example that is linked with it.

use crate::target::Target;
use crate::{build, built, cargo_command, packages, run, target_folder};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub const PACKAGE: &str = "rustle-c";
pub const HEADER: &str = "c/include/rustle.h";
pub const EXAMPLE: &str = "c/examples/render.c";

fn header() -> Result<Vec<u8>> {
    let config = cbindgen::Config::from_file("c/cbindgen.toml").map_err(anyhow::Error::msg)?;
    let mut header = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src("c/src/lib.rs").generate()?.write(&mut header);
    Ok(header)
}

pub fn write_header() -> Result<()> {
    Ok(fs::write(HEADER, header()?)?)
}

pub fn check_header() -> Result<()> {
    // Git may have changed the line endings.
    let is_current = fs::read_to_string(HEADER)?.lines().eq(String::from_utf8(header()?)?.lines());
    ensure!(is_current, "{HEADER} is out of date; `cargo xtask header` writes it");
    Ok(())
}

/// What a program links with and loads: the shared library first, and the static one last.
pub fn names(target: Target) -> &'static [&'static str] {
    match target.os() {
        "windows" if matches!(target, Target::Host) && cfg!(target_env = "msvc") => {
            &["rustle_c.dll", "rustle_c.dll.lib", "rustle_c.lib"]
        }
        "windows" => &["rustle_c.dll", "librustle_c.dll.a", "librustle_c.a"],
        "macos" => &["librustle_c.dylib", "librustle_c.a"],
        _ => &["librustle_c.so", "librustle_c.a"],
    }
}

pub fn files(target: Target) -> Vec<PathBuf> {
    names(target).iter().map(|name| target.folder().join("release").join(name)).collect()
}

/// Builds it by itself, as it is released. Built with the plugins, it shares their features and is larger.
pub fn build_alone(target: Target) -> Result<()> {
    let arguments = format!("build --release --locked --package {PACKAGE}");
    match target {
        Target::Host => run(&mut cargo_command(&arguments)),
        Target::Cross(triple) => run(&mut triple.cargo(&arguments)?),
        Target::Universal => {
            Target::MACS.into_iter().try_for_each(|mac| run(&mut mac.cargo(&arguments)?))?;
            names(target).iter().try_for_each(|name| crate::bundle::join_macs(name))
        }
    }
}

/// The shared library with only Steps and Impact, whose size the benchmark gives.
pub fn build_small() -> Result<PathBuf> {
    let features = "--no-default-features --features steps,impact";
    run(&mut cargo_command(&format!("build --profile game --locked --package {PACKAGE} {features}")))?;
    Ok(target_folder().join("game").join(names(Target::Host)[0]))
}

/// `cargo xtask examples`. The shared library is put beside the example, which finds it there.
pub fn examples() -> Result<()> {
    build()?;
    packages::ensure(packages::TO_COMPILE_C)?;
    let folder = target_folder().join("examples");
    let library = &files(Target::Host)[0];
    crate::install::copy_into(library, &folder)
        .with_context(|| format!("cannot copy {}", library.display()))?;
    let program = folder.join(built("render-c").file_name().unwrap_or_default());

    let mut compiler =
        Command::new(std::env::var_os("CC").unwrap_or(if cfg!(windows) { "gcc" } else { "cc" }.into()));
    compiler
        .args(["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", "-Ic/include", EXAMPLE, "-o"])
        .arg(&program);
    compiler.arg("-L").arg(&folder).arg("-lrustle_c");
    if cfg!(unix) {
        compiler.arg(if cfg!(target_os = "macos") {
            "-Wl,-rpath,@loader_path"
        } else {
            "-Wl,-rpath,$ORIGIN"
        });
    }
    run(&mut compiler)?;
    println!("Wrote {}", program.display());
    Ok(())
}
