//! Reads the answers that listeners saved, also after a spreadsheet has saved them again.

use super::Kind;
use anyhow::{Context, Result, bail, ensure};
use csv::{ReaderBuilder, StringRecord, Trim};
use rustle_files::{disk, notes, text};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LIMIT_MB: u64 = 16;
const DELIMITERS: [u8; 4] = *b",;\t|";
/// The header is among this many first rows.
const MOST_TITLES: usize = 20;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Answer {
    /// Its number in the test and its sound's name, if the file says who gave it and when.
    trial: Option<(u32, String)>,
    pub kind: Kind,
    pub said: Kind,
    /// The emotion that was meant, and the one that was heard.
    pub emotions: Option<(&'static str, &'static str)>,
}

pub struct Listener {
    /// Their file's name, with their id if it holds several.
    pub name: String,
    pub answers: Vec<Answer>,
}

impl Listener {
    /// Returns how many of the answers were there already. Only numbered ones can be known again.
    fn add(&mut self, answers: Vec<Answer>) -> usize {
        self.answers.extend(answers);
        let with_repeats = self.answers.len();
        self.answers.sort();
        self.answers.dedup_by(|a, b| a.trial.is_some() && a == b);
        with_repeats - self.answers.len()
    }

    /// Whether these can be from the same sitting: all are numbered, and none gives a trial another answer.
    fn agrees_with(&self, answers: &[Answer]) -> bool {
        let number = |answer: &Answer| answer.trial.as_ref().map(|trial| trial.0);
        let known: BTreeMap<_, _> = self.answers.iter().map(|answer| (number(answer), answer)).collect();
        let agrees = |answer| known.get(&number(answer)).is_none_or(|&earlier| earlier == answer);
        answers.iter().all(|answer| answer.trial.is_some() && agrees(answer))
    }
}

/// An answer that was sent twice is counted once, also from a copy that was sorted or cut.
pub fn read(paths: &[PathBuf]) -> Result<Vec<Listener>> {
    let mut listeners: Vec<Listener> = Vec::new();
    let mut places = BTreeMap::new();
    for path in files(paths)? {
        let found = disk::about(&path, || parse(&disk::read_text(&path, LIMIT_MB, "a file of answers")?))?;
        let file = path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
        let is_alone = found.len() == 1;
        for (id, mut answers) in found {
            answers.sort();
            let name = if is_alone { file.clone() } else { format!("{file}: {}", text::excerpt(&id)) };
            let identity = if id.is_empty() { format!("{:?}", path.canonicalize()?) } else { id };
            let place = *places.entry(identity).or_insert(listeners.len());
            let repeats = match listeners.get_mut(place) {
                Some(earlier) if earlier.answers == answers => answers.len(),
                Some(earlier) if earlier.agrees_with(&answers) => earlier.add(answers),
                _ => listeners.push_mut(Listener { name: name.clone(), answers: Vec::new() }).add(answers),
            };
            if repeats > 0 {
                notes::say(format!("{name}: {repeats} of its answers are repeats, and are counted once"));
            }
        }
    }
    Ok(listeners)
}

fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let is_shown = |path: &Path| !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = disk::about(path, || Ok(path.read_dir()?))?.flatten().map(|entry| entry.path());
        let mut inside: Vec<_> =
            entries.filter(|file| is_shown(file) && disk::has_extension(file, &["csv"])).collect();
        ensure!(!inside.is_empty(), "{}: there are no CSV files in this folder", path.display());
        inside.sort();
        files.extend(inside);
    }
    Ok(files)
}

fn records(content: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut reader = ReaderBuilder::new();
    reader.has_headers(false).flexible(true).trim(Trim::All).delimiter(delimiter);
    // Text in memory, in rows of any width, cannot fail to be read.
    reader.from_reader(content.as_bytes()).into_records().flatten()
}

/// Without quotes that follow a space, which the reader leaves.
fn plain(cell: &str) -> String {
    cell.trim_matches(['"', '\u{feff}']).trim().to_lowercase()
}

fn column(header: &StringRecord, name: &str) -> Option<usize> {
    header.iter().position(|cell| plain(cell) == name)
}

fn is_header(record: &StringRecord) -> bool {
    column(record, "kind").is_some() && column(record, "answer").is_some()
}

/// Each listener's answers, by their id. Files that were joined end to end have several headers.
fn parse(content: &str) -> Result<BTreeMap<String, Vec<Answer>>> {
    let has_header =
        |&delimiter: &u8| records(content, delimiter).take(MOST_TITLES).any(|row| is_header(&row));
    let delimiter = DELIMITERS.into_iter().find(has_header);
    let delimiter =
        delimiter.context("it has no columns \"kind\" and \"answer\", so it is not from a listening test")?;
    let mut header = StringRecord::new();
    let mut listeners = BTreeMap::<_, Vec<_>>::new();
    for record in records(content, delimiter) {
        if is_header(&record) {
            header = record;
            continue;
        }
        let is_blank = record.iter().all(|cell| plain(cell).is_empty());
        if header.is_empty() || is_blank || record[0].starts_with('#') {
            continue;
        }
        let cell = |name: &str| {
            column(&header, name).and_then(|place| record.get(place)).map(plain).unwrap_or_default()
        };
        let line = record.position().map_or(0, csv::Position::line);
        if cell("kind").is_empty() && cell("answer").is_empty() {
            notes::say(format!("line {line} has no answer, and is taken for a remark"));
            continue;
        }
        let answer = answer(&cell).with_context(|| format!("line {line}"))?;
        listeners.entry(cell("listener")).or_default().push(answer);
    }
    ensure!(!listeners.is_empty(), "it has no answers");
    Ok(listeners)
}

fn answer(cell: &dyn Fn(&str) -> String) -> Result<Answer> {
    let among = |name: &str, kinds: &[Kind]| match kinds.iter().find(|kind| kind.name() == cell(name)) {
        Some(&kind) => Ok(kind),
        None => bail!("its {name} is \"{}\", and must be real or synthetic", text::excerpt(&cell(name))),
    };
    let emotion = |name: &str| match cell(name).as_str() {
        "" | "na" | "n/a" | "nan" | "null" => Ok(None),
        word => match rustle_knock::emotion_in(word) {
            None => {
                bail!("\"{}\" in its column \"{name}\" is not one of the five emotions", text::excerpt(word))
            }
            known => Ok(known),
        },
    };
    let number = cell("trial").parse().ok().filter(|_| !cell("listener").is_empty());
    Ok(Answer {
        // A spreadsheet may drop the apostrophe that keeps a name from being a formula, or garble what is not ASCII.
        trial: number.map(|number| (number, cell("file").replace(|c: char| !c.is_ascii_alphanumeric(), ""))),
        kind: among("kind", &[Kind::Real, Kind::Synthetic, Kind::Acid])?,
        said: among("answer", &[Kind::Real, Kind::Synthetic])?,
        emotions: emotion("emotion")?.zip(emotion("heard")?),
    })
}
