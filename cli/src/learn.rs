//! `rustle learn`.

use crate::{progress, settings};
use anyhow::{Context, Result, bail};
use rustle::{Listed, Visitor};
use rustle_core::disk::{refuse_other_than_model, write_tensors};
use rustle_core::script::Scriptable;
use rustle_core::{Lesson, Patch, Preset, Values};
use rustle_files::{curve::Curve, disk::Draft, text, timecode::Clock};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Options {
    /// Recordings, or folders of them
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// Train for at most this long [default: 60]. An instrument that does not train gives up then
    #[arg(long, value_name = "BUDGET", value_parser = crate::render::seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Learn with loudness, centroid, pitch, or a named curve of seconds and value; up to four [default: the first three]
    #[arg(long, value_name = "NAME[=CURVE.csv]")]
    control: Vec<String>,
    /// The model's name [default: the first recording's]
    #[arg(long)]
    name: Option<String>,
    /// Whose recordings these are
    #[arg(long, default_value = "", hide_default_value = true)]
    credits: String,
    /// Also write what the network learns from, for a trainer outside Rustle
    #[arg(long, value_name = "FILE")]
    material: Option<PathBuf>,
    /// Store a parameter with the model
    #[arg(long, value_name = "PARAM=VALUE")]
    set: Vec<String>,
}

impl Visitor for &Options {
    type Output = Result<()>;

    fn visit<I: Listed>(self) -> Result<()> {
        run::<I>(self)
    }
}

fn run<I: Scriptable>(options: &Options) -> Result<()> {
    let defaults = Values::defaults::<I>().with::<I>(I::WITH_RECORDINGS)?;
    let mut blank = Patch::default();
    let values =
        settings::apply_with_implied::<I>(defaults, &mut blank, &options.set, &[], Clock::default())?;
    let controls: Vec<_> =
        options.control.iter().map(|flag| control(flag)).collect::<Result<_>>().context("--control")?;
    if I::TRAINS {
        // Better to find out now than after the training.
        refuse_other_than_model(&options.output)?;
        Draft::new(&options.output)?;
    }
    progress::watch("Learning", |job| {
        let started = std::time::Instant::now();
        let budget = options.seconds.filter(|_| !I::TRAINS).map(Duration::from_secs_f64);
        if let Some(budget) = budget {
            let job = job.clone();
            std::thread::spawn(move || {
                std::thread::sleep(budget);
                job.cancel();
            });
        }
        let learn = || {
            let mut patch = I::study(blank, &options.sources, job)?;
            if !controls.is_empty() {
                I::ABILITIES.choose_controls(&mut patch, controls).context("--control")?;
            }
            patch.lesson = options.seconds.filter(|_| I::TRAINS).map(Lesson::new);
            I::learn(&mut patch, job).map(|()| patch)
        };
        let mut patch = match (learn(), budget) {
            (Err(_), Some(budget)) if started.elapsed() >= budget => {
                bail!("--seconds: learning needs more than {budget:?}")
            }
            (result, _) => result?,
        };
        options
            .material
            .iter()
            .try_for_each(|path| write_tensors(I::ABILITIES.training_data(&patch, job)?, path))
            .context("--material")?;
        patch.name = options.name.clone().unwrap_or(patch.name);
        patch.credits += &options.credits;
        let preset = Preset::new(values, patch);
        if I::TRAINS { preset.write_model(&options.output) } else { preset.write(&options.output) }
    })
}

fn control(flag: &str) -> Result<(String, Option<Curve>)> {
    let Some((name, path)) = flag.split_once('=') else { return Ok((flag.to_owned(), None)) };
    Ok((name.to_owned(), Some(Curve::read_column(path.as_ref(), name, Clock::default(), text::finite)?)))
}
