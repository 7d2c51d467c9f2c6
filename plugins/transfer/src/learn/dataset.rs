//! The recordings as training needs them: mono at the model's rate, with the controls at each frame.

use crate::data::Teacher;
use crate::follower::{LAG, Reading, follow};
use crate::pitch;
use crate::recording::{self, Recording};
use crate::scale::{self, GATE_DB, HERTZ, Places, SPAN_DB, STORED_PLACES, Scales};
use anyhow::{Result, ensure};
use rustle_core::Job;
use rustle_dsp::noise_bands::{self, BANDS, FRAME_HZ, HOP, RATE};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::Stft;
use rustle_dsp::{db_to_gain, energy, onsets, quantiles};
use rustle_neural::band_net::MAX_CONTROLS;
use rustle_neural::card::Control;

/// The network learns the recording with its loudest here, where one band alone can still be a pure tone.
const TRAINING_TOP_DB: f32 = -20.0;
/// How far below the loudest the network learns. Anything quieter is the same timbre, turned down.
const DEPTH_DB: f32 = 70.0;
/// Whether a recording has a pitch is judged within this of its loudest.
const PITCHED_DB: f32 = 20.0;
/// A steady pitch is given a range of this many octaves.
const LEAST_PITCH_SPAN: f32 = 0.02;
const MAX_CURVE_S: f64 = 60.0;
/// A note does not wait through background that is this far under the loudest, and lasts this long.
const BACKGROUND_DB: f32 = 20.0;
const LEAST_WAIT_FRAMES: usize = (0.1 * FRAME_HZ) as usize;

pub struct Dataset {
    /// At the level of training, in whole frames. It is read as a circle.
    pub samples: Vec<f32>,
    /// What the recording was multiplied by.
    pub scale: f32,
    pub power: f32,
    pub width: f32,
    pub scales: Scales,
    /// For each frame, the network's inputs and the gain after it.
    pub frames: Vec<([f32; MAX_CONTROLS], f32)>,
    /// What a note will play.
    pub curves: Vec<Places>,
    /// The frame at which they begin.
    pub first_frame: usize,
    /// Audible background comes before it.
    pub is_waited_for: bool,
}

/// Its frame, if only faint background comes before it.
fn first_hit(samples: &[f32], readings: &[Reading], top_db: f32) -> Option<usize> {
    let frame = onsets::after_wait(samples, RATE)? / HOP;
    let [usual_db] = quantiles(readings.get(..=frame)?.iter().map(|reading| reading.db).collect(), [0.5]);
    (usual_db < top_db - BACKGROUND_DB).then_some(frame)
}

impl Dataset {
    pub fn new(Recording { mut samples, width }: Recording, teachers: &[Teacher], job: &Job) -> Result<Self> {
        samples.resize((samples.len().div_ceil(HOP) + 2 * LAG) * HOP, 0.0);
        let readings = follow(&samples, job)?;
        let [low_db, top_db] = quantiles(readings.iter().map(|reading| reading.db).collect(), [0.01, 0.9995]);
        ensure!(top_db > GATE_DB, "the recording is all but silent");
        let low_db = low_db.clamp(top_db - DEPTH_DB, top_db - 6.0);
        let audible = readings.iter().filter(|reading| reading.db >= low_db).map(|reading| reading.octave);
        let [dark, bright] = quantiles(audible.collect(), [0.002, 0.998]);
        let is_loud: Vec<bool> = readings.iter().map(|reading| reading.db > top_db - PITCHED_DB).collect();
        let wants_pitch = teachers.iter().any(Teacher::is_pitch);
        let pitches = if wants_pitch { pitch::recorded::find(&samples, &is_loud, job)? } else { None };
        let teachers: Vec<&Teacher> =
            teachers.iter().filter(|teacher| pitches.is_some() || !teacher.is_pitch()).collect();
        ensure!(!teachers.is_empty(), "the recording has no pitch to learn from; choose another control");
        let pitches = pitches.unwrap_or_default();
        let seconds = |frame: usize| frame as f64 / FRAME_HZ;
        let control = |teacher: &&Teacher| {
            let (unit, range) = match teacher {
                Teacher::Loudness => ("dB", [low_db, top_db]),
                Teacher::Centroid => (HERTZ, [dark.min(bright - 0.25).pinned_exp2(), bright.pinned_exp2()]),
                _ if teacher.is_pitch() => {
                    let loud = pitches.iter().zip(&is_loud).filter(|(_, is_loud)| **is_loud);
                    let [low, high] = quantiles(loud.map(|(octave, _)| *octave).collect(), [0.01, 0.99]);
                    let margin = 0.5 * (LEAST_PITCH_SPAN - (high - low)).max(0.0);
                    (HERTZ, [low - margin, high + margin].map(Pinned::pinned_exp2))
                }
                Teacher::Drawn { name, curve } => {
                    let [low, high] = quantiles(
                        (0..readings.len()).map(|frame| curve.at(seconds(frame))).collect(),
                        [0.0, 1.0],
                    );
                    ensure!(
                        (high - low).is_normal(),
                        "the curve of \"{name}\" is level all through the recording, so there is nothing to learn from it"
                    );
                    ("", [low, high])
                }
            };
            Ok(Control { name: teacher.name().to_owned(), unit: unit.to_owned(), range: range.into() })
        };
        let scales = Scales::new(&teachers.iter().map(control).collect::<Result<Vec<_>>>()?, top_db)?;
        let places = |(frame, reading): (usize, &Reading)| {
            std::array::from_fn(|index| match teachers.get(index) {
                Some(Teacher::Loudness) => scales.loudness_place(reading.db, SPAN_DB),
                Some(Teacher::Centroid) => scales.centroid_place(reading.octave),
                Some(teacher) if teacher.is_pitch() => {
                    scales.all[index].place_of(pitches[frame]).clamp(STORED_PLACES[0], STORED_PLACES[1])
                }
                Some(Teacher::Drawn { curve, .. }) => {
                    let range = &scales.all[index].control.range;
                    (curve.at(seconds(frame)) - range[0]) / (range[1] - range[0])
                }
                None => 0.0,
            })
        };
        let places: Vec<Places> = readings.iter().enumerate().map(places).collect();
        // Only loudness tells a model where the silences are. Any other has to learn them.
        let is_gated = teachers.contains(&&Teacher::Loudness);
        let frame = |(places, &reading)| {
            let (inputs, gain) = scales.inputs(places);
            (inputs, if is_gated { gain * scale::opening(reading, GATE_DB) } else { gain })
        };
        let frames = places.iter().zip(&readings).map(frame).collect();
        let mut audible = recording::audible(&readings, top_db).unwrap_or(0..1);
        let hit = first_hit(&samples, &readings, top_db)
            .filter(|hit| (audible.start + LEAST_WAIT_FRAMES..audible.end).contains(hit));
        audible.start = hit.unwrap_or(audible.start);
        let longest = (MAX_CURVE_S * FRAME_HZ) as usize + 1;
        let scale = db_to_gain(TRAINING_TOP_DB - top_db);
        samples.iter_mut().for_each(|x| *x *= scale);
        let power = (energy(&samples) / samples.len() as f64) as f32;
        Ok(Self {
            samples,
            scale,
            power,
            width,
            scales,
            frames,
            first_frame: audible.start,
            is_waited_for: hit.is_some(),
            curves: places[audible].iter().take(longest).copied().collect(),
        })
    }

    /// The samples that the curves describe.
    pub fn described(&self) -> &[f32] {
        &self.samples[self.first_frame * HOP..][..self.curves.len() * HOP]
    }

    /// The amplitudes, by slot, of a steady noise with the recording's mean spectrum.
    pub fn mean_amplitudes(&self) -> Vec<f32> {
        const SIZE: usize = 8192;
        let mut stft = Stft::new(SIZE, (self.samples.len() / 400).max(SIZE / 4));
        let frames = stft.frames(self.samples.len());
        let mut powers = vec![0.0; SIZE / 2 + 1];
        for frame in 0..frames {
            powers
                .iter_mut()
                .zip(stft.analyse(&self.samples, frame))
                .for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        let amplitude = |(slot, peak): (usize, &f32)| {
            let [low, high] = [0, 1].map(|side| {
                (noise_bands::edge_hz(noise_bands::band_in(slot) + side) / f64::from(RATE)) as f32
            });
            let bins = &powers[(low * SIZE as f32).round() as usize..=(high * SIZE as f32).round() as usize];
            let density = bins.iter().sum::<f32>() / (bins.len() * frames) as f32 / stft.noise_gain();
            (4.0 * density * (high - low)).sqrt() / peak
        };
        noise_bands::peaks()[..BANDS].iter().enumerate().map(amplitude).collect()
    }
}
