//! What a project keeps beside the recordings and the model.

use crate::scale::{CENTROID, LOUDNESS, PITCH};
use anyhow::{Result, bail, ensure};
use rustle_files::curve::Curve;
use rustle_files::text;
use rustle_neural::band_net::MAX_CONTROLS;
use serde::{Deserialize, Serialize};

pub const MAX_NAME_CHARS: usize = 40;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// The controls that the next training will have.
    pub teachers: Vec<Teacher>,
    /// For each control, what a note plays in place of the learned curve, from 0 to 1 on both axes.
    pub curves: [Curve; MAX_CONTROLS],
}

/// Where a control comes from in training.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Teacher {
    Loudness,
    Centroid,
    /// In any unit, against seconds of the recordings laid end to end. See also [`Teacher::pitch`].
    Drawn {
        name: String,
        curve: Curve,
    },
}

impl Teacher {
    /// The recording's own pitch, which is left out of the model if it has none. Its curve is empty: learning draws it.
    pub fn pitch() -> Self {
        Self::Drawn { name: PITCH.to_owned(), curve: Curve::default() }
    }

    pub fn is_pitch(&self) -> bool {
        matches!(self, Self::Drawn { name, curve } if name == PITCH && curve.is_empty())
    }

    pub fn named((name, curve): (String, Option<Curve>)) -> Result<Self> {
        Ok(match (name.trim().to_lowercase().as_str(), curve) {
            (LOUDNESS, None) => Self::Loudness,
            (CENTROID, None) => Self::Centroid,
            (PITCH, None) => Self::pitch(),
            (_, Some(curve)) => Self::Drawn { name: name.trim().to_owned(), curve },
            (_, None) => {
                bail!(
                    "expected loudness, centroid, pitch or NAME=CURVE.csv, not \"{}\"",
                    text::excerpt(&name)
                )
            }
        })
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Loudness => LOUDNESS,
            Self::Centroid => CENTROID,
            Self::Drawn { name, .. } => name,
        }
    }
}

impl Default for Data {
    fn default() -> Self {
        Self {
            teachers: vec![Teacher::Loudness, Teacher::Centroid, Teacher::pitch()],
            curves: Default::default(),
        }
    }
}

impl Data {
    pub fn check(&self) -> Result<()> {
        ensure!(self.curves.iter().all(Curve::is_within_unit_square), "a note's curve is out of range");
        let count = self.teachers.len();
        ensure!(
            (1..=MAX_CONTROLS).contains(&count),
            "there are {count} controls, and a model has 1 to {MAX_CONTROLS}"
        );
        for (index, teacher) in self.teachers.iter().enumerate() {
            let (name, quoted) = (teacher.name().to_lowercase(), text::excerpt(teacher.name()));
            ensure!(
                self.teachers[..index].iter().all(|other| other.name().to_lowercase() != name),
                "two controls are called \"{quoted}\""
            );
            ensure!(index == 0 || *teacher != Teacher::Loudness, "loudness must be the first control");
            if let Teacher::Drawn { curve, .. } = teacher {
                ensure!(
                    (1..=MAX_NAME_CHARS).contains(&name.chars().count()),
                    "a control's name has 1 to {MAX_NAME_CHARS} characters"
                );
                ensure!(
                    name != LOUDNESS && name != CENTROID,
                    "\"{quoted}\" is measured from the recording; give the curve another name"
                );
                let is_sound = curve.points.is_sorted_by_key(|point| point.0)
                    && curve.points.iter().all(|point| point.1.abs() < 1e30);
                ensure!(is_sound, "the curve of \"{quoted}\" is out of order or out of range");
            }
        }
        Ok(())
    }
}
