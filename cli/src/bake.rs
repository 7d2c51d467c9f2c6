//! `rustle bake`, and playing what it wrote.

use crate::{progress, settings};
use anyhow::{Context, Result, bail, ensure};
use rustle::{Kind, Listed, Visitor};
use rustle_core::cues::Sheet;
use rustle_core::disk::{is_model, read_baked, read_card, read_document};
use rustle_core::{Job, Loaded, Patch, Preset, baked, preset};
use rustle_files::timecode::Clock;
use rustle_files::{disk, notes};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Options {
    /// A preset file, a model or a WAV file that Rustle rendered. Or an instrument, and then one of its presets
    #[arg(value_name = "FILE | INSTRUMENT PRESET", required = true, num_args = 1..=2)]
    preset: Vec<PathBuf>,
    /// The baked preset
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Set parameters, as `rustle params` lists them
    #[arg(long, value_name = "PARAM=VALUE")]
    set: Vec<String>,
}

fn kind_of(path: &Path) -> Result<Kind> {
    disk::about(path, || {
        let id = if is_model(path) {
            read_card(path)?.kind
        } else {
            preset::instrument_of(&read_document(path)?)?
        };
        Kind::find(&id).with_context(|| format!("it is for \"{id}\", which this Rustle does not have"))
    })
}

pub fn run(options: &Options) -> Result<()> {
    let head = disk::head(&options.output);
    ensure!(
        head.is_empty() || baked::is_one(&head),
        "{}: this is not a baked preset, and would be overwritten",
        options.output.display()
    );
    let (kind, preset) = match (Kind::find(&options.preset[0].to_string_lossy()), &options.preset[..]) {
        (Some(kind), [_, preset]) => (kind, Some(preset.as_path())),
        (Some(kind), [only]) if !only.is_file() => (kind, None),
        (_, [file]) => (kind_of(file)?, Some(file.as_path())),
        _ => bail!("name one preset file, or an instrument and one of its presets"),
    };
    kind.visit(Baking { preset, options })
}

struct Baking<'a> {
    /// Without one, what a new instance plays.
    preset: Option<&'a Path>,
    options: &'a Options,
}

impl Visitor for Baking<'_> {
    type Output = Result<()>;

    fn visit<I: Listed>(self) -> Result<()> {
        let Preset { mut patch, values, .. } = self.preset.map_or_else(Preset::<I>::initial, Preset::find)?;
        let values =
            settings::apply::<I>(values, Arc::make_mut(&mut patch), &self.options.set, Clock::default())?;
        let loaded = progress::watch("Baking", |job| sound_of(&patch, self.preset, job))?;
        ensure!(loaded.lacks(&values).is_none(), loaded.lacks(&values).unwrap_or_default());
        disk::write(&self.options.output, &baked::bake(&loaded, &values)?)?;
        if self.preset.is_some_and(|path| Sheet::read(path).is_ok_and(|cues| !cues.is_empty())) {
            notes::say("its cues are left out, since a game plays its own notes");
        }
        if I::surround(&loaded.sound).is_some() {
            notes::say("it is baked in stereo, as players give it");
        }
        Ok(())
    }
}

/// Builds the patch, unless `file` is that same patch, baked.
pub fn sound_of<I: Listed>(patch: &Arc<Patch<I>>, file: Option<&Path>, job: &Job) -> Result<Arc<Loaded<I>>> {
    let open = |path: &Path| read_baked(path)?.map(|bytes| baked::open::<I>(&bytes)).transpose();
    match file.map(|path| disk::about(path, || open(path))).transpose()?.flatten() {
        Some((loaded, _)) if loaded.patch == *patch => I::prepare(&loaded.sound, None).map(|()| loaded),
        _ => patch.build(job),
    }
}
