//! `rustle render`.

use crate::{apply_settings, progress};
use anyhow::{Context, Result, ensure};
use rustle_files::curve::Curve;
use rustle_files::wav_writer::{Depth, WavWriter};
use rustle_files::{Audio, midi};
use rustle_shell::offline::{DEFAULT_HOLD_S, MAX_SECONDS, Performer, Score};
use rustle_shell::{Instrument, Job, Patch, Preset, Values, param};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Options {
    /// Recordings, or a model
    #[arg(value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// A .wav file, or a folder with --takes
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Start from a factory preset, a user preset or a preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Set parameters, as `rustle params` lists them
    #[arg(long, value_name = "PARAM=VALUE")]
    set: Vec<String>,
    /// Move a parameter along rows of seconds and value
    #[arg(long, value_name = "PARAM=CURVE.csv")]
    automate: Vec<String>,
    /// Play this file instead of note 60 at velocity 100
    #[arg(long, value_name = "FILE.mid")]
    midi: Option<PathBuf>,
    /// Send this recording to the sidechain
    #[arg(long, value_name = "AUDIO")]
    input: Option<PathBuf>,
    /// Hold the note for this long, and end the file there
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Write this many numbered takes into the folder OUT
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000), allow_negative_numbers = true)]
    takes: Option<u32>,
    /// Choose other takes; the last six digits count
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<u64>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    rate: u32,
    /// The sample format
    #[arg(long, value_name = "16|24|32f", default_value = "24")]
    bits: Depth,
    /// Also write the sources and settings as a preset file
    #[arg(long, value_name = "FILE")]
    save_preset: Option<PathBuf>,
}

pub fn seconds(text: &str) -> Result<f64> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=MAX_SECONDS).contains(seconds));
    seconds.with_context(|| format!("expected 0.001 to {MAX_SECONDS} seconds"))
}

pub fn refuse_overwriting<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let clash = output.canonicalize().is_ok_and(|output| {
        inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == output))
    });
    ensure!(!clash, "{}: this is also an input, and would be overwritten", output.display());
    Ok(())
}

pub fn run<I: Instrument>(options: &Options) -> Result<()> {
    progress::watch("Rendering", |job| {
        let is_wav =
            options.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
        ensure!(
            is_wav || options.takes.is_some(),
            "{}: OUT must end in .wav, or be a folder with --takes",
            options.output.display()
        );
        let (values, mut patch) = options.settings::<I>(job)?;
        let score = options.scores::<I>(&values)?;
        let performer =
            Performer::<I> { sound: Arc::new(patch.build(&job.part(0.0, 0.5))?), values, rate: options.rate };

        let count = options.takes.unwrap_or(1) as usize;
        let mut drafts = Vec::new();
        for take in 0..count {
            let path = match options.takes {
                Some(_) => options.output.join(format!(
                    "{}_{:02$}.wav",
                    I::ID,
                    take + 1,
                    count.to_string().len().max(2)
                )),
                None => options.output.clone(),
            };
            refuse_overwriting(&path, options.sources.iter().chain(&options.input))?;
            let mut writer = WavWriter::create(&path, options.rate, 2, options.bits, Vec::new())?;
            performer.stream(&score(take as u64), &job.part(0.5, 1.0).step(take, count), |block| {
                writer.write(&block)
            })?;
            drafts.push(writer.finish()?);
        }
        if let Some(path) = &options.save_preset {
            refuse_overwriting(path, options.sources.iter().chain(&options.input))?;
            Preset::new(values, patch).write(path)?;
        }
        drafts.into_iter().try_for_each(|draft| draft.commit())
    })
}

impl Options {
    /// A model among the sources brings its parameters, unless a preset is named too.
    fn settings<I: Instrument>(&self, job: &Job) -> Result<(Values, Patch<I>)> {
        let named = self.preset.as_deref().map(Preset::<I>::find).transpose().context("--preset")?;
        let loaded =
            (!self.sources.is_empty()).then(|| Preset::<I>::from_files(&self.sources, job)).transpose()?;
        let preset = match (named, loaded) {
            (Some(named), Some(loaded)) => Preset { values: named.values, ..loaded },
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => Preset::initial()?,
        };
        let mut values = preset.values.with::<I>(if self.input.is_some() { I::WITH_INPUT } else { &[] })?;
        values = apply_settings::<I>(values, &self.set)?;
        if let Some(seed) = self.seed {
            values.0[param::seed::<I>()] = (seed % 1_000_000) as f32;
        }
        Ok((values, Arc::unwrap_or_clone(preset.patch)))
    }

    /// Reads the curves, the MIDI file and the input, and returns the score of each take.
    fn scores<I: Instrument>(&self, values: &Values) -> Result<impl Fn(u64) -> Score> {
        let curve = |flag: &String| {
            let (name, path) = flag.split_once('=').context("expected PARAM=CURVE.csv")?;
            let (index, param) = param::find::<I>(name)?;
            Ok((index, Curve::read(Path::new(path), |cell| param.parse(cell))?))
        };
        let automation: Vec<_> =
            self.automate.iter().map(curve).collect::<Result<_>>().context("--automate")?;
        let input = self
            .input
            .as_deref()
            .map(|path| Audio::read(path)?.resampled(self.rate))
            .transpose()
            .context("--input")?
            .map(Arc::new);
        let notes = self.midi.as_deref().map(midi::read).transpose().context("--midi")?;
        let seconds = self.seconds.or(input.as_ref().map(|input| input.seconds()));
        if let Some(last) = notes.iter().flatten().last().filter(|_| seconds.is_none()) {
            ensure!(
                last.time_s < MAX_SECONDS,
                "--midi: the file lasts longer than the limit of {MAX_SECONDS} s"
            );
        }
        let curves_end_s = automation.iter().map(|(_, curve)| curve.end_s()).fold(0.0, f64::max);
        let hold_s = seconds.unwrap_or(if curves_end_s > 0.0 { curves_end_s } else { DEFAULT_HOLD_S });
        let (follows_input, rate) = (input.is_some() && I::listens(values), self.rate);
        Ok(move |take| {
            let played = match &notes {
                Some(notes) => Score::midi(notes, take, rate),
                None if follows_input => Score::default(),
                None => Score::note(60, 100.0 / 127.0, take, hold_s),
            };
            Score { automation: automation.clone(), input: input.clone(), seconds, ..played }
        })
    }
}
