//! Cues: when something sounds, and how hard. They are read from tables, labels, marker lists and MIDI files.

mod midi;
mod table;

pub use midi::{from_midi, to_midi};
pub use table::{from_table, to_table};

use crate::text;
use serde::{Deserialize, Serialize};

pub const MAX_CUES: usize = 20_000;
/// A day.
pub const LATEST_S: f64 = 86_400.0;
/// That of a note at velocity 100, and of an ordinary step.
pub const USUAL_FORCE: f32 = 100.0 / 127.0;
/// A cue of no force would be no note.
pub const LEAST_FORCE: f32 = 0.01;
pub const MAX_CURVE_POINTS: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Cue {
    pub seconds: f64,
    /// From 0 to 1, as a note's velocity.
    pub force: f32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub foot: Option<Foot>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    /// Empty leaves it to the instrument's controls.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub surface: String,
    /// How long the foot is down, or the note is held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_s: Option<f32>,
    /// The force on the ground in body weights, evenly over that length. It may be empty.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<f32>,
}

impl Default for Cue {
    fn default() -> Self {
        Self {
            seconds: 0.0,
            force: USUAL_FORCE,
            foot: None,
            kind: None,
            surface: String::new(),
            length_s: None,
            curve: Vec::new(),
        }
    }
}

impl Cue {
    pub fn at(seconds: f64) -> Self {
        Self { seconds, ..Self::default() }
    }

    pub fn is_possible(&self) -> bool {
        self.seconds.abs() <= LATEST_S
            && (LEAST_FORCE..=1.0).contains(&self.force)
            && self.length_s.is_none_or(|length_s| (0.0..=LATEST_S as f32).contains(&length_s))
            && self.curve.len() <= MAX_CURVE_POINTS
            && self.curve.iter().all(|force| (0.0..100.0).contains(force))
    }

    /// Takes a foot and a kind from a label such as "L heel" or "right foot, scuff", where it has none.
    fn describe(&mut self, label: &str) {
        let words = text::words(label);
        self.foot = self.foot.or(Foot::among(&words));
        self.kind = self.kind.or(Kind::among(&words));
    }

    /// What [`Self::describe`] reads.
    pub fn label(&self) -> String {
        let words = [self.foot.map(Foot::name), self.kind.map(Kind::name)];
        words.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

/// The force that is heard with this gain against full force. A note's level goes by its velocity to the power of about 1.5.
pub fn force_of_gain(gain: f32) -> f32 {
    gain.powf(1.0 / 1.5).clamp(LEAST_FORCE, 1.0)
}

/// What a file holds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct List {
    /// In order of time.
    pub cues: Vec<Cue>,
    /// If they were given as timecode, its rate. Their seconds then count from midnight.
    pub timecode: Option<crate::timecode::FrameRate>,
}

impl List {
    /// Sorts them, and refuses none or too many.
    pub fn new(mut cues: Vec<Cue>) -> anyhow::Result<Self> {
        anyhow::ensure!(!cues.is_empty(), "it has no cues");
        anyhow::ensure!(cues.len() <= MAX_CUES, "it has more than the limit of {MAX_CUES} cues");
        anyhow::ensure!(cues.iter().all(Cue::is_possible), "a cue is later than the limit of {LATEST_S} s");
        cues.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(Self { cues, timecode: None })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Foot {
    Left,
    Right,
    /// Two that land together.
    Both,
    LeftFront,
    RightFront,
    LeftHind,
    RightHind,
}

impl Foot {
    pub const ALL: &[Self] = &[
        Self::Left,
        Self::Right,
        Self::Both,
        Self::LeftFront,
        Self::RightFront,
        Self::LeftHind,
        Self::RightHind,
    ];

    pub fn name(self) -> &'static str {
        ["left", "right", "both", "left front", "right front", "left hind", "right hind"][self as usize]
    }

    /// -1 is the left, and 1 the right.
    pub fn side(self) -> f32 {
        match self {
            Self::Left | Self::LeftFront | Self::LeftHind => -1.0,
            Self::Both => 0.0,
            Self::Right | Self::RightFront | Self::RightHind => 1.0,
        }
    }

    fn among(words: &[String]) -> Option<Self> {
        let has = |list: &str| text::has_any(words, list);
        let [plain, front, hind] = match (has("l left lf lh"), has("r right rf rh")) {
            (true, false) => [Self::Left, Self::LeftFront, Self::LeftHind],
            (false, true) => [Self::Right, Self::RightFront, Self::RightHind],
            (is_both, _) => return (is_both || has("both")).then_some(Self::Both),
        };
        Some(if has("front fore") {
            front
        } else if has("hind rear back lh rh") {
            hind
        } else {
            plain
        })
    }
}

/// How the foot meets the ground: its gait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// These three are steps of a walk, by what lands first.
    Heel,
    Toe,
    Flat,
    Run,
    Sneak,
    Stomp,
    Scuff,
    Stop,
    Stairs,
    Land,
    /// These two are made by a foot that is down already.
    Pivot,
    Jump,
}

impl Kind {
    pub const ALL: &[Self] = &[
        Self::Heel,
        Self::Toe,
        Self::Flat,
        Self::Run,
        Self::Sneak,
        Self::Stomp,
        Self::Scuff,
        Self::Stop,
        Self::Stairs,
        Self::Land,
        Self::Pivot,
        Self::Jump,
    ];

    /// Its name first.
    fn words(self) -> &'static str {
        [
            "heel walk walking",
            "toe tiptoe",
            "flat",
            "run running jog sprint",
            "sneak sneaking",
            "stomp stamp",
            "scuff slide drag",
            "stop",
            "stairs stair",
            "land landing",
            "pivot turn",
            "jump takeoff",
        ][self as usize]
    }

    pub fn name(self) -> &'static str {
        self.words().split(' ').next().unwrap_or_default()
    }

    pub fn is_footfall(self) -> bool {
        !matches!(self, Self::Pivot | Self::Jump)
    }

    /// "Jump land" is a landing, and "run heel" a run.
    fn among(words: &[String]) -> Option<Self> {
        let is_named = |kind: &&Self| text::has_any(words, kind.words());
        Self::ALL.iter().filter(is_named).max_by_key(|kind| (kind.is_footfall(), **kind as usize)).copied()
    }
}
