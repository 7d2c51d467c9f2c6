//! The Python environment for tests, training and lints. It lives in the target folder.

use crate::{packages, run, target_folder};
use anyhow::Result;
use std::fs;
use std::path::Path;
use std::process::Command;

const REQUIREMENTS: &str = "requirements.txt";
const INSTALL: [&str; 6] = ["-m", "pip", "install", "--quiet", "--no-compile", "--requirement"];

/// Runs one of the scripts that need PyTorch, in the folder where the user is, after installing what it needs.
pub fn with_pytorch(script: &str, arguments: &[&str], users_folder: &Path) -> Result<()> {
    const FOR_TRAINING: &str = "training/requirements.txt";
    crate::build_command_line()?;
    let mut install = command()?;
    let stamp = target_folder().join("venv").join("training-requirements.txt");
    if fs::read(&stamp).ok() != Some(fs::read(FOR_TRAINING)?) {
        eprintln!("Installing PyTorch into {}. It can take several gigabytes.", target_folder().display());
        run(install.args(INSTALL).arg(FOR_TRAINING))?;
        fs::copy(FOR_TRAINING, stamp)?;
    }
    run(command()?.arg(crate::root().join(script)).args(arguments).current_dir(users_folder))
}

/// Its interpreter, after making the environment if it is missing or out of date.
pub fn command() -> Result<Command> {
    let _making = crate::lock("venv")?;
    let folder = target_folder().join("venv");
    let (python, stamp) = (
        folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }),
        folder.join(REQUIREMENTS),
    );
    if !python.exists() || fs::read(&stamp).ok() != Some(fs::read(REQUIREMENTS)?) {
        packages::ensure(packages::PYTHON)?;
        run(Command::new(if cfg!(windows) { "python" } else { "python3" })
            .args(["-m", "venv", "--clear"])
            .arg(&folder))?;
        run(Command::new(&python).args(INSTALL).arg(REQUIREMENTS))?;
        fs::copy(REQUIREMENTS, stamp)?;
    }
    let mut command = Command::new(python);
    command.env("CARGO_TARGET_DIR", target_folder()).env("ORT_DISABLE_TELEMETRY", "1");
    // Packages are installed as source. Without its bytecode, PyTorch takes ten seconds to import.
    command.env("PYTHONPYCACHEPREFIX", target_folder().join("pycache")).env_remove("PYTHONDONTWRITEBYTECODE");
    Ok(command)
}
