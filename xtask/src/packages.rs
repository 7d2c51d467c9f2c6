//! The system packages that building and testing need on Linux. Other platforms need none.

use crate::run;
use anyhow::{Result, bail};
use std::process::{Command, Stdio};

#[derive(Clone, Copy)]
pub struct Package {
    /// Its name on Debian and Ubuntu.
    name: &'static str,
    /// A shell command that succeeds if it is there, on any distribution.
    probe: &'static str,
}

const fn package(name: &'static str, probe: &'static str) -> Package {
    Package { name, probe }
}

macro_rules! library {
    ($file:literal) => {
        concat!("PATH=$PATH:/sbin ldconfig -p | grep ", $file)
    };
}

pub const TO_BUILD: &[Package] = &[
    package("pkg-config", "command -v pkg-config"),
    package("libasound2-dev", "pkg-config --exists alsa"),
    package("libjack-jackd2-dev", "pkg-config --exists jack"),
    package("libx11-xcb1", library!("libX11-xcb.so.1")),
    package("libgl1", library!("libGL.so.1")),
];

pub const PYTHON: &[Package] = &[package("python3-venv", "python3 -c 'import ensurepip, venv'")];

pub const TO_TEST: &[Package] = &[
    package("ffmpeg", "command -v ffmpeg"),
    package("ardour", "command -v ardour7-lua || command -v ardour8-lua || command -v ardour9-lua"),
    package("libatomic1", library!("libatomic.so.1")),
];

pub const DESKTOP: &[Package] = &[
    package("xvfb", "command -v Xvfb"),
    package("xdotool", "command -v xdotool"),
    package("openbox", "command -v openbox"),
    package("imagemagick", "command -v import"),
    package("libgl1-mesa-dri", "find /usr/lib /usr/lib64 -name swrast_dri.so | grep ."),
];

pub const QEMU: &[Package] = &[package("qemu-user", "command -v qemu-x86_64")];

pub const WINE: &[Package] = &[
    package("wine", "command -v wine"),
    package("wine64", "test -x /usr/lib/wine/wine64 || command -v wine64"),
];

pub const ZIP: &[Package] = &[package("zip", "command -v zip")];

pub const TO_LINK_FOR_WINDOWS: &[Package] =
    &[package("gcc-mingw-w64-x86-64-win32", "command -v x86_64-w64-mingw32-gcc")];

pub const TO_LINK_FOR_ARM: &[Package] = &[
    package("gcc-aarch64-linux-gnu", "command -v aarch64-linux-gnu-gcc"),
    package("libc6-dev-arm64-cross", "test -e /usr/aarch64-linux-gnu/lib/libc.so"),
];

pub const TO_COMPILE_C: &[Package] = &[package("gcc", "command -v cc")];

pub const BROWSER: &[Package] =
    &[package("chromium", "command -v chromium || command -v chromium-browser || command -v google-chrome")];

pub const NODE: &[Package] = &[package("nodejs", "command -v node")];

/// Debian's own Rust, which has the source of the standard library and so can build it for any target.
pub const TO_CROSS_COMPILE: &[Package] = &[
    package("rustc-web", "test -x /usr/bin/rustc"),
    package("cargo-web", "test -x /usr/bin/cargo"),
    package("rust-web-src", "test -d \"$(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library\""),
    package("rust-web-clippy", "test -x /usr/bin/cargo-clippy"),
    package("rust-web-llvm", "test -L /usr/bin/rust-lld"),
    package("lld-22", "command -v lld-22"),
];

fn succeeds(script: &str) -> bool {
    Command::new("sh")
        .args(["-c", script])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

fn missing(packages: &[Package]) -> Vec<&'static str> {
    packages
        .iter()
        .filter(|package| cfg!(target_os = "linux") && !succeeds(package.probe))
        .map(|package| package.name)
        .collect()
}

/// Installs the packages that are missing, or fails with their names.
pub fn ensure(packages: &[Package]) -> Result<()> {
    if missing(packages).is_empty() {
        return Ok(());
    }
    let (_installing, names) = (crate::lock("packages")?, missing(packages));
    if names.is_empty() {
        return Ok(());
    }
    let is_root = succeeds("test \"$(id -u)\" = 0");
    if succeeds("command -v apt-get") && (is_root || succeeds("command -v sudo")) {
        eprintln!("Installing {}", names.join(", "));
        let apt = |arguments: &[&str]| {
            let mut command = Command::new(if is_root { "env" } else { "sudo" });
            run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-q"]).args(arguments))
        };
        // One broken source fails the update, but need not fail the install. The probes have the last word.
        let _ = apt(&["update"]);
        let _ = apt(&[&["install", "--yes", "--no-install-recommends"], &names[..]].concat());
    }
    match missing(packages).join(" ") {
        names if names.is_empty() => Ok(()),
        names => {
            bail!("install these packages, or your distribution's equivalents, and run this again: {names}")
        }
    }
}
