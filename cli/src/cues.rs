//! `rustle cues`, and the flags that it shares with `rustle render`.

use crate::progress;
use anyhow::{Context, Result, bail, ensure};
use rustle_core::Job;
use rustle_core::cues::{Cue, Sheet};
use rustle_files::timecode::{Clock, FrameRate, clock_time_s, is_timecode};
use rustle_files::{cues, disk, notes};
use rustle_shell::cues::{Found, Reader, character};
use std::path::{Path, PathBuf};

/// Without `--start`, a render of cues in timecode begins on their hour, unless that is more than this before the first.
const LONGEST_LEAD_S: f64 = 60.0;
const MIDI_TEMPO: f64 = 120.0;

#[derive(Clone, clap::Args)]
pub struct Reading {
    /// The clip of a glTF or FBX file [default: a walk, or else the first]
    #[arg(long, value_name = "NAME")]
    clip: Option<String>,
    /// A joint of each foot, if the wrong ones are found
    #[arg(long, value_name = "JOINT,JOINT", value_delimiter = ',')]
    feet: Vec<String>,
    /// Ignore a file's own labels and force plates
    #[arg(long)]
    from_motion: bool,
    /// The rate of frames and timecode, such as 23.976, 25 or 29.97df [default: 24]
    #[arg(long, value_name = "N")]
    fps: Option<FrameRate>,
    /// The timecode of the first sample, such as 01:00:00:00
    #[arg(long, value_name = "TIMECODE")]
    start: Option<String>,
}

impl Reading {
    pub fn clock(&self) -> Result<Clock> {
        let clock = Clock { rate: self.fps, start_s: None };
        let Some(typed) = &self.start else { return Ok(clock) };
        if let Some(start_s) =
            clock_time_s(typed).filter(|start_s| (0.0..86_400.0).contains(start_s) && !is_timecode(typed))
        {
            return Ok(Clock { start_s: Some(start_s), ..clock });
        }
        let start_s = clock.timecode_s(typed).context("--start")?;
        Ok(Clock { rate: Some(clock.rate_of(typed)?), start_s: Some(start_s) })
    }

    /// With `--clip`, if it is a character's file.
    pub fn clip_of(&self, path: &Path) -> PathBuf {
        match &self.clip {
            Some(clip) if character::is_character(path) => character::with_clip(path, clip),
            _ => path.to_owned(),
        }
    }

    /// Fails if a flag is for a character, and none of `paths` is one.
    pub fn refuse_idle_flags<'a>(&self, mut paths: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
        let flag = self.clip.as_ref().map(|_| "--clip").or(self.feet.first().map(|_| "--feet"));
        match flag.filter(|_| !paths.any(|path| character::is_character(path))) {
            Some(flag) => bail!("{flag}: this is for a character's animation ({})", character::FORMATS),
            None => Ok(()),
        }
    }

    fn read(&self, path: &Path, clock: Clock, repeat_s: Option<f64>, job: &Job) -> Result<Found> {
        let mut reader = Reader::default();
        reader.clock = clock;
        reader.feet.clone_from(&self.feet);
        reader.from_motion = self.from_motion;
        reader.repeat_s = repeat_s.unwrap_or(0.0);
        reader.read(&self.clip_of(path), job)
    }

    /// The cues of a render: those that were `stored` with its preset, with those of `file` imported over them.
    pub fn sheet(
        &self,
        mut stored: Sheet,
        file: Option<&Path>,
        seconds: Option<f64>,
        job: &Job,
    ) -> Result<Sheet> {
        let asked = self.clock()?;
        stored.is_muted = false;
        stored.clock.rate = asked.rate.or(stored.clock.rate);
        match asked.start_s.zip(stored.clock.start_s).filter(|_| !stored.is_empty()) {
            // Stored cues stay at their timecode.
            Some((start_s, zero_s)) if start_s >= zero_s => stored.from_s = start_s - zero_s,
            Some(_) => {
                bail!("--start: the preset's timeline begins later, at {}", stored.clock.timecode(0.0))
            }
            None => stored.clock.start_s = asked.start_s.or(stored.clock.start_s),
        }
        let Some(file) = file else { return Ok(stored) };
        let found = self.read(file, stored.clock, seconds, job)?;
        let lead_s = found
            .hour()
            .filter(|_| stored.clock.start_s.is_none())
            .map(|(_, hour_s)| found.list.cues[0].seconds - hour_s);
        disk::about(file, || found.import_into(&mut stored))?;
        if asked.start_s.is_none() {
            // A recut may begin sooner than the render that it replaces.
            stored.from_s = stored.from_s.min(stored.phrase().from_s);
        }
        if let Some(lead_s) = lead_s {
            stored.from_s = if lead_s > LONGEST_LEAD_S { stored.phrase().from_s } else { 0.0 };
            notes::say(format!(
                "the render starts at {}, since there is no --start",
                stored.clock.timecode(stored.from_s)
            ));
        }
        let is_heard = |cue: &Cue| seconds.is_none_or(|seconds| cue.seconds < seconds);
        ensure!(
            stored.rendered().iter().any(is_heard),
            "{}: none of its cues falls within the render",
            file.display()
        );
        Ok(stored)
    }
}

#[derive(clap::Args)]
pub struct Options {
    /// A character's animation, a guide recording, a MIDI file, or a table, labels or markers
    file: PathBuf,
    /// A .csv or .mid file
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also list pivots and take-offs, which are no footfalls
    #[arg(long)]
    all: bool,
    /// Repeat a cycle for this long
    #[arg(long, value_name = "S", value_parser = crate::render::seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(options: &Options) -> Result<()> {
    let Options { file, output, reading, .. } = options;
    let is_midi = disk::has_extension(output, &["mid", "midi"]);
    ensure!(
        is_midi || disk::has_extension(output, &["csv"]),
        "{}: OUT must end in .csv or .mid",
        output.display()
    );
    crate::render::refuse_overwriting(output, std::slice::from_ref(file))?;
    reading.refuse_idle_flags([file].into_iter())?;
    progress::watch("Reading", |job| {
        let mut sheet = Sheet::default();
        sheet.clock = reading.clock()?;
        let found = reading.read(file, sheet.clock, options.seconds, job)?;
        if let Some((rate, hour_s)) = found.hour().filter(|_| sheet.clock.start_s.is_none()) {
            notes::say(format!(
                "the seconds count from {}, since there is no --start",
                rate.timecode(hour_s)
            ));
        }
        disk::about(file, || found.import_into(&mut sheet))?;
        let mut cues = sheet.rendered();
        cues.retain(|cue| {
            options.all || found.walk.is_none() || cue.kind.is_none_or(|kind| kind.is_footfall())
        });
        let bytes =
            if is_midi { cues::to_midi(&cues, MIDI_TEMPO) } else { cues::to_table(&cues).into_bytes() };
        disk::write(output, &bytes)
    })
}
