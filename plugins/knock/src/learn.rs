//! Fits styles to labelled recordings.

use crate::params::EMOTIONS;
use crate::rhythm::{Hit, mean_and_irregularity, slope_db_per_s};
use crate::style::{self, MAX_PHRASES, NEUTRAL, Phrase, Spread, Style};
use crate::{Knock, recording};
use anyhow::{Result, ensure};
use rustle_core::{Job, Patch};
use rustle_files::audio;
use rustle_files::disk;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const WORDS: [&[&str]; 5] = [
    &["anger", "angry", "angrily"],
    &["fear", "fearful", "fearfully"],
    &["happiness", "happy", "happily"],
    &["neutral"],
    &["sadness", "sad", "sadly"],
];
const OWN_LABELS: usize = EMOTIONS.len() - WORDS.len();

/// The first of the five emotions that is a word of a name or a path, as in `Sad/1.wav` or `angry_03.wav`.
pub fn emotion_in(name: &str) -> Option<&'static str> {
    // A capital starts a word too.
    let letters = name.chars().zip(" ".chars().chain(name.chars()));
    let spaced: String = letters
        .flat_map(|(c, before)| {
            (c.is_uppercase() && before.is_lowercase()).then_some(' ').into_iter().chain(c.to_lowercase())
        })
        .collect();
    let known = |word: &str| WORDS.iter().position(|words| words.contains(&word));
    spaced.split(|c: char| !c.is_alphabetic()).find_map(known).map(|index| EMOTIONS[index])
}

/// The emotion in its folders' names or its own, or else its folder's name, or else its own without a number.
/// `given` is what the user named, which is the label's own folder if it is one of several.
fn label(path: &Path, given: &Path, is_one_of_several: bool) -> String {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let folders: Vec<String> =
        path.ancestors().skip(1).take_while(|folder| folder.starts_with(given)).map(name).collect();
    let stem = name(&path.with_extension(""));
    let own = folders
        .iter()
        .rev()
        .nth(usize::from(!is_one_of_several))
        .map_or(stem.trim_end_matches(|c: char| !c.is_alphabetic()), String::as_str);
    let emotion = folders.iter().chain([&stem]).find_map(|name| emotion_in(name));
    emotion
        .unwrap_or(if own.is_empty() { EMOTIONS[NEUTRAL] } else { own })
        .to_lowercase()
        .chars()
        .take(60)
        .collect()
}

fn spread(values: impl Iterator<Item = f32>) -> Option<Spread> {
    let values: Vec<f32> = values.map(|x| x.clamp(-200.0, 200.0)).collect();
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    (!values.is_empty()).then(|| {
        [mean, (values.iter().map(|x| (x - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt()]
    })
}

fn gaps(action: &[Hit]) -> Vec<f32> {
    action.windows(2).map(|pair| pair[1].time_s - pair[0].time_s).collect()
}

fn phrase(action: &[Hit]) -> Phrase {
    let (gaps, slope) = (gaps(action), slope_db_per_s(action));
    let pause_s = gaps.iter().copied().fold(0.25, f32::max);
    let accent = |hit: &Hit| (hit.level_db - action[0].level_db - slope * hit.time_s).clamp(-30.0, 30.0);
    gaps.into_iter().chain([pause_s]).zip(action).map(|(gap_s, hit)| [gap_s, accent(hit)]).collect()
}

/// What the actions are too short to show stays as it was designed, and so do the hands.
fn fit(name: &str, actions: &mut [Vec<Hit>]) -> Style {
    let mut designed = style::designed();
    let usual = designed.swap_remove(designed.iter().position(|style| style.name == name).unwrap_or(NEUTRAL));
    actions.sort_by_key(Vec::len);
    let over = |least: usize, feature: fn(&[Hit]) -> f32| {
        spread(actions.iter().filter(|action| action.len() >= least).map(|action| feature(action)))
    };
    Style {
        name: name.to_owned(),
        count: over(1, |action| action.len() as f32).unwrap_or(usual.count),
        rate_hz: over(2, |action| mean_and_irregularity(&gaps(action)).0.recip()).unwrap_or(usual.rate_hz),
        irregularity: over(3, |action| mean_and_irregularity(&gaps(action)).1).unwrap_or(usual.irregularity),
        slope_db_per_s: over(2, slope_db_per_s).unwrap_or(usual.slope_db_per_s),
        force_db: over(1, recording::loudest_db).unwrap_or(usual.force_db),
        hands: usual.hands,
        phrases: actions
            .iter()
            .step_by(actions.len().div_ceil(MAX_PHRASES))
            .map(|action| phrase(action))
            .collect(),
    }
}

/// One recording lends its rhythm. More give a style for each label.
pub fn study(mut patch: Patch<Knock>, paths: &[PathBuf], job: &Job) -> Result<Patch<Knock>> {
    let mut files = Vec::new();
    for given in paths {
        files
            .extend(audio::find(given)?.into_iter().map(|path| (label(&path, given, paths.len() > 1), path)));
    }
    let own = |labels: &BTreeMap<String, _>| {
        labels.keys().filter(|label| !EMOTIONS[..WORDS.len()].contains(&label.as_str())).count()
    };
    let mut labels = BTreeMap::<String, Vec<Vec<Hit>>>::from_iter(
        files.iter().map(|(label, _)| (label.clone(), Vec::new())),
    );
    // Names of files that are all different are no labels.
    let is_flat = files.iter().all(|(_, path)| path.parent() == files[0].1.parent());
    if own(&labels) == labels.len() && labels.len() == files.len() && (is_flat || labels.len() > OWN_LABELS) {
        files.iter_mut().for_each(|(label, _)| *label = EMOTIONS[NEUTRAL].to_owned());
        labels.clear();
    }
    ensure!(
        own(&labels) <= OWN_LABELS,
        "the recordings have {} labels that are not emotions, and the limit is {OWN_LABELS}; use a folder for each label",
        own(&labels)
    );
    for (index, (label, path)) in files.iter().enumerate() {
        job.report(index as f32 / files.len() as f32)?;
        let actions = disk::about(path, || {
            let (audio, layout) = audio::read_tracks(path, recording::INTAKE.max_s, &|| Ok(()))?;
            Ok(recording::actions(&recording::INTAKE.condition(audio, layout)?))
        })?;
        labels.entry(label.clone()).or_default().extend(actions);
    }
    if let Some(path) = paths.first().filter(|_| patch.name.is_empty()) {
        patch.name = path
            .canonicalize()
            .unwrap_or_default()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
    }
    if matches!(paths, [only] if !only.is_dir()) {
        patch.data.rhythm = recording::rhythm(&labels.into_values().flatten().collect::<Vec<_>>());
        return Ok(patch);
    }
    let mut styles: Vec<Style> = labels.iter_mut().map(|(name, actions)| fit(name, actions)).collect();
    // The loudest style is given the force that it was designed with, and the others keep their distance from it.
    if let Some(loudest) = styles.iter().max_by(|a, b| a.force_db[0].total_cmp(&b.force_db[0])) {
        let designed = style::designed().into_iter().find(|style| style.name == loudest.name);
        let shift_db = designed.map_or(-3.0, |style| style.force_db[0]) - loudest.force_db[0];
        styles.iter_mut().for_each(|style| style.force_db[0] += shift_db);
    }
    // Neutral is what plays until another is chosen, and it must not sound as if nothing had been learned.
    if own(&labels) == labels.len() {
        styles.extend(
            styles.first().map(|first| Style { name: EMOTIONS[NEUTRAL].to_owned(), ..first.clone() }),
        );
    }
    (patch.data.styles, patch.data.rhythm) = (styles, Vec::new());
    Ok(patch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_come_from_folders_or_names() {
        for (path, expected) in [
            ("set/Anger/1.wav", "anger"),
            ("set/take_03_SAD.wav", "sadness"),
            ("set/DoorHappy2.wav", "happiness"),
            ("set/Police/day one/a.wav", "police"),
            ("set/angry/sadie_1.wav", "anger"),
            ("set/angry/not_sad.wav", "anger"),
            ("set/saddle_2.wav", "saddle"),
            ("set/stranger-12.wav", "stranger"),
            ("set/7.wav", "neutral"),
        ] {
            assert_eq!(label(Path::new(path), Path::new("set"), false), expected);
        }
        assert_eq!(label(Path::new("post/a.wav"), Path::new("post"), true), "post");
    }
}
