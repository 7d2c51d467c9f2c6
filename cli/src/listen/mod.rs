//! `rustle listen`: a blind test of real against synthetic sounds, as in Barahona-Ríos's thesis, and its scoring.

mod answers;
mod clips;
mod page;
mod report;
mod statistics;

use crate::progress;
use anyhow::{Context, Result, bail, ensure};
use rustle_files::disk;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// A folder of real sounds, and then one of synthetic sounds. With --score, the listeners' CSV files or their folder
    #[arg(value_name = "REAL SYNTHETIC | CSV", required = true)]
    paths: Vec<PathBuf>,
    /// The page, which ends in .html
    #[arg(short, long, value_name = "OUT", conflicts_with = "score")]
    output: Option<PathBuf>,
    /// The most sounds to take from each folder
    #[arg(long, value_name = "N", default_value_t = 25, value_parser = clap::value_parser!(u32).range(1..=200), conflicts_with = "score")]
    each: u32,
    /// Play no more than this of any sound
    #[arg(long, value_name = "S", default_value_t = 10.0, value_parser = seconds, conflicts_with = "score")]
    seconds: f64,
    /// Add a plain beep. A listener who calls it real is left out of the score
    #[arg(long, conflicts_with = "score")]
    acid_test: bool,
    /// Choose other sounds from a folder that has more than are needed
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "score")]
    seed: u64,
    /// Pool the answers that listeners saved
    #[arg(long)]
    score: bool,
    /// With --score, print JSON
    #[arg(long, requires = "score", conflicts_with = "output")]
    json: bool,
}

fn seconds(text: &str) -> Result<f64> {
    text.parse().ok().filter(|seconds| (0.1..=60.0).contains(seconds)).context("expected 0.1 to 60 seconds")
}

/// What a sound is, or what a listener takes it for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Real,
    Synthetic,
    /// The beep that shows whether a listener is attending.
    Acid,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Real => "real",
            Self::Synthetic => "synthetic",
            Self::Acid => "acid",
        }
    }
}

/// Returns what to print.
pub fn run(options: &Options) -> Result<String> {
    if options.score {
        let report = report::Report::of(answers::read(&options.paths)?)?;
        return Ok(if options.json { format!("{:#}\n", report.to_json()) } else { report.to_text() });
    }
    let [real, synthetic] = &options.paths[..] else {
        bail!("name a folder of real sounds and one of synthetic sounds, or give --score")
    };
    let output = options.output.as_ref().context("name the page to write, as in -o test.html")?;
    ensure!(disk::has_extension(output, &["html", "htm"]), "{}: OUT must end in .html", output.display());
    let clips = progress::watch("Reading", |job| clips::prepare([real, synthetic], options, job))?;
    disk::write(output, page::html(&clips).as_bytes())?;
    Ok(String::new())
}
