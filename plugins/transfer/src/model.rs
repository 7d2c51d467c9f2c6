//! A learned sound, and its file. docs/models.md describes the card.

use crate::Transfer;
use crate::material::fitted::Fitted;
use crate::quantiles::ControlQuantiles;
use crate::scale::{Kind, Places, Scales, between};
use anyhow::{Context, Result, ensure};
use rustle_core::Instrument;
use rustle_dsp::noise_bands::RATE;
use rustle_dsp::pinned::Pinned;
use rustle_neural::band_net::{BandNet, curves};
use rustle_neural::runtime::Backend;
use rustle_neural::{Card, ModelFile};
use std::hash::{DefaultHasher, Hasher};

const TRIAL_FRAMES: usize = 16;
/// Runtimes agree far more closely, except on a model that is all but silent.
const TRIAL_TOLERANCE_DB: f64 = -20.0;

#[derive(Clone)]
pub struct Model {
    pub net: BandNet,
    pub(crate) scales: Scales,
    /// Brings the bands to the recording's level.
    pub(crate) gain: f32,
    /// The recording's side over its mid, up to 1.
    pub(crate) width: f32,
    /// The recording's own controls at each frame, without the silence at its ends.
    pub(crate) curves: Vec<Places>,
    /// The frame of the recordings at which the curves begin, if that is not their first audible one.
    pub(crate) first_frame: Option<usize>,
    /// How the loss fell in training.
    pub losses: Vec<f32>,
    /// Given the first control, and given the pitch.
    pub(crate) quantiles: ControlQuantiles,
    pub(crate) pitch_quantiles: Option<ControlQuantiles>,
    /// What Detail plays where there is no recording.
    pub(crate) fitted: Fitted,
}

impl Model {
    pub(crate) fn new(net: BandNet, scales: Scales, width: f32, curves: Vec<Places>) -> Self {
        let quantiles = ControlQuantiles::new(&curves, 0);
        let pitch_quantiles = scales.find(Kind::Pitch).map(|pitch| ControlQuantiles::new(&curves, pitch));
        Self {
            net,
            scales,
            gain: 1.0,
            width,
            curves,
            first_frame: None,
            losses: Vec::new(),
            quantiles,
            pitch_quantiles,
            fitted: Fitted::default(),
        }
    }

    /// All but the trial run.
    pub(crate) fn check(bytes: &[u8]) -> Result<()> {
        Self::from_file(&ModelFile::parse(bytes)?).map(drop)
    }

    pub fn load(bytes: &[u8]) -> Result<Self> {
        let file = ModelFile::parse(bytes)?;
        let model = Self::from_file(&file)?;
        let difference_db = model.net.difference_db(&file.onnx, &Backend::chosen(), TRIAL_FRAMES)?;
        ensure!(
            difference_db < TRIAL_TOLERANCE_DB,
            "the model failed its trial run: it is silent, or does not compute what its weights say"
        );
        Ok(model)
    }

    pub(crate) fn from_file(ModelFile { card, onnx }: &ModelFile) -> Result<Self> {
        ensure!(
            card.rate == RATE,
            "the model's rate is {} Hz, and NoiseBandNet's bands are laid out for {RATE} Hz",
            card.rate
        );
        let net = BandNet::from_onnx(onnx, card.controls.len())?;
        let number = |key: &str, range: std::ops::RangeInclusive<f32>| {
            Some(card.detail::<f32>(key)?)
                .filter(|value| range.contains(value))
                .with_context(|| format!("the {key} on the model's card is out of range"))
        };
        let mut scales = Scales::new(&card.controls, number("top_db", -200.0..=300.0)?)?;
        if card.details.contains_key("input_hz") {
            let [low, high]: [f32; 2] = card.detail("input_hz")?;
            ensure!(
                low >= 1.0 && high > 1.01 * low && high < 1e6,
                "the input_hz on the model's card is out of range"
            );
            scales.octaves = [low.pinned_log2(), high.pinned_log2()];
        }
        let curves = curves::read(card)?;
        Ok(Self {
            gain: number("gain", 0.0..=1e15)?,
            first_frame: card.detail::<u32>("first_frame").ok().map(|frame| frame as usize),
            losses: card.detail("losses").unwrap_or_default(),
            fitted: Fitted::from_card(card, curves.len())?,
            ..Self::new(net, scales, number("width", 0.0..=1.0)?, curves)
        })
    }

    pub(crate) fn to_bytes(&self, name: &str, credits: &str) -> Result<Vec<u8>> {
        let mut card = Card {
            kind: Transfer::ID.to_owned(),
            rate: RATE,
            controls: self.scales.all.iter().map(|scale| scale.control.clone()).collect(),
            name: name.to_owned(),
            credits: credits.to_owned(),
            ..Card::default()
        };
        for (key, value) in [("top_db", self.scales.top_db), ("gain", self.gain), ("width", self.width)] {
            card.set_detail(key, &value);
        }
        self.first_frame.iter().for_each(|frame| card.set_detail("first_frame", frame));
        card.set_detail("losses", &self.losses);
        curves::write(&mut card, &self.curves);
        self.fitted.write_to(&mut card);
        ModelFile { card, onnx: self.net.to_onnx() }.into_bytes()
    }

    /// Differs between models whose controls or curves do.
    pub(crate) fn curves_hash(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        let ranges = self.scales.all.iter().flat_map(|scale| &scale.control.range);
        ranges.chain(self.curves.as_flattened()).for_each(|value| hasher.write_u32(value.to_bits()));
        self.scales.all.iter().for_each(|scale| hasher.write_u8(scale.kind as u8));
        hasher.finish()
    }

    /// The learned curves at a frame that need not be whole.
    pub(crate) fn curves_at(&self, frame: f64) -> Places {
        between(&self.curves, frame)
    }
}
