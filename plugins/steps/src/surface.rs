//! A learned surface, and its file.

use crate::Steps;
use crate::excitation::{PARTS, PUSH, Parts};
use crate::gait::FULL_FORCE;
use anyhow::{Result, ensure};
use rustle_core::Instrument;
use rustle_dsp::noise_bands::{GROUPS, RATE};
use rustle_dsp::pinned::Pinned;
use rustle_neural::card::Control;
use rustle_neural::prove::{LATENT, Prove};
use rustle_neural::{Card, ModelFile};
use serde::{Deserialize, Serialize};

/// The width of the noise that was paired with each recorded step.
pub const NOISE: usize = 4;
/// The network's inputs: each part's share of the power, the level, and the noise.
pub const CONTROLS: usize = PARTS + 1 + NOISE;
pub const MAX_EXAMPLES: usize = 64;
pub const MAX_MODES: usize = 24;
/// The level at the network's input runs from 0 to 1 over this many dB below a step's loudest.
const LEVEL_RANGE_DB: f32 = 60.0;

/// One recorded step, as weights on the parts of the force. Its loudest has a power of about 1.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Example {
    pub weights: Parts,
    /// When the ground had settled, and the sound was all but over.
    pub end_s: f32,
    pub noise: [f32; NOISE],
}

impl Example {
    /// What is left of the power at an age.
    pub fn fading(&self, age_s: f32) -> f32 {
        (-(age_s / self.end_s).powi(6)).pinned_exp()
    }

    /// Weights a frame of parts, each against its usual peak.
    pub fn weigh(&self, parts: &Parts, age_s: f32) -> Parts {
        let fading = self.fading(age_s);
        std::array::from_fn(|part| parts[part] * self.weights[part] * if part < PUSH { fading } else { 1.0 })
    }
}

/// What was measured of a surface, beside its network.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    pub examples: Vec<Example>,
    /// From 0 for a hard floor, which only a rise of force sounds, to 1 for ground that the weight itself does.
    pub looseness: f32,
    /// The share of the power that comes as separate particles.
    pub grit: f32,
    /// From 0 for soft particles that ring a little, to 1 for dry cracks.
    pub crunch: f32,
    /// The share of the particles' power that comes as bubbles.
    pub wetness: f32,
    /// The standard deviation of the level about the force's, in dB.
    pub flutter_db: f32,
    /// The same for each dimension of the latent, about the encoder's.
    pub wander: [f32; LATENT],
    /// The floor's tones: hertz, amplitude decay in 1/s, and amplitude.
    pub modes: Vec<[f32; 3]>,
    /// The mean power of each group of bands, which sums to 1.
    pub spectrum: Vec<f32>,
}

pub struct Surface {
    pub net: Prove,
    pub facts: Facts,
}

/// The network's inputs for a frame with these weighted parts.
pub fn controls(parts: &Parts, noise: &[f32; NOISE]) -> [f32; CONTROLS] {
    let (power, mut controls) = (parts.iter().sum::<f32>() + 1e-20, [0.0; CONTROLS]);
    controls.iter_mut().zip(parts).for_each(|(control, part)| *control = (part / power).sqrt());
    controls[PARTS] = 3.0 * (1.0 + 10.0 * power.pinned_log10() / LEVEL_RANGE_DB).clamp(0.0, 1.0) - 1.5;
    controls[PARTS + 1..].copy_from_slice(noise);
    controls
}

impl Facts {
    fn is_possible(&self) -> bool {
        let within =
            |values: &[f32], low: f32, high: f32| values.iter().all(|value| (low..=high).contains(value));
        (1..=MAX_EXAMPLES).contains(&self.examples.len())
            && self.examples.iter().all(|example| {
                within(&example.weights, 0.0, 100.0)
                    && within(&[example.end_s], 0.01, 100.0)
                    && within(&example.noise, -2.0, 2.0)
            })
            && within(
                &[self.looseness, self.grit, self.crunch, self.wetness, self.flutter_db / 20.0],
                0.0,
                1.0,
            )
            && within(&self.wander, 0.0, 2.0)
            && self.modes.len() <= MAX_MODES
            && self.modes.iter().all(|&[hz, decay, amplitude]| {
                within(&[hz], 20.0, 2e4) && within(&[decay], 3.0, 1e3) && within(&[amplitude], 0.0, 10.0)
            })
            && self.spectrum.len() == GROUPS
            && within(&self.spectrum, 0.0, 1.0)
    }
}

impl Surface {
    pub fn load(bytes: &[u8]) -> Result<Self> {
        let file = ModelFile::parse(bytes)?;
        let surface = Self::from_file(&file)?;
        surface.net.try_against(&file.onnx).map(|()| surface)
    }

    pub(crate) fn from_file(file: &ModelFile) -> Result<Self> {
        let facts: Facts = file.card.detail("surface")?;
        ensure!(facts.is_possible(), "the surface on the model's card is out of range");
        Ok(Self { net: Prove::from_file(file, CONTROLS)?, facts })
    }

    pub(crate) fn to_file(&self, name: &str, credits: &str) -> ModelFile {
        let controls = vec![Control {
            name: "force".to_owned(),
            unit: "body weights".to_owned(),
            range: vec![0.0, FULL_FORCE],
        }];
        let (kind, name, credits) = (Steps::ID.to_owned(), name.to_owned(), credits.to_owned());
        let mut card = Card { kind, rate: RATE, controls, name, credits, ..Card::default() };
        card.set_detail("surface", &self.facts);
        ModelFile { card, onnx: self.net.to_onnx() }
    }
}
