//! `cargo xtask package`.

use crate::install::{PROGRAMS, copy_into};
use crate::{built, bundle, cargo_command, run as run_command, target};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const NOTICES: &[&str] = &["licen", "copying", "notice", "unlicense", "ofl"];

pub fn run() -> Result<()> {
    bundle()?;
    archive().map(|archive| println!("Wrote {}", archive.display()))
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

/// The terms of every crate that is linked into what is shipped.
fn licences() -> Result<String> {
    let linked = output(
        "tree --locked --edges normal --prefix none --package rustle-standalone --package rustle-cli",
    )?;
    let metadata: Value =
        output("metadata --locked --format-version 1 --filter-platform host-tuple")?.parse()?;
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
pub fn archive() -> Result<PathBuf> {
    let (out, version) = (target().join("package"), env!("CARGO_PKG_VERSION"));
    let name = format!("rustle-{version}-{}-{}", std::env::consts::OS, std::env::consts::ARCH);
    let (folder, archive) = (out.join(&name), format!("{name}.tar.gz"));
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    let bundles = ["Rustle.clap", "Rustle.vst3"].map(|bundle| target().join("bundled").join(bundle));
    let papers = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"].map(PathBuf::from);
    for from in bundles.into_iter().chain(PROGRAMS.iter().map(|name| built(name))).chain(papers) {
        copy_into(&from, &folder).with_context(|| format!("cannot pack {}", from.display()))?;
    }
    copy_credits(Path::new("models"), &folder)?;
    fs::write(folder.join("DEPENDENCIES.txt"), licences()?)?;
    run_command(Command::new("tar").args(["-czf", &archive, &name]).current_dir(&out))?;
    fs::remove_dir_all(folder)?;
    Ok(out.join(archive))
}

/// Those of every folder under `models`.
fn copy_credits(models: &Path, folder: &Path) -> Result<()> {
    for entry in fs::read_dir(models)? {
        let own = entry?.path();
        if own.is_dir() {
            copy_into(&own.join("CREDITS.md"), &folder.join(&own))
                .with_context(|| format!("{} has no credits", own.display()))?;
            copy_credits(&own, folder)?;
        }
    }
    Ok(())
}
