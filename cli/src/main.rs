//! The `rustle` command.

mod inspect;
mod learn;
mod listing;
mod progress;
mod render;
mod takes;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{Parser, Subcommand, ValueEnum};
use rustle_shell::Instrument;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

/// Turns recordings into instruments that never repeat themselves.
#[derive(Parser)]
#[command(name = "rustle", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Play an instrument into WAV files
    Render {
        #[arg(ignore_case = true)]
        instrument: Id,
        #[command(flatten)]
        options: Box<render::Options>,
    },
    /// Fit a model to recordings
    Learn {
        #[arg(ignore_case = true)]
        instrument: Id,
        #[command(flatten)]
        options: learn::Options,
    },
    /// List an instrument's parameters
    Params {
        #[arg(ignore_case = true)]
        instrument: Id,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List an instrument's presets, one name a line
    Presets {
        #[arg(ignore_case = true)]
        instrument: Id,
    },
    /// Describe an audio file, preset or model
    Inspect {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Id {
    Impact,
    Texture,
    Transfer,
    Steps,
    Knock,
    Morph,
    Takes,
    Motion,
    Elements,
}

/// Calls a function that is generic over [`Instrument`] with the one that an [`Id`] names.
#[macro_export]
macro_rules! with_instrument {
    ($id:expr, $($function:ident)::+($($argument:expr),*)) => {
        match $id {
            $crate::Id::Impact => $($function)::+::<rustle_impact::Impact>($($argument),*),
            $crate::Id::Texture => $($function)::+::<rustle_texture::Texture>($($argument),*),
            $crate::Id::Steps => $($function)::+::<rustle_steps::Steps>($($argument),*),
            $crate::Id::Knock => $($function)::+::<rustle_knock::Knock>($($argument),*),
            $crate::Id::Morph => $($function)::+::<rustle_morph::Morph>($($argument),*),
            $crate::Id::Takes => $($function)::+::<rustle_takes::Takes>($($argument),*),
            $crate::Id::Motion => $($function)::+::<rustle_motion::Motion>($($argument),*),
            $crate::Id::Elements => $($function)::+::<rustle_elements::Elements>($($argument),*),
            $crate::Id::Transfer => $($function)::+::<rustle_transfer::Transfer>($($argument),*),
        }
    };
}

/// Returns what to print.
fn run(command: Command) -> Result<String> {
    match command {
        Command::Render { instrument, options } => {
            with_instrument!(instrument, render::run(&options)).map(|()| String::new())
        }
        Command::Learn { instrument, options } => {
            with_instrument!(instrument, learn::run(&options)).map(|()| String::new())
        }
        Command::Params { instrument, json } => Ok(with_instrument!(instrument, listing::params(json))),
        Command::Presets { instrument } => Ok(with_instrument!(instrument, listing::presets())),
        Command::Inspect { file, json } => inspect::run(&file, json),
    }
}

/// Applies `--set` flags, over what follows from setting or automating those parameters.
fn apply_flags<I: Instrument>(
    values: rustle_shell::Values,
    patch: &mut rustle_shell::Patch<I>,
    settings: &[String],
    automated: &[String],
) -> Result<rustle_shell::Values> {
    let plain = apply_settings(values, patch, settings)?;
    if !I::implies(patch) {
        return Ok(plain);
    }
    let named = settings
        .iter()
        .chain(automated)
        .filter_map(|flag| rustle_shell::param::find::<I>(flag.split('=').next()?).ok());
    let implied = named.flat_map(|(_, param)| I::IMPLIED.iter().filter(move |(id, _)| *id == param.id));
    apply_settings(
        values.with::<I>(&implied.map(|(_, setting)| *setting).collect::<Vec<_>>())?,
        patch,
        settings,
    )
}

/// Applies `--set` flags.
fn apply_settings<I: Instrument>(
    mut values: rustle_shell::Values,
    patch: &mut rustle_shell::Patch<I>,
    settings: &[String],
) -> Result<rustle_shell::Values> {
    use anyhow::Context;
    for setting in settings {
        let mut apply = || {
            let (name, typed) = setting.split_once('=').context("expected PARAM=VALUE")?;
            if let Some((index, setting)) = rustle_shell::param::find_setting::<I>(name) {
                return setting.parse(typed).map(|value| I::set(patch, index, value));
            }
            let (index, param) = rustle_shell::param::find::<I>(name)?;
            values.0[index] =
                I::named_value(patch, param.id, typed).map_or_else(|| param.parse(typed), Ok)?;
            anyhow::Ok(())
        };
        apply().with_context(|| format!("--set {setting}"))?;
    }
    Ok(values)
}

fn fail(message: &str, code: u8) -> ExitCode {
    eprintln!("rustle: {}", message.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    ExitCode::from(code)
}

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error)
            if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => {
            return fail(
                error.to_string().split("\n\n").next().unwrap_or_default().trim_start_matches("error: "),
                2,
            );
        }
    };
    // Panics are caught and reported as errors, on one line.
    std::panic::set_hook(Box::new(|_| {}));
    match rustle_shell::Job::guard(|| run(arguments.command))
        .map(|text| std::io::stdout().write_all(text.as_bytes()))
    {
        Err(error) => fail(&format!("{error:#}"), 1),
        Ok(Err(error)) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            fail(&format!("cannot print: {error}"), 1)
        }
        Ok(_) => ExitCode::SUCCESS,
    }
}
