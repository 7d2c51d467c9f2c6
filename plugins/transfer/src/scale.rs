//! Between what is played and what the network is given.
//!
//! Whatever moves a control gives it a *place*, which runs from 0 to 1 and may overshoot. For loudness
//! that is the 60 dB below the recording's loudest, and for any other control the range that was learned.
//! The first control leads: velocity and Offset move it, and the others can follow it.

use crate::follower::Reading;
use anyhow::{Result, ensure};
use rustle_dsp::db_to_gain;
use rustle_dsp::pinned::Pinned;
use rustle_neural::band_net::MAX_CONTROLS;
use rustle_neural::card::Control;

pub const LOUDNESS: &str = "loudness";
pub const CENTROID: &str = "centroid";
pub const PITCH: &str = "pitch";
pub const HERTZ: &str = "Hz";
pub const SPAN_DB: f32 = 60.0;
/// The least and the greatest place that a model's curves can hold.
pub const STORED_PLACES: [f32; 2] = [-3.0, 3.9];
/// The lowest that the gate goes, and how far below its setting it is shut.
pub const GATE_DB: f32 = -100.0;
const GATE_KNEE_DB: f32 = 10.0;
/// The most that a sound is raised past the loudest that it learned.
const MAX_EXCESS_DB: f32 = 80.0;
/// The centroid's range for a model that did not learn one: 250 Hz to 8 kHz.
const USUAL_OCTAVES: [f32; 2] = [8.0, 13.0];

pub type Places = [f32; MAX_CONTROLS];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Loudness,
    Centroid,
    Pitch,
    Drawn,
}

#[derive(Clone)]
pub struct Scale {
    pub kind: Kind,
    pub control: Control,
    /// The places at even steps of the network's input.
    steps: Vec<f32>,
    /// For a centroid or a pitch, the ends of what was learned, as base-two logarithms of hertz.
    pub octaves: [f32; 2],
}

impl Scale {
    pub fn name(&self) -> &str {
        &self.control.name
    }

    /// The places that the model learned.
    pub fn learned(&self) -> [f32; 2] {
        [self.steps[0], self.steps[self.steps.len() - 1]]
    }

    pub fn span_octaves(&self) -> f32 {
        self.octaves[1] - self.octaves[0]
    }

    pub fn octave_at(&self, place: f32) -> f32 {
        self.octaves[0] + place * self.span_octaves()
    }

    pub fn place_of(&self, octave: f32) -> f32 {
        (octave - self.octaves[0]) / self.span_octaves()
    }

    fn input(&self, place: f32) -> f32 {
        let step = self.steps.partition_point(|&step| step <= place).clamp(1, self.steps.len() - 1) - 1;
        let share = (place - self.steps[step]) / (self.steps[step + 1] - self.steps[step]).max(1e-9);
        (step as f32 + share.clamp(0.0, 1.0)) / (self.steps.len() - 1) as f32
    }
}

#[derive(Clone)]
pub struct Scales {
    pub all: Vec<Scale>,
    /// The recording's loudest, in dBFS.
    pub top_db: f32,
    /// The input's centroids that span a control: the learned ones, unless the card says otherwise.
    pub octaves: [f32; 2],
}

impl Scales {
    pub fn new(controls: &[Control], top_db: f32) -> Result<Self> {
        let mut scales = Self { all: Vec::new(), top_db, octaves: USUAL_OCTAVES };
        for control in controls {
            let (low, high) = (control.range[0], control.range[control.range.len() - 1]);
            let octaves = [low, high].map(|hz| hz.max(1.0).pinned_log2());
            let (kind, steps): (_, Vec<f32>) = match control.name.as_str() {
                LOUDNESS => (
                    Kind::Loudness,
                    control.range.iter().map(|&db| scales.loudness_place(db, SPAN_DB)).collect(),
                ),
                CENTROID => {
                    scales.octaves = [low.pinned_log2(), high.pinned_log2()];
                    (
                        Kind::Centroid,
                        control.range.iter().map(|hz| scales.centroid_place(hz.pinned_log2())).collect(),
                    )
                }
                // A drawn control may have this name too, but it has no unit.
                PITCH if control.unit == HERTZ => {
                    let place = |hz: &f32| (hz.pinned_log2() - octaves[0]) / (octaves[1] - octaves[0]);
                    (Kind::Pitch, control.range.iter().map(place).collect())
                }
                _ => (Kind::Drawn, control.range.iter().map(|value| (value - low) / (high - low)).collect()),
            };
            ensure!(
                steps.iter().all(|place| place.abs() < 10.0),
                "the range of the model's {} is impossible",
                control.name
            );
            ensure!(
                kind != Kind::Loudness || scales.all.is_empty(),
                "loudness must be the model's first control"
            );
            scales.all.push(Scale { kind, control: control.clone(), steps, octaves });
        }
        Ok(scales)
    }

    pub fn loudness_place(&self, db: f32, range_db: f32) -> f32 {
        1.0 + (db - self.top_db) / range_db
    }

    /// The loudness that `places` ask for, if that is a control. It stops at full scale.
    pub fn loudness_db(&self, places: &Places) -> Option<f32> {
        (self.all[0].kind == Kind::Loudness)
            .then(|| (self.top_db + SPAN_DB * (places[0] - 1.0)).min(self.top_db.max(0.0)))
    }

    /// Which control is of this kind, if any is.
    pub fn find(&self, kind: Kind) -> Option<usize> {
        self.all.iter().position(|scale| scale.kind == kind)
    }

    /// The pitch that `places` ask for in octaves, if that is a control.
    pub fn pitch(&self, places: &Places) -> Option<f32> {
        self.find(Kind::Pitch).map(|index| self.all[index].octave_at(places[index]))
    }

    pub fn centroid_place(&self, octave: f32) -> f32 {
        (octave - self.octaves[0]) / (self.octaves[1] - self.octaves[0])
    }

    /// The network's inputs, and the gain that carries loudness on past the ends of what was learned.
    pub fn inputs(&self, places: &Places) -> ([f32; MAX_CONTROLS], f32) {
        let (mut inputs, mut excess_db) = ([0.0; MAX_CONTROLS], 0.0);
        for ((scale, &place), input) in self.all.iter().zip(places).zip(&mut inputs) {
            *input = scale.input(place);
            if scale.kind == Kind::Loudness {
                let [low, high] = scale.learned();
                excess_db = SPAN_DB * (place - place.clamp(low, high));
            }
        }
        (inputs, if excess_db == 0.0 { 1.0 } else { db_to_gain(excess_db.clamp(-200.0, MAX_EXCESS_DB)) })
    }
}

/// The gate's gain.
pub fn opening(reading: Reading, gate_db: f32) -> f32 {
    ((reading.db - gate_db) / GATE_KNEE_DB + 1.0).clamp(0.0, 1.0).powi(2)
}

/// The places at a row that need not be whole.
pub fn between(rows: &[Places], at: f64) -> Places {
    let at = at.clamp(0.0, (rows.len() - 1) as f64);
    let (from, to, share) = (rows[at as usize], rows[at.ceil() as usize], at.fract() as f32);
    std::array::from_fn(|index| from[index] + share * (to[index] - from[index]))
}
