//! `rustle render`.

use crate::cues::Reading;
use crate::takes::Batch;
use crate::{bake, progress, settings};
use anyhow::{Context, Result, ensure};
use rustle::{Listed, Visitor};
use rustle_core::cues::Sheet;
use rustle_core::disk::is_preset_or_model;
use rustle_core::offline::{MAX_SECONDS, Performer, Score};
use rustle_core::script::Scriptable;
use rustle_core::{Input, Job, Lesson, MonoFold, Preset, Take, Values, Voice, intake, param};
use rustle_files::curve::Curve;
use rustle_files::disk::Finished;
use rustle_files::timecode::Clock;
use rustle_files::ucs::Label;
use rustle_files::wav_writer::Depth;
use rustle_files::{Audio, audio, disk, midi, notes};
use rustle_shell::cues::{character, note_unknown_surfaces};
use rustle_shell::export::{self, Channels, Describer, Format, Level};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, clap::Args)]
pub struct Options {
    /// Recordings, a model, or a character's animation. For Motion, also folders and meshes
    #[arg(value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// A .wav file, or a folder with --takes
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Start from a factory preset, a user preset, a preset file or a WAV file that Rustle rendered
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Set parameters, as `rustle params` lists them
    #[arg(long, value_name = "PARAM=VALUE")]
    set: Vec<String>,
    /// Move a parameter along rows of seconds and value
    #[arg(long, value_name = "PARAM=CURVE.csv")]
    automate: Vec<String>,
    /// Take a step's force from rows of seconds and value, or from a force plate's export
    #[arg(long, value_name = "FILE")]
    curve: Option<PathBuf>,
    /// Play in the room of this impulse response
    #[arg(long, value_name = "AUDIO")]
    room: Option<PathBuf>,
    /// Play this file instead of note 60 at velocity 100
    #[arg(long, value_name = "FILE.mid")]
    midi: Option<PathBuf>,
    /// Play a one-shot at each cue of a table, a MIDI file, a guide recording or a character's animation
    #[arg(long, value_name = "FILE", conflicts_with_all = ["midi", "looped"])]
    cues: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// The tempo that Sync follows, until a MIDI file sets another
    #[arg(long, value_name = "BPM", default_value_t = 120.0, value_parser = tempo, allow_negative_numbers = true)]
    tempo: f64,
    /// Send this recording to an effect's input, or to an instrument's sidechain
    #[arg(long, value_name = "AUDIO")]
    input: Option<PathBuf>,
    /// Send this recording to an effect's sidechain
    #[arg(long, value_name = "AUDIO")]
    sidechain: Option<PathBuf>,
    /// Fit the input's settings to the whole file, as the editor's Calibrate does
    #[arg(long)]
    calibrate: bool,
    /// Train on the recordings for at most this long, where the instrument needs to [default: 60]
    #[arg(long, value_name = "BUDGET", value_parser = seconds, allow_negative_numbers = true)]
    learn_seconds: Option<f64>,
    /// Hold the note for this long, and end the file there
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Write this many numbered takes into the folder OUT
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000), allow_negative_numbers = true)]
    takes: Option<u32>,
    /// Let takes replace files of the same names. Otherwise they are numbered on from those
    #[arg(long)]
    overwrite: bool,
    /// Choose other takes; the last six digits count
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<u64>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    rate: u32,
    /// The sample format
    #[arg(long, value_name = "16|24|32f", default_value = "24")]
    bits: Depth,
    /// Mono, stereo, or all of a surround or ambisonic sound's channels
    #[arg(long, value_name = "1|2|all", default_value = "all", value_parser = channels)]
    channels: Channels,
    /// Make a seamless loop, as long as the note is held
    #[arg(long = "loop", conflicts_with_all = ["midi", "input"])]
    looped: bool,
    /// Normalise each file to this peak
    #[arg(long, value_name = "DBFS", value_parser = level, allow_negative_numbers = true)]
    peak: Option<f32>,
    /// Normalise each file to this integrated loudness
    #[arg(long, value_name = "LUFS", value_parser = level, allow_negative_numbers = true, conflicts_with = "peak")]
    loudness: Option<f32>,
    /// The UCS category, such as METLImpt [default: guessed from the sound's name]
    #[arg(long, value_name = "CATID")]
    category: Option<String>,
    /// The UCS FXName [default: the sound's name]
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// The UCS CreatorID [default: Rustle]
    #[arg(long, value_name = "TEXT")]
    creator: Option<String>,
    /// The UCS SourceID: the show or library [default: the instrument]
    #[arg(long, value_name = "TEXT")]
    source_id: Option<String>,
    /// The description in bext and iXML
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// Also write the sources and settings as a preset file
    #[arg(long, value_name = "FILE")]
    save_preset: Option<PathBuf>,
}

pub fn seconds(text: &str) -> Result<f64> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=MAX_SECONDS).contains(seconds));
    seconds.with_context(|| format!("expected 0.001 to {MAX_SECONDS} seconds"))
}

fn channels(text: &str) -> Result<Channels> {
    let choices = [("1", Channels::Mono), ("2", Channels::Stereo), ("all", Channels::All)];
    choices
        .iter()
        .find(|choice| choice.0.eq_ignore_ascii_case(text))
        .map(|choice| choice.1)
        .context("expected 1, 2 or all")
}

fn tempo(text: &str) -> Result<f64> {
    text.parse().ok().filter(|tempo| (1.0..=1000.0).contains(tempo)).context("expected 1 to 1000")
}

fn level(text: &str) -> Result<f32> {
    text.parse().ok().filter(|db| (-70.0..=0.0).contains(db)).context("expected -70 to 0")
}

pub fn refuse_overwriting(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let clash = output.canonicalize().is_ok_and(|output| {
        inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output))
    });
    ensure!(!clash, "{}: this is also an input, and would be overwritten", output.display());
    Ok(())
}

fn read_input(path: &Path, rate: u32) -> Result<Arc<Audio>> {
    let (audio, layout) = disk::about(path, || audio::read_tracks(path, f64::INFINITY, &|| Ok(())))?;
    intake::input(audio, layout).resampled(rate).map(Arc::new)
}

fn calibrated<I: Scriptable>(
    mut values: Values,
    sound: &I::Sound,
    score: &Score,
    rate: u32,
) -> Result<Values> {
    let [main, sidechain] = &[&score.input, &score.sidechain]
        .map(|audio| audio.as_deref().map(MonoFold::all).unwrap_or_default());
    for (id, value) in I::ABILITIES.fit_to_input(sound, &values, Input { main, sidechain }, rate)? {
        let (index, param) = param::find::<I>(id)?;
        values.0[index] = param.snap(value.into());
    }
    Ok(values)
}

impl Visitor for &Options {
    type Output = Result<()>;

    fn visit<I: Listed>(self) -> Result<()> {
        run::<I>(self)
    }
}

fn run<I: Listed>(options: &Options) -> Result<()> {
    let options = options.clone().with_loose_pairs().with_characters_sorted::<I>()?;
    progress::watch("Rendering", |job| {
        let is_wav =
            options.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
        ensure!(
            is_wav || options.takes.is_some(),
            "{}: OUT must end in .wav, or be a folder with --takes",
            options.output.display()
        );
        ensure!(I::LOOPS || !options.looped, "--loop: {} does not make loops", I::ID);
        ensure!(
            I::EFFECT || options.sidechain.is_none(),
            "--sidechain: {} has one input, which --input feeds",
            I::ID
        );
        let sheet = Arc::new(options.sheet::<I>(&job.part(0.0, 0.0))?);
        let cues = Some(&sheet).filter(|sheet| !sheet.is_empty());
        let clock = cues.map_or(sheet.clock, |cues| cues.clock_of_render());
        // A timeline that has no start begins on the hour of whatever timecode is typed.
        let typed_clock = Clock { start_s: sheet.clock.start_s.and(clock.start_s), ..clock };
        let Preset { values, patch, take, .. } = options.settings::<I>(typed_clock, job)?;
        let first = take.unwrap_or_default();
        let score = options.scores::<I>(&values, &first, cues.is_some(), typed_clock)?;
        let loaded = bake::sound_of(&patch, options.document().map(PathBuf::as_path), &job.part(0.0, 0.5))?;
        ensure!(loaded.shortfall.is_none(), loaded.shortfall.clone().unwrap_or_default());
        let mut values = values;
        if options.calibrate {
            values =
                calibrated::<I>(values, &loaded.sound, &score(0).0, options.rate).context("--calibrate")?;
            values = settings::apply::<I>(values, &mut (*loaded.patch).clone(), &options.set, typed_clock)?;
        }
        ensure!(loaded.lacks(&values).is_none(), loaded.lacks(&values).unwrap_or_default());
        let performer = Performer::<I> { loaded, values, rate: options.rate };
        let format = options.format();
        let describer = Describer::new(&format.label, &performer.loaded.patch, &values);
        let describer = match cues {
            Some(cues) => describer.of_cues(cues, options.rate),
            None => describer.starting_at(clock, options.rate),
        };

        let count = options.takes.unwrap_or(1) as usize;
        let inputs: Vec<PathBuf> = options
            .sources
            .iter()
            .chain(&options.input)
            .chain(&options.sidechain)
            .chain(&options.room)
            .chain(&options.cues)
            .cloned()
            .collect();
        let batch = options.takes.map(|_| Batch::new(&options.output, &describer.label, count));
        let numbers_on = batch.as_ref().filter(|_| !options.overwrite);
        let mut renders = Vec::new();
        let mut digests = HashSet::new();
        for index in 0..count {
            let path = batch.as_ref().map_or_else(|| options.output.clone(), |batch| batch.path(index + 1));
            // A take that will be numbered on is only drafted here, and must not care what has that name.
            let path = if numbers_on.is_some() { Batch::draft_path(&path) } else { path };
            refuse_overwriting(&path, &inputs)?;
            let (score, take) = score(index as u64);
            let (rendered, digest) = export::render_with_digest(
                &performer,
                &score,
                cues,
                &format,
                describer.metadata(&take),
                &path,
                &job.part(0.5, 1.0).step(index, count),
            )?;
            renders.push(rendered);
            digests.insert(digest);
        }
        if let Some(path) = &options.save_preset {
            ensure!(*path != options.output, "--save-preset: {} is OUT too", path.display());
            Preset::new(values, performer.loaded.patch.clone()).write_with(&sheet.without_origin(), path)?;
        }
        let held_back = renders.iter().filter(|render| render.held_back).count();
        let files: Vec<_> = renders.into_iter().map(|render| render.file).collect();
        let first_number = match numbers_on {
            Some(batch) => batch.commit(files)?,
            None => files.into_iter().try_for_each(Finished::commit).map(|()| 1)?,
        };
        I::ABILITIES.advice(&performer.loaded.sound).into_iter().for_each(notes::say);
        if held_back > 0 {
            let ceiling_db = export::CEILING_DB;
            notes::say(format!(
                "--loudness would clip {held_back} of the files, so they peak at {ceiling_db} dBFS instead"
            ));
        }
        if digests.len() < count {
            let repeats = count - digests.len();
            notes::say(format!(
                "{repeats} of the {count} takes repeat another exactly, since these settings allow no more"
            ));
        }
        if first_number > 1 {
            notes::say(format!(
                "the folder has other takes of this name, so these are numbered from {first_number}; --overwrite replaces them instead"
            ));
        }
        Ok(())
    })
}

impl Options {
    /// In `--set size=150 decay=50`, the second pair arrives among the sources.
    fn with_loose_pairs(mut self) -> Self {
        let is_pair =
            |source: &mut PathBuf| !source.exists() && source.to_str().is_some_and(|text| text.contains('='));
        let flags_given = !(self.set.is_empty() && self.automate.is_empty());
        for pair in self.sources.extract_if(.., |source| flags_given && is_pair(source)) {
            let pair = pair.to_string_lossy().into_owned();
            let names_file = pair.split_once('=').is_some_and(|(_, value)| Path::new(value).is_file());
            if names_file && !self.automate.is_empty() { &mut self.automate } else { &mut self.set }
                .push(pair);
        }
        self
    }

    /// A character among the sources is a list of cues, unless the instrument plays animations itself.
    fn with_characters_sorted<I: Scriptable>(mut self) -> Result<Self> {
        self.reading.refuse_idle_flags(self.sources.iter().chain(&self.cues))?;
        if !I::OTHER_SOURCES.is_empty() {
            self.sources = self.sources.iter().map(|path| self.reading.clip_of(path)).collect();
        } else if I::Voice::PLAYS_CUES {
            for path in self.sources.extract_if(.., |path| character::is_character(path)) {
                let is_alone = self.cues.is_none() && self.midi.is_none();
                ensure!(
                    is_alone,
                    "{}: a render plays one animation, list of cues or MIDI file",
                    path.display()
                );
                self.cues = Some(path);
            }
        }
        ensure!(
            I::Voice::PLAYS_CUES || self.cues.is_none(),
            "--cues: {} has no one-shots for cues to play",
            I::ID
        );
        Ok(self)
    }

    /// The preset file, model or render that it starts from, if it is one of those.
    fn document(&self) -> Option<&PathBuf> {
        let named = self.preset.iter().filter(|path| path.is_file());
        named.chain(self.sources.iter().filter(|path| is_preset_or_model(path))).next()
    }

    /// Cues come from `--cues`, and from a preset file or a render that has some.
    fn sheet<I: Scriptable>(&self, job: &Job) -> Result<Sheet> {
        let document = self.document();
        let stored = document.filter(|_| self.midi.is_none() && !self.looped).map(|path| Sheet::read(path));
        // What is wrong with a document as a whole is said when it is opened.
        let stored = match stored {
            Some(Err(error)) if document.is_some_and(|path| Preset::<I>::read(path).is_ok()) => {
                return Err(error);
            }
            other => other.and_then(Result::ok).unwrap_or_default(),
        };
        let sheet = self.reading.sheet(stored, self.cues.as_deref(), self.seconds, job)?;
        note_unknown_surfaces::<I>(&sheet);
        Ok(sheet)
    }

    fn format(&self) -> Format {
        let [cat_id, fx_name, creator_id, source_id, description] =
            [&self.category, &self.name, &self.creator, &self.source_id, &self.description]
                .map(|text| text.clone().unwrap_or_default());
        Format {
            depth: self.bits,
            channels: self.channels,
            level: self
                .peak
                .map(Level::PeakDb)
                .or(self.loudness.map(Level::LoudnessLufs))
                .unwrap_or_default(),
            label: Label { cat_id, fx_name, creator_id, source_id, description },
        }
    }

    /// A model among the sources brings its parameters, unless a preset is named too.
    fn settings<I: Scriptable>(&self, clock: Clock, job: &Job) -> Result<Preset<I>> {
        let named = self.preset.as_deref().map(Preset::<I>::find).transpose().context("--preset")?;
        let loaded =
            (!self.sources.is_empty()).then(|| Preset::<I>::from_files(&self.sources, job)).transpose()?;
        let mut preset = match (named, loaded) {
            (Some(named), Some(loaded)) => {
                let mut patch = (*loaded.patch).clone().after(&named.patch);
                // A preset lends its settings, and not what was drawn for its own sound.
                if I::ABILITIES.patch_settings.is_empty() {
                    patch.data = loaded.patch.data.clone();
                }
                Preset { patch: Arc::new(patch), ..named }
            }
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => Preset::initial()?,
        };
        if let Some(path) = &self.curve {
            I::set_curve(Arc::make_mut(&mut preset.patch), path).context("--curve")?;
        }
        if let Some(path) = &self.room {
            preset.patch = Arc::new(Arc::unwrap_or_clone(preset.patch).with_room(path).context("--room")?);
            preset.values = preset.values.with::<I>(&[("room", "own")])?;
        }
        let has_recording = self.sources.iter().any(|path| !is_preset_or_model(path));
        if let Some(budget_s) = self.learn_seconds.filter(|_| I::TRAINS && has_recording) {
            Arc::make_mut(&mut preset.patch).lesson = Some(Lesson::new(budget_s));
        }
        let mut values = preset.values.with::<I>(match (&self.input, &self.sidechain) {
            (Some(_), _) => I::INPUT_IMPLIES,
            (None, Some(_)) => I::SIDECHAIN_IMPLIES,
            (None, None) => &[],
        })?;
        values = settings::apply_with_implied::<I>(
            values,
            Arc::make_mut(&mut preset.patch),
            &self.set,
            &self.automate,
            clock,
        )?;
        if let Some(seed) = self.seed {
            values.0[param::seed::<I>()] = (seed % 1_000_000) as f32;
        }
        Ok(Preset { values, ..preset })
    }

    /// Reads the curves, the MIDI file and the input, and returns what to play as each take from `first` on.
    fn scores<I: Scriptable>(
        &self,
        values: &Values,
        first: &Take,
        has_cues: bool,
        clock: Clock,
    ) -> Result<impl Fn(u64) -> (Score, Take)> {
        let curve = |flag: &String| {
            let (name, path) = flag.split_once('=').context("expected PARAM=CURVE.csv")?;
            let (index, param) = param::find::<I>(name)?;
            Ok((index, Curve::read_column(Path::new(path), param.id, clock, |cell| param.parse(cell))?))
        };
        let automation: Vec<_> =
            self.automate.iter().map(curve).collect::<Result<_>>().context("--automate")?;
        let read =
            |path: &Option<PathBuf>| path.as_deref().map(|path| read_input(path, self.rate)).transpose();
        let input = read(&self.input).context("--input")?;
        let sidechain = read(&self.sidechain).context("--sidechain")?;
        let heard = input.as_ref().or(sidechain.as_ref());
        let notes = self.midi.as_deref().map(midi::read_raw).transpose().context("--midi")?;
        let seconds = self.seconds.or(heard.map(|input| input.seconds()));
        if let Some(&(last_s, _)) = notes
            .iter()
            .flatten()
            .rfind(|(_, raw)| matches!(raw, midi::Raw::Channel(_)))
            .filter(|_| seconds.is_none())
        {
            ensure!(last_s < MAX_SECONDS, "--midi: the file lasts longer than the limit of {MAX_SECONDS} s");
        }
        let curves_end_s = automation.iter().map(|(_, curve)| curve.end_s()).fold(0.0, f64::max);
        let usual_s = if I::sustains(values) { I::HOLD_S } else { 0.0 };
        let hold_s = if curves_end_s > 0.0 { curves_end_s.min(MAX_SECONDS) } else { usual_s };
        let tempo = self.tempo;
        let (follows_input, rate) = (heard.is_some() && I::listens(values), self.rate);
        let first = Take {
            hold_s: seconds.or(first.hold_s).or(Some(hold_s)),
            looped: notes.is_none() && !has_cues && (self.looped || first.looped),
            ..first.clone()
        };
        Ok(move |index| {
            let take = first.after(index);
            let played = match &notes {
                Some(notes) => Score::raw_midi(notes, index, rate),
                None if follows_input || has_cues => {
                    Score { listening_take: take.moment, ..Score::default() }
                }
                None => Score::take::<I>(&take, hold_s),
            };
            (
                Score {
                    automation: automation.clone(),
                    tempos: [&[(0.0, tempo)], &played.tempos[..]].concat(),
                    input: input.clone(),
                    sidechain: sidechain.clone(),
                    seconds: seconds.or(played.seconds),
                    ..played
                },
                take,
            )
        })
    }
}
