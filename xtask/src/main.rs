//! `cargo xtask`: builds, installs and tests the suite.

mod bundle;
mod install;
mod library;
mod package;
mod packages;
mod python;
mod systems;
mod target;
mod wasm;
mod web;

use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use target::Target;

const USAGE: &str = "usage: cargo xtask <task>

  install       build, install for this user, and render a demo through the installed CLAP
  bundle        build Rustle.clap and Rustle.vst3 into target/bundled
  package       make a release archive in target/package
                with --target x86_64-pc-windows-gnu, or on a Mac universal-apple-darwin, these two use target/cross/TARGET
  web           build a page that plays the factory presets into target/web
  examples      build the C library and its example, target/examples/render-c
  header        write the C library's header from its source
  test          set up what the tests need, and run them all
  soak          conformance with every preset, and all plugins together for ten minutes of audio
  wasm          test the web page in Chromium, and its WebAssembly under Node against the native build
  wine          test the Windows build under Wine; with --short, a sample of the tests
  arm           test an aarch64 build under QEMU; with --all, for hours
  check [OS]    type-check and lint for windows and macos, or for one
  lint          rustfmt, clippy, ruff and mypy
  bench [ID]    measure speed and memory beside their baselines: one table, or more on ID or on all
  screenshots   make the manual's pictures
  audio         render the manual's audio examples
  train ARGS    install PyTorch and train a model; --help lists them
  convert-rave  turn an export of the RAVE package into a model for Morph
  python ARGS   run the project's Python environment";

fn main() -> ExitCode {
    task()
        .inspect_err(|error| eprintln!("xtask: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn task() -> Result<()> {
    let users_folder = std::env::current_dir()?;
    std::env::set_current_dir(root())?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::run(),
        ["bundle", ref flags @ ..] => bundle::run(Target::parse(flags)?),
        ["package", ref flags @ ..] => package::run(Target::parse(flags)?),
        ["web"] => web::run(),
        ["examples"] => library::examples(),
        ["header"] => library::write_header(),
        ["soak"] => soak(),
        ["test"] => test(),
        ["wasm"] => wasm::run(),
        ["wine", ref flags @ ..] => systems::wine(flags),
        ["arm", ref flags @ ..] => systems::arm(flags),
        ["check", ref only @ ..] => systems::check(only),
        ["lint"] => lint(),
        ["bench", ref only @ ..] => bench(only),
        ["screenshots"] => screenshots(),
        ["audio"] => {
            build_command_line().and_then(|()| run(python::command()?.arg("tools/audio_examples.py")))
        }
        ["train", ref rest @ ..] => python::with_pytorch("training/train.py", rest, &users_folder),
        ["convert-rave", ref rest @ ..] => {
            python::with_pytorch("training/convert_rave.py", rest, &users_folder)
        }
        ["python", ref rest @ ..] => run(python::command()?.args(rest)),
        _ => bail!(USAGE),
    }
}

/// The checkout. Cargo tells it at run time, which stays right if the checkout moves.
fn root() -> PathBuf {
    let manifest = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&manifest).parent().map(PathBuf::from).unwrap_or_default()
}

fn target_folder() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// An executable of the release build.
fn built(name: &str) -> PathBuf {
    Target::Host.program(name)
}

fn run(command: &mut Command) -> Result<()> {
    let words: Vec<_> = std::iter::once(command.get_program())
        .chain(command.get_args())
        .map(|word| word.to_string_lossy())
        .collect();
    let line = words.join(" ");
    let status = command.status().with_context(|| format!("cannot run `{line}`"))?;
    ensure!(status.success(), "`{line}` failed");
    Ok(())
}

fn cargo_command(arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    forget_own_package(&mut command);
    command.args(arguments.split(' ')).env("CARGO_TARGET_DIR", target_folder());
    command
}

/// Removes the variables that describe xtask itself. Build scripts that watch them would run again for nothing.
fn forget_own_package(command: &mut Command) {
    for (name, _) in std::env::vars_os()
        .filter(|(name, _)| name.to_string_lossy().starts_with("CARGO_PKG_") || name == "CARGO_MANIFEST_DIR")
    {
        command.env_remove(name);
    }
}

fn cargo(arguments: &str) -> Result<()> {
    run(&mut cargo_command(arguments))
}

/// Every build names the same crates, so that their dependencies are compiled once.
const SUITE: &str = "--release --locked --workspace --exclude xtask";

const PROGRAMS: [&str; 2] = ["rustle", "rustle-standalone"];

/// Keeps other tasks that install things waiting until it is dropped.
fn lock(name: &str) -> Result<std::fs::File> {
    std::fs::create_dir_all(target_folder())?;
    let file = std::fs::File::create(target_folder().join(name).with_extension("lock"))?;
    file.lock()?;
    Ok(file)
}

fn build() -> Result<()> {
    packages::ensure(packages::TO_BUILD)?;
    cargo(&format!("build {SUITE} --lib --bin rustle --bin rustle-standalone --bin demo --bin reopen"))
}

fn build_command_line() -> Result<()> {
    packages::ensure(packages::TO_BUILD)?;
    cargo(&format!("build {SUITE} --bin rustle"))
}

fn test() -> Result<()> {
    packages::ensure(packages::TO_BUILD)?;
    let mut python = std::thread::scope(|scope| {
        let tools = scope.spawn(|| {
            packages::ensure(
                &[packages::TO_TEST, packages::QEMU, packages::DESKTOP, packages::BROWSER].concat(),
            )
            .and_then(|()| python::command())
        });
        bundle::run(Target::Host).and(tools.join().expect("installing does not panic"))
    })?;
    package::archive(Target::Host)?;
    library::examples()?;
    cargo(&format!("test {SUITE} --no-fail-fast"))?;
    run(python.args(["-m", "pytest", "--numprocesses", "2", "tests/python", "-m", "not daw"]))?;
    run(python::command()?.args(["-m", "pytest", "--numprocesses", "2", "tests/python", "-m", "daw"]))
}

fn soak() -> Result<()> {
    packages::ensure(packages::DESKTOP)?;
    bundle::run(Target::Host)?;
    run(cargo_command(&format!("test {SUITE} --test conformance")).env("RUSTLE_THOROUGH", "1"))
}

fn bench(only: &[&str]) -> Result<()> {
    build()?;
    cargo(&format!("build {SUITE} --bin bench"))?;
    let mut bench = Command::new(built("bench"));
    if matches!(only, ["game" | "all"]) {
        bench.env("RUSTLE_SMALL_LIBRARY", library::build_small()?);
    }
    run(bench.args(only).env("RUSTLE_PYTHON", python::command()?.get_program()))
}

fn screenshots() -> Result<()> {
    packages::ensure(packages::DESKTOP)?;
    build()?;
    run(python::command()?.arg("tools/screenshots.py"))
}

fn lint() -> Result<()> {
    packages::ensure(packages::TO_BUILD)?;
    cargo("fmt --all --check")?;
    library::check_header()?;
    cargo("clippy --locked --workspace --all-targets -- --deny warnings")?;
    ["-m ruff check", "-m ruff format --check", "-m mypy"]
        .iter()
        .try_for_each(|tool| run(python::command()?.args(tool.split(' '))))
}
