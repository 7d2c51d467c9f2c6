//! Chooses the sounds of a test, and matches them in everything but how they sound.

use super::{Kind, Options};
use anyhow::{Context, Result, bail, ensure};
use rustle_core::{Job, intake};
use rustle_dsp::loudness::Meter;
use rustle_dsp::random::Random;
use rustle_dsp::{condition, db_to_gain, onsets};
use rustle_files::{Audio, audio, disk, notes};
use std::collections::{BTreeMap, HashSet};
use std::f32::consts::{PI, TAU};
use std::path::{Path, PathBuf};

pub const RATE: u32 = 48_000;
const LONGEST_FILE_S: f64 = 1200.0;
/// Of 16-bit audio. A browser cannot open a page of much more.
const LIMIT_MB: usize = 150;
/// A sound lasts from when it first comes within this of its peak, to when it is last within the other.
const START_DB: f32 = -40.0;
const END_DB: f32 = -60.0;
/// Room tone or a tick before a hit is dropped if it is at least this far under the peak.
const BACKGROUND_DB: f32 = -20.0;
/// What is kept before its start, and faded in.
const LEAD: usize = RATE as usize / 200;
const FADE_OUT: usize = RATE as usize / 20;
/// Loudness meters agree only on whole steps, and on at least one block.
const METER_STEP: usize = RATE as usize / 10;
const METER_BLOCK: usize = 4 * METER_STEP;
const LOUDNESS_LUFS: f32 = -23.0;
const CEILING_DB: f32 = -1.0;

pub struct Clip {
    /// Its path within its folder.
    pub name: String,
    pub kind: Kind,
    pub emotion: Option<&'static str>,
    pub audio: Audio,
}

struct File {
    path: PathBuf,
    name: String,
    emotion: Option<&'static str>,
}

/// The real sounds and the synthetic ones.
type Both<T> = [Vec<T>; 2];

/// They come in random order.
pub fn prepare(folders: [&PathBuf; 2], options: &Options, job: &Job) -> Result<Vec<Clip>> {
    let random = &mut Random::new(options.seed);
    let groups = choose([list(folders[0])?, list(folders[1])?], options.each as usize, random)?;
    let count: usize = groups.iter().flatten().map(Vec::len).sum();
    let mut clips = Vec::new();
    let mut shares_kept = Vec::new();
    for group in groups {
        job.report(clips.len() as f32 / count as f32)?;
        let read_all = |files: &[File], kind| -> Result<Vec<_>> {
            files.iter().map(|file| read(file, kind, options.seconds, job)).collect()
        };
        let mut both = [read_all(&group[0], Kind::Real)?, read_all(&group[1], Kind::Synthetic)?];
        shares_kept.extend(match_lengths(&mut both));
        clips.extend(both.into_iter().flatten());
    }
    let cut_hard = shares_kept.iter().filter(|&&share| share < 0.5).count();
    if cut_hard > 0 {
        notes::say(format!(
            "{cut_hard} of the sounds lost more than half of their length, to match the other folder's; a listener may hear the cut"
        ));
    }
    clips.extend(options.acid_test.then(beep));
    match_channels(&mut clips);
    let megabytes =
        clips.iter().map(|clip| 2 * clip.audio.frames() * clip.audio.channels.len()).sum::<usize>() >> 20;
    ensure!(
        megabytes <= LIMIT_MB,
        "the sounds would take {megabytes} MB, and the limit is {LIMIT_MB}; lower --each or --seconds"
    );
    match_loudness(&mut clips)?;
    shuffle(&mut clips, random);
    Ok(clips)
}

fn list(folder: &Path) -> Result<Vec<File>> {
    ensure!(folder.is_dir(), "{}: this is not a folder", folder.display());
    let file = |path: PathBuf| {
        let name = path
            .strip_prefix(folder)
            .unwrap_or(&path)
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        File { emotion: rustle_knock::emotion_in(&name), name, path }
    };
    Ok(audio::find(folder)?.into_iter().map(file).collect())
}

fn shuffle<T>(items: &mut [T], random: &mut Random) {
    for last in (1..items.len()).rev() {
        items.swap(last, random.index(last + 1));
    }
}

/// As many real files as synthetic ones: of each emotion if every file has one, and otherwise in one group.
fn choose(mut files: Both<File>, each: usize, random: &mut Random) -> Result<Vec<Both<File>>> {
    let real: HashSet<_> = files[0].iter().filter_map(|file| file.path.canonicalize().ok()).collect();
    if let Some(file) =
        files[1].iter().find(|file| file.path.canonicalize().is_ok_and(|path| real.contains(&path)))
    {
        bail!("{}: this is in both folders", file.path.display());
    }
    let total = files[0].len() + files[1].len();
    let labelled = files.iter().flatten().filter(|file| file.emotion.is_some()).count();
    if labelled < total {
        files.iter_mut().flatten().for_each(|file| file.emotion = None);
    }
    if (1..total).contains(&labelled) {
        notes::say(format!(
            "only {labelled} of the {total} files name an emotion, so the test does not ask for one"
        ));
    }

    let mut groups = BTreeMap::<_, Both<File>>::new();
    for (side, mut files) in files.into_iter().enumerate() {
        shuffle(&mut files, random);
        files.into_iter().for_each(|file| groups.entry(file.emotion).or_default()[side].push(file));
    }
    let (shared, lone): (BTreeMap<_, _>, BTreeMap<_, _>) =
        groups.into_iter().partition(|(_, group)| group.iter().all(|side| !side.is_empty()));
    ensure!(!shared.is_empty(), "the two folders have no emotion in common");
    if !lone.is_empty() {
        let emotions = Vec::from_iter(lone.into_keys().flatten()).join(", ");
        notes::say(format!("the test leaves out the emotions that only one folder has: {emotions}"));
    }
    let mut groups: Vec<_> = shared.into_values().collect();

    // The groups take turns, for as long as each has files.
    let mut counts = vec![0; groups.len()];
    for turn in 0..each * groups.len() {
        let group = turn % groups.len();
        let has_more = groups[group].iter().all(|side| side.len() > counts[group]);
        counts[group] += usize::from(has_more && counts.iter().sum::<usize>() < each);
    }
    for (group, &count) in groups.iter_mut().zip(&counts) {
        group.iter_mut().for_each(|side| side.truncate(count));
    }
    let taken = counts.iter().sum::<usize>();
    if 2 * taken < total {
        notes::say(format!(
            "the test has {taken} from each folder, chosen at random from the {total} sounds in both"
        ));
    }
    Ok(groups)
}

/// Without the silence around it, or the wait before it.
fn read(file: &File, kind: Kind, most_s: f64, job: &Job) -> Result<Clip> {
    disk::about(&file.path, || {
        let (audio, layout) =
            audio::read_tracks(&file.path, LONGEST_FILE_S, &|| Ok(job.report(job.progress())?))?;
        let mut audio = intake::input(audio, layout);
        let peak = audio.peak();
        ensure!(peak > 1e-6, "it is silent");
        let spans = |floor_db: f32| {
            let span =
                move |channel: &Vec<f32>| condition::span(channel, |x| x.abs() > peak * db_to_gain(floor_db));
            audio.channels.iter().filter_map(span)
        };
        let start = spans(START_DB).map(|span| span.start).min().unwrap_or(0);
        let start = start.max(end_of_background(&audio));
        let end = spans(END_DB).map(|span| span.end).max().unwrap_or(0);
        let end = end.min(start + (most_s * f64::from(audio.rate)) as usize);
        let lead = LEAD * audio.rate as usize / RATE as usize;
        for channel in &mut audio.channels {
            let mut kept = vec![0.0; lead.saturating_sub(start)];
            kept.extend(channel[start.saturating_sub(lead)..end].iter().map(|x| x / peak));
            *channel = kept;
        }
        Ok(Clip { name: file.name.clone(), kind, emotion: file.emotion, audio: audio.resampled(RATE)? })
    })
}

/// Zero for an ambience, which is not waiting for anything.
fn end_of_background(audio: &Audio) -> usize {
    let mono = condition::mono(&audio.channels);
    let is_faint =
        |&hit: &usize| rustle_dsp::peak(&mono[..hit]) < rustle_dsp::peak(&mono) * db_to_gain(BACKGROUND_DB);
    onsets::after_wait(&mono, audio.rate).filter(is_faint).unwrap_or(0)
}

/// Pairs them in order of length, and cuts the longer of each pair. Returns the share of it that is left.
fn match_lengths(both: &mut Both<Clip>) -> Vec<f32> {
    both.iter_mut().for_each(|clips| clips.sort_by_key(|clip| clip.audio.frames()));
    let [real, synthetic] = both;
    let cut = |(a, b): (&mut Clip, &mut Clip)| {
        let lengths = [a.audio.frames(), b.audio.frames()];
        let frames = lengths[0].min(lengths[1]);
        for channel in a.audio.channels.iter_mut().chain(&mut b.audio.channels) {
            channel.truncate(frames);
            fade(channel);
        }
        frames as f32 / lengths[0].max(lengths[1]) as f32
    };
    real.iter_mut().zip(synthetic).map(cut).collect()
}

fn fade(samples: &mut [f32]) {
    let rise = |frames: usize| (0..frames).map(move |n| 0.5 - 0.5 * (PI * n as f32 / frames as f32).cos());
    let fade_out = FADE_OUT.min(samples.len().saturating_sub(LEAD) / 4);
    samples.iter_mut().zip(rise(LEAD)).for_each(|(x, gain)| *x *= gain);
    samples.iter_mut().rev().zip(rise(fade_out)).for_each(|(x, gain)| *x *= gain);
}

fn beep() -> Clip {
    let mut samples: Vec<_> = (0..RATE / 2).map(|n| (TAU * 880.0 * n as f32 / RATE as f32).sin()).collect();
    fade(&mut samples);
    Clip {
        name: "beep".to_owned(),
        kind: Kind::Acid,
        emotion: None,
        audio: Audio { rate: RATE, channels: vec![samples] },
    }
}

/// Width would give a kind away, so all are mono unless all are stereo.
fn match_channels(clips: &mut [Clip]) {
    let is_wide = |clip: &Clip| match &clip.audio.channels[..] {
        [left, right] => left.iter().zip(right).any(|(left, right)| (left - right).abs() > 1e-3),
        _ => false,
    };
    let is_stereo = clips.iter().all(|clip| clip.kind == Kind::Acid || is_wide(clip));
    if !is_stereo && clips.iter().any(is_wide) {
        notes::say("some of the sounds are mono, so the test plays them all in mono");
    }
    for clip in clips {
        let channels = &clip.audio.channels;
        clip.audio.channels =
            if is_stereo { clip.audio.stereo().into() } else { vec![condition::mono(channels)] };
    }
}

/// To the usual loudness, or to the highest at which none of them clips.
fn match_loudness(clips: &mut [Clip]) -> Result<()> {
    let amplify =
        |clip: &mut Clip, gain: f32| clip.audio.channels.iter_mut().flatten().for_each(|x| *x *= gain);
    for clip in clips.iter_mut() {
        let frames = clip.audio.frames().next_multiple_of(METER_STEP).max(METER_BLOCK);
        clip.audio.channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        let mut meter = Meter::new(clip.audio.channels.len(), RATE);
        meter.push(&clip.audio.channels);
        let lufs =
            meter.integrated().with_context(|| format!("{}: too little of it can be heard", clip.name))?;
        amplify(clip, db_to_gain(LOUDNESS_LUFS - lufs));
    }
    let peak = clips.iter().map(|clip| clip.audio.peak()).fold(0.0, f32::max);
    clips.iter_mut().for_each(|clip| amplify(clip, (db_to_gain(CEILING_DB) / peak).min(1.0)));
    Ok(())
}
