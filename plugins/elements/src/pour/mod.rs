//! A ProVE model of pouring, and its file.

#[cfg(feature = "learn")]
mod learn;

#[cfg(feature = "learn")]
pub(crate) use learn::learn;

use crate::Elements;
use anyhow::{Result, ensure};
use rustle_core::Instrument;
use rustle_dsp::noise_bands::RATE;
use rustle_neural::card::Control;
use rustle_neural::prove::{LATENT, Prove};
use rustle_neural::{Card, ModelFile};

/// Flow, fill, and two of noise.
const CONTROLS: usize = 4;
/// The network knows the flow over this many dB below a recording's loudest.
const FLOW_RANGE_DB: f32 = 40.0;

pub struct Model {
    pub net: Prove,
    /// The standard deviation of each dimension of the latent about the encoder's.
    pub wander: [f32; LATENT],
}

/// `flow` is an amplitude that peaks at 1.
pub(crate) fn controls(flow: f32, fill: f32, [a, b]: [f32; 2]) -> [f32; CONTROLS] {
    [1.5 + 3.0 * (rustle_dsp::gain_to_db(flow) / FLOW_RANGE_DB).clamp(-1.0, 0.0), 2.0 * fill - 1.0, a, b]
}

impl Model {
    /// All but the trial run.
    pub(crate) fn check(bytes: &[u8]) -> Result<()> {
        Self::from_file(&ModelFile::parse(bytes)?).map(drop)
    }

    pub fn load(bytes: &[u8]) -> Result<Self> {
        let file = ModelFile::parse(bytes)?;
        let model = Self::from_file(&file)?;
        model.net.try_against(&file.onnx).map(|()| model)
    }

    pub(crate) fn from_file(file: &ModelFile) -> Result<Self> {
        let wander: [f32; LATENT] = file.card.detail("wander")?;
        ensure!(
            wander.iter().all(|x| (0.0..=2.0).contains(x)),
            "the wander on the model's card is out of range"
        );
        Ok(Self { net: Prove::from_file(file, CONTROLS)?, wander })
    }

    fn to_bytes(&self, name: &str, credits: &str) -> Result<Vec<u8>> {
        let control = |name: &str, unit: &str, range: [f32; 2]| Control {
            name: name.to_owned(),
            unit: unit.to_owned(),
            range: range.into(),
        };
        let controls = vec![control("flow", "dB", [-FLOW_RANGE_DB, 0.0]), control("fill", "%", [0.0, 100.0])];
        let (kind, name, credits) = (Elements::ID.to_owned(), name.to_owned(), credits.to_owned());
        let mut card = Card { kind, rate: RATE, controls, name, credits, ..Card::default() };
        card.set_detail("wander", &self.wander);
        ModelFile { card, onnx: self.net.to_onnx() }.into_bytes()
    }
}
