//! What `rustle listen --score` prints.

use super::Kind;
use super::answers::{Answer, Listener};
use super::statistics::{Counts, Estimate, mean_and_its_error};
use anyhow::{Result, ensure};
use rustle_files::notes;
use serde_json::{Value, json};
use std::collections::BTreeSet;

const KINDS: [Kind; 2] = [Kind::Real, Kind::Synthetic];

pub struct Report {
    listeners: Vec<Listener>,
    emotions: Vec<&'static str>,
}

fn counts<'a>(answers: impl IntoIterator<Item = &'a Answer>) -> Counts {
    let mut counts = Counts::default();
    for answer in answers {
        match (answer.kind, answer.said) {
            (Kind::Synthetic, Kind::Synthetic) => counts.caught += 1,
            (Kind::Synthetic, _) => counts.missed += 1,
            (Kind::Real, Kind::Synthetic) => counts.accused += 1,
            (Kind::Real, _) => counts.trusted += 1,
            (Kind::Acid, _) => {}
        }
    }
    counts
}

/// Why their answers do not count, if they do not.
fn fault(listener: &Listener) -> Option<&'static str> {
    if listener.answers.iter().any(|answer| answer.kind == Kind::Acid && answer.said == Kind::Real) {
        return Some("it calls the acid test's beep real");
    }
    (!counts(&listener.answers).has_both_kinds()).then_some("it does not have both real and synthetic sounds")
}

impl Report {
    pub fn of(mut listeners: Vec<Listener>) -> Result<Self> {
        let faults: Vec<_> = listeners
            .iter()
            .filter_map(|own| Some(format!("{} is left out, since {}", own.name, fault(own)?)))
            .collect();
        listeners.retain(|listener| fault(listener).is_none());
        ensure!(!listeners.is_empty(), "there is no listener to score: {}", notes::listed(&faults));
        faults.into_iter().for_each(notes::say);
        let pairs =
            listeners.iter().flat_map(|listener| &listener.answers).flat_map(|answer| &answer.emotions);
        let emotions: BTreeSet<_> = pairs.flat_map(|&(meant, heard)| [meant, heard]).collect();
        Ok(Self { listeners, emotions: emotions.into_iter().collect() })
    }

    fn answers(&self) -> impl Iterator<Item = &Answer> {
        self.listeners.iter().flat_map(|listener| &listener.answers)
    }

    /// Every listener's value of one of the three scores.
    fn values(&self, score: usize) -> Vec<f64> {
        self.listeners.iter().map(|listener| counts(&listener.answers).scores()[score].value).collect()
    }

    fn means(&self) -> Option<[Estimate; 3]> {
        (self.listeners.len() > 1).then(|| [0, 1, 2].map(|score| Estimate::of_mean(&self.values(score))))
    }

    /// Student's t of the accuracies against guessing. There is none if they are all the same.
    fn t(&self) -> Option<f64> {
        let (mean, error) = mean_and_its_error(&self.values(0));
        (error > 1e-12).then(|| (mean - 0.5) / error)
    }

    /// A row for each emotion that was meant, and a column for each that was heard.
    fn confusions(&self, kind: Kind) -> Vec<Vec<usize>> {
        let mut table = vec![vec![0; self.emotions.len()]; self.emotions.len()];
        let place = |emotion: &&str| self.emotions.partition_point(|known| known < emotion);
        for (meant, heard) in
            self.answers().filter(|answer| answer.kind == kind).flat_map(|answer| &answer.emotions)
        {
            table[place(meant)][place(heard)] += 1;
        }
        table
    }

    pub fn to_json(&self) -> Value {
        let scores = |scores: [Estimate; 3]| {
            let [accuracy, d, f_measure] =
                scores.map(|own| json!({ "value": own.value, "least": own.least, "most": own.most }));
            json!({ "accuracy": accuracy, "d": d, "f_measure": f_measure })
        };
        let row = |name: &str, counts: Counts| {
            let mut row = scores(counts.scores());
            row["name"] = name.into();
            row["answers"] = counts.total().into();
            row
        };
        let [real, synthetic] = KINDS.map(|kind| self.confusions(kind));
        json!({
            "listeners": Value::from_iter(self.listeners.iter().map(|own| row(&own.name, counts(&own.answers)))),
            "pooled": row("all answers", counts(self.answers())),
            "mean": self.means().map(scores),
            "t": self.t(),
            "emotions": self.emotions,
            "confusions": { "real": real, "synthetic": synthetic },
        })
    }

    pub fn to_text(&self) -> String {
        let row = |name: &str, answers: String, [accuracy, d, f_measure]: [Estimate; 3]| {
            let [value, least, most] =
                [accuracy.value, accuracy.least, accuracy.most].map(|share| 100.0 * share);
            let decimal = |own: Estimate| format!("{:.2} ({:.2} to {:.2})", own.value, own.least, own.most);
            let percent = format!("{value:.0}% ({least:.0} to {most:.0})");
            vec![name.to_owned(), answers, percent, decimal(d), decimal(f_measure)]
        };
        let counted = |name: &str, counts: Counts| row(name, counts.total().to_string(), counts.scores());
        let mut rows = vec![["listener", "answers", "accuracy", "d", "F-measure"].map(String::from).to_vec()];
        rows.extend(self.listeners.iter().map(|own| counted(&own.name, counts(&own.answers))));
        if let Some(means) = self.means() {
            rows.push(counted("all answers", counts(self.answers())));
            rows.push(row(&format!("mean of {} listeners", self.listeners.len()), String::new(), means));
        }
        let mut text = aligned(&rows);
        text += "\nIn brackets are 95% intervals. Guessing gives 50% and 0.5. Under 0.75, the kinds count as hard to tell apart.\n";
        if let Some(t) = self.t() {
            text +=
                &format!("Against guessing, the accuracies have t({}) = {t:.2}.\n", self.listeners.len() - 1);
        }
        for kind in KINDS.into_iter().filter(|_| !self.emotions.is_empty()) {
            let mut rows = vec![Vec::from_iter([""].iter().chain(&self.emotions).map(<&str>::to_string))];
            for (meant, counts) in self.emotions.iter().zip(self.confusions(kind)) {
                rows.push(
                    [meant.to_string()].into_iter().chain(counts.iter().map(usize::to_string)).collect(),
                );
            }
            text += &format!(
                "\nThe {} sounds. Each row's emotion was meant, and each column's heard.\n",
                kind.name()
            );
            text += &aligned(&rows);
        }
        text
    }
}

fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
