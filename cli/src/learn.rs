//! `rustle learn`.

use crate::{apply_settings, progress};
use anyhow::{Result, bail};
use rustle_shell::{Instrument, Patch, Preset, Values};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Options {
    /// Recordings
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// Give up after this long
    #[arg(long, value_name = "BUDGET", value_parser = crate::render::seconds)]
    seconds: Option<f64>,
    /// The model's name [default: the first recording's]
    #[arg(long)]
    name: Option<String>,
    /// Whose recordings these are
    #[arg(long, default_value = "", hide_default_value = true)]
    credits: String,
    /// Store a parameter with the model
    #[arg(long, value_name = "PARAM=VALUE")]
    set: Vec<String>,
}

pub fn run<I: Instrument>(options: &Options) -> Result<()> {
    let values = apply_settings::<I>(Values::defaults::<I>(), &options.set)?;
    progress::watch("Learning", |job| {
        let started = std::time::Instant::now();
        let budget = options.seconds.map(Duration::from_secs_f64);
        if let Some(budget) = budget {
            let job = job.clone();
            std::thread::spawn(move || {
                std::thread::sleep(budget);
                job.cancel();
            });
        }
        let learn = || {
            let mut patch = Patch::<I>::default().with_recordings(&options.sources, job)?;
            I::learn(&mut patch, job).map(|()| patch)
        };
        let mut patch = match (learn(), budget) {
            (Err(_), Some(budget)) if started.elapsed() >= budget => {
                bail!("--seconds: learning needs more than {budget:?}")
            }
            (result, _) => result?,
        };
        patch.name = options.name.clone().unwrap_or(patch.name);
        patch.credits += &options.credits;
        Preset::new(values, patch).write(&options.output)
    })
}
