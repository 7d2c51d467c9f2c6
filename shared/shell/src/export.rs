//! Renders as files: levels, channels, names, and the settings that recall them.

use anyhow::{Context, Result};
use rustle_core::cues::Sheet;
use rustle_core::offline::{self, Performer, Score};
use rustle_core::{Instrument, Job, Patch, Preset, Take, Values, param};
use rustle_dsp::{db_to_gain, loudness::Meter, peak};
use rustle_files::broadcast::Spot;
use rustle_files::disk::Finished;
use rustle_files::layout::Layout;
use rustle_files::timecode::Clock;
use rustle_files::ucs::Label;
use rustle_files::wav_writer::{Depth, Metadata, WavWriter};
use rustle_files::{Source, broadcast};
use serde::{Deserialize, Serialize};
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Recordings up to this size travel inside each file. Larger ones go to the library, once.
const EMBED_BUDGET_BYTES: usize = 2 << 20;
/// Loudness is raised only as far as leaves the peak here.
pub const CEILING_DB: f32 = -0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    #[default]
    AsPlayed,
    PeakDb(f32),
    /// Integrated, after ITU-R BS.1770.
    LoudnessLufs(f32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Channels {
    /// Those of a surround sound, and otherwise stereo.
    #[default]
    All,
    Stereo,
    Mono,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Format {
    pub depth: Depth,
    pub channels: Channels,
    pub level: Level,
    /// Blank fields are filled in from the sound.
    pub label: Label,
}

/// Fills the blanks of `typed` with what suits a sound.
pub fn label<I: Instrument>(typed: &Label, patch: &Patch<I>, values: &Values) -> Label {
    let short_name = I::NAME.trim_start_matches("Rustle ");
    let title = I::title(patch, values);
    let name = if title.trim().is_empty() { short_name } else { &title };
    typed.or(&Label {
        cat_id: I::category(patch, values),
        fx_name: name.to_owned(),
        creator_id: "Rustle".to_owned(),
        source_id: short_name.to_owned(),
        description: format!(
            "{}, made with {}",
            if typed.fx_name.trim().is_empty() { name } else { typed.fx_name.trim() },
            I::NAME
        ),
    })
}

/// Describes the files of one sound.
pub struct Describer<I: Instrument> {
    pub label: Label,
    preset: Preset<I>,
    cues: Sheet,
    spot: Option<Spot>,
}

impl<I: Instrument> Describer<I> {
    pub fn new(typed: &Label, patch: &Arc<Patch<I>>, values: &Values) -> Self {
        let mut preset = Preset::new(*values, patch.clone());
        // Without a library, the recordings travel in the file after all.
        let _ = Patch::slim_to(&mut preset.patch, EMBED_BUDGET_BYTES);
        // A model would be several times the size of a short take.
        if preset.patch.model.is_some() {
            let _ = Arc::make_mut(&mut preset.patch).model.as_mut().map(Source::move_to_library);
        }
        Self { label: label(typed, patch, values), preset, cues: Sheet::default(), spot: None }
    }

    /// For files at this sample rate that begin at the clock's start, if it has one.
    #[must_use]
    pub fn starting_at(self, clock: Clock, sample_rate: u32) -> Self {
        let spot =
            clock.start_s.map(|start_s| Spot { start_s, frame_rate: clock.rate_or_film(), sample_rate });
        Self { spot, ..self }
    }

    /// For renders of these cues.
    #[must_use]
    pub fn of_cues(self, cues: &Sheet, sample_rate: u32) -> Self {
        Self { cues: cues.without_origin(), ..self.starting_at(cues.clock_of_render(), sample_rate) }
    }

    pub fn metadata(&self, take: &Take) -> Metadata {
        let settings = param::all::<I>()
            .zip(self.preset.values.0)
            .map(|(param, value)| format!(" {}={}", param.id, param.digits(value)));
        let note = format!("{} take {}:{}", I::NAME, take.moment, settings.collect::<String>());
        broadcast::metadata_at(
            &self.label,
            &note,
            &Preset { take: Some(take.clone()), ..self.preset.clone() }.to_json_with(&self.cues),
            self.spot,
        )
    }

    /// Gives `file` the number after the highest in `folder`, at least `digits` long.
    pub fn commit_new(&self, file: Finished, folder: &Path, digits: usize) -> Result<PathBuf> {
        file.commit_new(
            (self.label.next_number(folder)..)
                .map(|number| folder.join(self.label.file_name(number, digits))),
        )
    }
}

pub struct Rendered {
    pub file: Finished,
    /// The loudness that was asked for would have clipped, so the file is quieter.
    pub held_back: bool,
}

/// The chunk that marks a file as a loop, or nothing if `score` is none.
pub fn loop_chunk(score: &Score, rate: u32) -> Result<Vec<u8>> {
    let Some(seconds) = score.seconds.filter(|_| score.looped) else { return Ok(Vec::new()) };
    let frames = u32::try_from(offline::frame(seconds, rate)).ok();
    let frames =
        frames.with_context(|| format!("a loop at {rate} Hz can last at most {} s", u32::MAX / rate))?;
    Ok(broadcast::loop_chunk(frames, rate))
}

/// Streams `score` to a file that will appear at `path`.
pub fn render<I: Instrument>(
    performer: &Performer<I>,
    score: &Score,
    format: &Format,
    metadata: Metadata,
    path: &Path,
    job: &Job,
) -> Result<Rendered> {
    render_with(performer, score, None, format, metadata, path, job)
}

/// The same with `cues` as well.
pub fn render_with<I: Instrument>(
    performer: &Performer<I>,
    score: &Score,
    cues: Option<&Arc<Sheet>>,
    format: &Format,
    metadata: Metadata,
    path: &Path,
    job: &Job,
) -> Result<Rendered> {
    render_with_digest(performer, score, cues, format, metadata, path, job).map(|(rendered, _)| rendered)
}

/// The same, with a number that is alike for two renders of one run only if their samples are.
pub fn render_with_digest<I: Instrument>(
    performer: &Performer<I>,
    score: &Score,
    cues: Option<&Arc<Sheet>>,
    format: &Format,
    metadata: Metadata,
    path: &Path,
    job: &Job,
) -> Result<(Rendered, u64)> {
    let surround = I::surround(&performer.loaded.sound).filter(|_| format.channels == Channels::All);
    let (channels, layout) =
        surround.unwrap_or((if format.channels == Channels::Mono { 1 } else { 2 }, Layout::default()));
    let mut metadata = Metadata { layout, ..metadata };
    metadata.before_audio.extend(loop_chunk(score, performer.rate)?);
    let mut writer = WavWriter::create(path, performer.rate, channels, format.depth, metadata)?;
    let play = |gain: f32, job: Job, sink: &mut dyn FnMut(&mut [Vec<f32>]) -> Result<()>| {
        let mut block = vec![Vec::new(); channels];
        performer.stream_with(score, cues, channels, &job, |played| {
            for (out, channel) in block.iter_mut().zip(played) {
                out.clear();
                match channels {
                    1 => out.extend(
                        channel.iter().zip(played[1]).map(|(left, right)| gain * 0.5 * (left + right)),
                    ),
                    _ => out.extend(channel.iter().map(|x| gain * x)),
                }
            }
            sink(&mut block)
        })
    };
    // A render is the same every time, so measuring it is simply a first pass.
    let (mut meter, mut top) = (Meter::new(channels, performer.rate), 0.0f32);
    let measured = if format.level == Level::AsPlayed { 0.0 } else { 0.5 };
    if measured > 0.0 {
        play(1.0, job.part(0.0, measured), &mut |block| {
            for (index, channel) in block.iter_mut().enumerate() {
                let weight = layout.loudness_gain(index);
                top = top.max(peak(channel));
                channel.iter_mut().for_each(|x| *x *= weight);
            }
            meter.push(block);
            Ok(())
        })?;
    }
    let (wanted, most) = match format.level {
        Level::PeakDb(db) if top > 1e-9 => (db_to_gain(db) / top, f32::INFINITY),
        // A sound under the standard's gate is raised by its loudest moment instead.
        Level::LoudnessLufs(lufs) if top > 1e-9 => (
            db_to_gain(lufs - meter.integrated().unwrap_or(meter.momentary_max())),
            db_to_gain(CEILING_DB) / top,
        ),
        _ => (1.0, 1.0),
    };
    let mut digest = DefaultHasher::new();
    play(wanted.min(most), job.part(measured, 1.0), &mut |block| {
        block.iter().for_each(|channel| digest.write(bytemuck::cast_slice(channel)));
        writer.write(block)
    })?;
    Ok((Rendered { file: writer.finish()?, held_back: wanted > most }, digest.finish()))
}
