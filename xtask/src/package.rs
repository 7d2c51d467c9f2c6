//! `cargo xtask package`.

use crate::install::copy_into;
use crate::target::Target;
use crate::{PROGRAMS, bundle, cargo_command, library, packages, run as run_command};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const NOTICES: &[&str] = &["licen", "copying", "notice", "unlicense", "ofl"];

const WINDOWS_SCRIPTS: [&str; 2] = ["xtask/windows/install.cmd", "xtask/windows/uninstall.cmd"];

pub fn run(target: Target) -> Result<()> {
    bundle::run(target)?;
    library::build_alone(target)?;
    archive(target).map(|archive| println!("Wrote {}", archive.display()))
}

fn output(arguments: &str) -> Result<String> {
    let output = cargo_command(arguments).output()?;
    ensure!(
        output.status.success(),
        "`cargo {arguments}` failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// The files in a crate's folder, or one below it, that hold its terms.
fn notices(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let mut entries: Vec<_> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort();
    let is_notice = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        NOTICES.iter().any(|word| name.contains(word)) && !name.ends_with(".rs")
    };
    let own = |path: PathBuf| match path.is_dir() {
        true if depth > 0 => notices(&path, depth - 1),
        false if is_notice(&path) => vec![path],
        _ => Vec::new(),
    };
    entries.into_iter().flat_map(own).collect()
}

/// The terms of every crate that is linked into these packages.
pub fn licences(target: Target, packages: &[&str]) -> Result<String> {
    let [targets, platforms] = ["--target", "--filter-platform"].map(|flag| target.flags(flag));
    let shipped = format!("--package {}", packages.join(" --package "));
    let linked = output(&format!("tree --locked --edges normal --prefix none {shipped} {targets}"))?;
    let metadata: Value = output(&format!("metadata --locked --format-version 1 {platforms}"))?.parse()?;
    let mut text = "Rustle is built with these crates, under these terms.\n".to_owned();
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !linked.lines().any(|line| line.split(" (").next() == Some(&name)) {
            continue;
        }
        let files = notices(Path::new(field("manifest_path")).parent().unwrap_or(Path::new("")), 1);
        ensure!(!field("license").is_empty() || !files.is_empty(), "{name} states no licence");
        write!(text, "\n{}\n{name}: {}\n{}\n", "=".repeat(80), field("license"), field("repository"))?;
        for file in files {
            write!(text, "\n{}", String::from_utf8_lossy(&fs::read(file)?))?;
        }
    }
    Ok(text)
}

/// Packs what has been built.
pub fn archive(target: Target) -> Result<PathBuf> {
    let out = target.folder().join("package");
    let name = format!("rustle-{}-{}-{}", env!("CARGO_PKG_VERSION"), target.os(), target.arch());
    let folder = out.join(&name);
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    let is_for_windows = target.os() == "windows";
    let programs = PROGRAMS.map(|name| target.program(name));
    let papers = ["README.md", "CONTRIBUTING.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"].into_iter();
    let papers = papers.chain(WINDOWS_SCRIPTS.into_iter().filter(|_| is_for_windows)).map(PathBuf::from);
    for from in target.bundles().into_iter().chain(programs).chain(papers) {
        copy_into(&from, &folder).with_context(|| format!("cannot pack {}", from.display()))?;
    }
    let for_programmers = [library::HEADER, library::EXAMPLE].map(PathBuf::from);
    for from in library::files(target).into_iter().chain(for_programmers) {
        copy_into(&from, &folder.join("c")).with_context(|| format!("cannot pack {}", from.display()))?;
    }
    for from in credits(Path::new("models"))? {
        copy_into(&from, &folder.join(from.with_file_name("")))?;
    }
    let shipped = ["rustle-standalone", "rustle-cli", library::PACKAGE];
    fs::write(folder.join("DEPENDENCIES.txt"), licences(target, &shipped)?)?;
    let (mut packer, extension) = packer(is_for_windows)?;
    let archive = format!("{name}.{extension}");
    run_command(packer.args([&archive, &name]).current_dir(&out))?;
    fs::remove_dir_all(folder)?;
    Ok(out.join(archive))
}

/// A command that still needs the names of the archive and the folder, and the archive's extension.
fn packer(is_for_windows: bool) -> Result<(Command, &'static str)> {
    let (program, flags, extension) = if !is_for_windows {
        (PathBuf::from("tar"), "-czf", "tar.gz")
    } else if let Some(windows) = std::env::var_os("SystemRoot") {
        // Windows' own tar writes zip files. Git's, which may come first on the path, does not.
        (Path::new(&windows).join("System32/tar.exe"), "-acf", "zip")
    } else {
        packages::ensure(packages::ZIP)?;
        (PathBuf::from("zip"), "-qr", "zip")
    };
    let mut command = Command::new(program);
    command.arg(flags);
    Ok((command, extension))
}

/// Those of every folder under `models`, in order.
pub fn credits(models: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(models)? {
        let own = entry?.path();
        if own.is_dir() {
            ensure!(own.join("CREDITS.md").is_file(), "{} has no credits", own.display());
            found.push(own.join("CREDITS.md"));
            found.extend(credits(&own)?);
        }
    }
    found.sort();
    Ok(found)
}
