//! `cargo xtask install`.

use crate::target::Target;
use crate::{PROGRAMS, built, bundle, run as run_command, target_folder};
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The user's standard folders for CLAP plugins, VST3 plugins and programs.
fn folders() -> Option<[PathBuf; 3]> {
    let home = dirs::home_dir()?;
    Some(if cfg!(target_os = "macos") {
        ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3", ".local/bin"]
            .map(|folder| home.join(folder))
    } else if cfg!(windows) {
        let programs = dirs::data_local_dir()?.join("Programs");
        ["Common/CLAP", "Common/VST3", "Rustle"].map(|folder| programs.join(folder))
    } else {
        [home.join(".clap"), home.join(".vst3"), dirs::executable_dir()?]
    })
}

pub fn run() -> Result<()> {
    bundle::run(Target::Host)?;
    let [clap, vst3, programs] = folders().context("there is no home folder to install into")?;
    let plugins = Target::Host.bundles().into_iter().zip([&clap, &vst3]);
    for (from, folder) in plugins.chain(PROGRAMS.iter().map(|name| (built(name), &programs))) {
        copy_into(&from, folder).with_context(|| format!("cannot install into {}", folder.display()))?;
        println!("Installed {}", folder.join(from.file_name().unwrap_or_default()).display());
    }
    if !std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder == programs)
    {
        println!("Add {} to your PATH to run `rustle` from anywhere.", programs.display());
    }
    let demo = target_folder().join("rustle-demo.wav");
    run_command(Command::new(built("demo")).arg(clap.join("Rustle.clap")).arg(&demo))?;
    println!("The installed CLAP played {}", demo.display());
    Ok(())
}

/// Copies a file or a folder. Files are renamed into place, since writing over a library that a
/// running DAW has loaded would crash it.
pub fn copy_into(from: &Path, folder: &Path) -> std::io::Result<()> {
    let to = folder.join(from.file_name().unwrap_or_default());
    fs::create_dir_all(folder)?;
    if from.is_dir() {
        return fs::read_dir(from)?.try_for_each(|entry| copy_into(&entry?.path(), &to));
    }
    let draft = to.with_added_extension("new");
    fs::copy(from, &draft)?;
    fs::rename(draft, to)
}
