//! The systems that the suite is built for, and the compiler that builds each.

use crate::packages::{self, Package};
use crate::{cargo_command, target_folder};
use anyhow::{Result, bail};
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const WINDOWS: Triple = Triple {
    name: "x86_64-pc-windows-gnu",
    os: "windows",
    arch: "x86_64",
    linker: Some(("x86_64-w64-mingw32-gcc", packages::TO_LINK_FOR_WINDOWS)),
};
pub const ARM_LINUX: Triple = Triple {
    name: "aarch64-unknown-linux-gnu",
    os: "linux",
    arch: "aarch64",
    linker: Some(("aarch64-linux-gnu-gcc", packages::TO_LINK_FOR_ARM)),
};
pub const APPLE_SILICON: Triple =
    Triple { name: "aarch64-apple-darwin", os: "macos", arch: "aarch64", linker: None };
pub const INTEL_MAC: Triple =
    Triple { name: "x86_64-apple-darwin", os: "macos", arch: "x86_64", linker: None };
pub const WASM: Triple = Triple { name: "wasm32-unknown-unknown", os: "", arch: "wasm32", linker: None };
const UNIVERSAL: &str = "universal-apple-darwin";

/// A target of the compiler's.
#[derive(Clone, Copy)]
pub struct Triple {
    pub name: &'static str,
    os: &'static str,
    arch: &'static str,
    /// On Linux, with the packages that bring it.
    linker: Option<(&'static str, &'static [Package])>,
}

/// Debian's compiler and the user's would rebuild each other's work in one folder.
pub fn cross_folder() -> PathBuf {
    target_folder().join("cross")
}

impl Triple {
    fn is_installed(self) -> bool {
        let asked = Command::new("rustc").args(["--print", "target-libdir", "--target", self.name]).output();
        asked.is_ok_and(|answer| Path::new(String::from_utf8_lossy(&answer.stdout).trim()).is_dir())
    }

    /// The name of the variable for one of cargo's settings for it.
    pub fn setting(self, key: &str) -> String {
        format!("CARGO_TARGET_{}_{key}", self.name.to_uppercase().replace('-', "_"))
    }

    /// Cargo with the user's toolchain if that has this target, and otherwise with Debian's, which builds the standard
    /// library as well.
    pub fn cargo(self, arguments: &str) -> Result<Command> {
        let arguments = format!("{arguments} --target {}", self.name);
        let mut command = if self.is_installed() {
            cargo_command(&arguments)
        } else if cfg!(target_os = "linux") {
            self.debians_cargo(&arguments)?
        } else {
            bail!("the toolchain has no {0}; `rustup target add {0}` adds it", self.name)
        };
        if let Some((linker, brought_by)) = self.linker.filter(|_| cfg!(target_os = "linux")) {
            packages::ensure(brought_by)?;
            command.env(self.setting("LINKER"), linker);
        }
        // Debug builds for other systems are only for quick tests, and line tables would slow them.
        command.env("CARGO_TARGET_DIR", cross_folder()).env("CARGO_PROFILE_DEV_DEBUG", "false");
        Ok(command)
    }

    fn debians_cargo(self, arguments: &str) -> Result<Command> {
        packages::ensure(packages::TO_CROSS_COMPILE)?;
        let panics = if self.arch == WASM.arch { "panic_abort" } else { "panic_unwind" };
        // Cargo would find rustup's clippy first.
        let program =
            if arguments.starts_with("clippy ") { "/usr/bin/cargo-clippy" } else { "/usr/bin/cargo" };
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).arg(format!("-Zbuild-std=std,{panics}"));
        command.env("CARGO", "/usr/bin/cargo").env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
        // rustup points this at its own compiler's libraries.
        command.env_remove("LD_LIBRARY_PATH");
        crate::forget_own_package(&mut command);
        Ok(command)
    }

    pub fn folder(self) -> PathBuf {
        cross_folder().join(self.name)
    }
}

/// What a bundle and its programs run on.
#[derive(Clone, Copy)]
pub enum Target {
    Host,
    Cross(Triple),
    /// Both kinds of Mac.
    Universal,
}

impl Target {
    pub const MACS: [Triple; 2] = [APPLE_SILICON, INTEL_MAC];

    /// From what follows a task's name.
    pub fn parse(arguments: &[&str]) -> Result<Self> {
        let name = match arguments {
            [] if cfg!(target_os = "macos") && Self::MACS.iter().all(|mac| mac.is_installed()) => UNIVERSAL,
            [] => return Ok(Self::Host),
            ["--target", name] => name,
            [joined] if joined.starts_with("--target=") => &joined["--target=".len()..],
            _ => bail!("the only flag is --target TARGET"),
        };
        match name {
            UNIVERSAL if cfg!(target_os = "macos") => Ok(Self::Universal),
            UNIVERSAL => bail!("{UNIVERSAL} can be built only on a Mac, which has Apple's linker and SDK"),
            name if name == WINDOWS.name => Ok(Self::Cross(WINDOWS)),
            _ => bail!("there is no bundle for {name}; the targets are {} and {UNIVERSAL}", WINDOWS.name),
        }
    }

    pub fn os(self) -> &'static str {
        if let Self::Cross(triple) = self { triple.os } else { OS }
    }

    pub fn arch(self) -> &'static str {
        match self {
            Self::Host => ARCH,
            Self::Cross(triple) => triple.arch,
            Self::Universal => "universal",
        }
    }

    /// One of cargo's flags, once for each triple that this is built for.
    pub fn flags(self, flag: &str) -> String {
        let names = match self {
            Self::Host => vec!["host-tuple"],
            Self::Cross(triple) => vec![triple.name],
            Self::Universal => Self::MACS.map(|mac| mac.name).to_vec(),
        };
        names.iter().map(|name| format!("{flag} {name}")).collect::<Vec<_>>().join(" ")
    }

    /// It has `release`, `bundled` and `package`.
    pub fn folder(self) -> PathBuf {
        match self {
            Self::Host => target_folder(),
            Self::Cross(triple) => triple.folder(),
            Self::Universal => cross_folder().join(UNIVERSAL),
        }
    }

    pub fn program(self, name: &str) -> PathBuf {
        self.folder().join("release").join(name).with_extension(if self.os() == "windows" {
            "exe"
        } else {
            ""
        })
    }

    pub fn bundles(self) -> [PathBuf; 2] {
        ["Rustle.clap", "Rustle.vst3"].map(|name| self.folder().join("bundled").join(name))
    }
}
