//! The `rustle` command.

mod bake;
mod cues;
mod inspect;
mod learn;
mod listen;
mod listing;
mod progress;
mod render;
mod settings;
mod takes;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Parser, Subcommand};
use rustle::Kind;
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
        #[arg(ignore_case = true, value_parser = instrument())]
        instrument: Kind,
        #[command(flatten)]
        options: Box<render::Options>,
    },
    /// List the footfalls in an animation, or the cues in any other file
    Cues(cues::Options),
    /// Fit a model to recordings
    Learn {
        #[arg(ignore_case = true, value_parser = instrument())]
        instrument: Kind,
        #[command(flatten)]
        options: learn::Options,
    },
    /// Make a preset's sound ahead of time, so that a game opens it at once
    Bake(bake::Options),
    /// Make a blind listening test of real against synthetic sounds, or score its answers
    Listen(listen::Options),
    /// List the instruments
    Instruments {
        /// Print JSON, with their factory presets
        #[arg(long)]
        json: bool,
    },
    /// List an instrument's parameters
    Params {
        #[arg(ignore_case = true, value_parser = instrument())]
        instrument: Kind,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List an instrument's presets, one name a line
    Presets {
        #[arg(ignore_case = true, value_parser = instrument())]
        instrument: Kind,
        /// Also write each factory preset into this folder, as a file
        #[arg(long, value_name = "FOLDER")]
        export: Option<PathBuf>,
    },
    /// Describe an audio file, preset or model
    Inspect {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

fn instrument() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::all().map(Kind::id))
        .try_map(|id| Kind::find(&id).ok_or("there is no such instrument"))
}

/// Returns what to print.
fn run(command: &Command) -> Result<String> {
    match command {
        Command::Render { instrument, options } => instrument.visit(&**options).map(|()| String::new()),
        Command::Cues(options) => cues::run(options).map(|()| String::new()),
        Command::Learn { instrument, options } => instrument.visit(options).map(|()| String::new()),
        Command::Params { instrument, json } => Ok(instrument.visit(listing::Params { as_json: *json })),
        Command::Bake(options) => bake::run(options).map(|()| String::new()),
        Command::Listen(options) => listen::run(options),
        Command::Instruments { json } => Ok(listing::instruments(*json)),
        Command::Presets { instrument, export } => {
            instrument.visit(listing::Presets { export: export.as_deref() })
        }
        Command::Inspect { file, json } => inspect::run(file, *json),
    }
}

fn fail(message: &str, code: u8) -> ExitCode {
    eprintln!("rustle: {}", message.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    ExitCode::from(code)
}

fn main() -> ExitCode {
    // Windows' shells leave `*.wav` for the program to expand.
    let arguments = match Arguments::try_parse_from(wild::args_os()) {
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
    let (result, notes) = rustle_files::notes::gather(|| rustle_core::Job::guard(|| run(&arguments.command)));
    // A failure is one line.
    for note in notes.iter().filter(|_| result.is_ok()) {
        eprintln!("rustle: note: {}", note.replace(char::is_control, " "));
    }
    match result.map(|text| std::io::stdout().write_all(text.as_bytes())) {
        Err(error) => fail(&format!("{error:#}"), 1),
        Ok(Err(error)) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            fail(&format!("cannot print: {error}"), 1)
        }
        Ok(_) => ExitCode::SUCCESS,
    }
}
