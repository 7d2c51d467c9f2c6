//! What Linux can check of the other systems: `cargo xtask check`, `wine` and `arm`.

use crate::target::{APPLE_SILICON, ARM_LINUX, Target, Triple, WINDOWS};
use crate::{SUITE, bundle, package, packages, python, run};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// These need a desktop's libraries or are tools. The other crates make all of the sound.
const NOT_ON_ARM: [&str; 6] =
    ["rustle-ui", "rustle-suite", "rustle-standalone", "rustle-tests", "rustle-bench", "xtask"];
const ARM_TESTS: [&str; 2] = ["tests/systems/test_sound.py", "tests/systems/test_neon.py"];
/// That processor has NEON and no SVE, as Apple's do.
const QEMU: &str = "qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu";

/// Type-checks and lints all the code for the named systems, or for both, tests too.
pub fn check(systems: &[&str]) -> Result<()> {
    let triples = match systems {
        [] => vec![WINDOWS, APPLE_SILICON],
        ["windows"] => vec![WINDOWS],
        ["macos"] => vec![APPLE_SILICON],
        _ => bail!("name windows or macos, or nothing for both"),
    };
    // With MinGW, that lint asks for `const` where it already stands.
    let lints = ["--", "--deny", "warnings", "--allow", "clippy::missing_const_for_thread_local"];
    for triple in triples {
        let mut clippy = triple.cargo("clippy --locked --workspace --all-targets --keep-going")?;
        if triple.name == APPLE_SILICON.name && !cfg!(target_os = "macos") {
            // Nothing is linked, so the FBX reader's C need not be compiled, and nothing here could compile it.
            clippy
                .envs(["CC", "AR"].map(|tool| (format!("{tool}_{}", triple.name.replace('-', "_")), "true")));
        }
        run(clippy.args(lints))?;
    }
    Ok(())
}

/// Settings for the debug profile. The instruments' own optimisation would be most of the time that it takes to compile.
fn quick_to_compile() -> String {
    let instruments =
        ["elements", "impact", "knock", "morph", "motion", "steps", "takes", "texture", "transfer"];
    let levels = instruments.map(|id| format!("--config profile.dev.package.rustle-{id}.opt-level=1"));
    levels.join(" ")
}

/// The short run is of a debug build, which takes far less time to compile.
pub fn wine(flags: &[&str]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this runs on Linux; on Windows itself, run `cargo xtask test`");
    let (crates, profile) = match flags {
        [] => (SUITE.to_owned(), "release"),
        ["--short"] => (
            format!("--locked --workspace --exclude xtask --exclude rustle-c {}", quick_to_compile()),
            "debug",
        ),
        _ => bail!("the only flag is --short"),
    };
    packages::ensure(&[packages::WINE, packages::DESKTOP].concat())?;
    bundle::run(Target::Host)?;
    let programs = "--bin rustle --bin rustle-standalone --bin reopen";
    let conformance = build_test(WINDOWS, &format!("build {crates} --lib {programs} --test conformance"))?;
    let windows = Target::Cross(WINDOWS);
    let built = windows.folder().join(profile);
    let bundles = if flags.is_empty() { windows.folder() } else { built.clone() }.join("bundled");
    bundle::lay_out_in(&bundles, windows, profile)?;
    if flags.is_empty() {
        package::archive(windows)?;
    }
    let mut tests = python::command()?;
    tests.env("RUSTLE_OTHER", built.join("rustle.exe")).env("RUSTLE_BUNDLES", bundles);
    run(tests.arg("tests/systems/under_wine.py").arg(conformance).args(flags))
}

/// Returns the program of the one test that `arguments` build.
fn build_test(triple: Triple, arguments: &str) -> Result<PathBuf> {
    let mut command = triple.cargo(&format!("{arguments} --message-format json-render-diagnostics"))?;
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the build for {} failed", triple.name);
    let messages = String::from_utf8(output.stdout)?;
    let mut messages = messages.lines().filter_map(|line| line.parse::<Value>().ok());
    let test =
        messages.find(|message| message["target"]["kind"][0] == "test").context("no test was built")?;
    Ok(test["executable"].as_str().context("the test has no program")?.into())
}

/// Compares the sounds of an aarch64 build with this one's, and runs the crates' own tests, under QEMU.
/// That is about a hundred times as slow, so every preset and the instruments' acoustic tests need `--all`.
pub fn arm(flags: &[&str]) -> Result<()> {
    let (sounds, tests) = match flags {
        [] => ("not long", "--lib"),
        ["--all"] => ("", "--tests"),
        _ => bail!("the only flag is --all"),
    };
    ensure!(cfg!(target_os = "linux"), "this runs on Linux");
    packages::ensure(packages::QEMU)?;
    bundle::run(Target::Host)?;
    let crates = format!("--release --locked --workspace --exclude {}", NOT_ON_ARM.join(" --exclude "));
    let cargo = |task: &str| -> Result<Command> {
        let mut command = ARM_LINUX.cargo(&format!("{task} {crates}"))?;
        command.env(ARM_LINUX.setting("RUNNER"), QEMU);
        Ok(command)
    };
    run(&mut cargo("build --bins")?)?;
    let rustle = Target::Cross(ARM_LINUX).program("rustle");
    let mut pytest = python::command()?;
    pytest.env("RUSTLE_OTHER", rustle).env("RUSTLE_RUNNER", QEMU);
    run(pytest.args(["-m", "pytest", "--numprocesses", "2", "-rP", "-m", sounds]).args(ARM_TESTS))?;
    run(&mut cargo(&format!("test {tests} --no-fail-fast"))?)
}
