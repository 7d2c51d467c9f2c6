//! A class-conditional WaveGAN's file, and the bank of takes that it makes ahead of the notes.

use crate::Knock;
use crate::params::{DOORS, EMOTIONS};
use crate::sample::Sample;
use anyhow::{Context, Result, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_core::{Instrument, Job};
use rustle_dsp::random::Random;
use rustle_dsp::{db_to_gain, fade_out, peak};
use rustle_files::Source;
use rustle_neural::runtime::{Backend, Runtime};
use rustle_neural::{ModelFile, shapes};
use serde::Deserialize;
use std::sync::{Arc, Mutex, Weak};

/// Takes of each label: of knocks, from the softest to the hardest, and of actions unless the card says.
const KNOCKS: usize = 12;
const ACTIONS: usize = 8;
const MAX_ACTIONS: usize = 64;
const MAX_SECONDS: f64 = 12.0;
/// The multiplications in a bank, which are about ten seconds' work.
const MAX_PRODUCTS: u64 = 200_000_000_000;
/// A graph that costs less than this runs all of a label's takes at once.
const BATCHED_PRODUCTS: u64 = 50_000_000;

/// The `generator` on the card.
#[derive(Deserialize)]
pub struct Facts {
    /// `actions` or `knocks`.
    makes: String,
    pub labels: Vec<String>,
    /// For each label, the mean of the latent, and for all its standard deviation. Without them it is standard.
    #[serde(default)]
    centres: Vec<Vec<f32>>,
    #[serde(default)]
    spread: Vec<f32>,
    /// The actions to make for each label.
    takes: Option<usize>,
    /// A take ends where it stays this far under its own peak. Without it, all are as long as the graph's output.
    floor_db: Option<f32>,
}

impl Facts {
    pub fn makes_actions(&self) -> bool {
        self.makes == "actions"
    }

    fn takes(&self) -> usize {
        if self.makes_actions() { self.takes.unwrap_or(ACTIONS) } else { KNOCKS }
    }

    fn drop_silence(&self, take: &mut Vec<f32>) {
        let Some(floor_db) = self.floor_db else { return };
        let floor = peak(take) * db_to_gain(floor_db);
        take.truncate(take.iter().rposition(|x| x.abs() > floor).map_or(take.len(), |last| last + 1));
        take.shrink_to_fit();
    }
}

pub struct Generator {
    file: ModelFile,
    pub facts: Facts,
    batch: usize,
    length: usize,
}

/// For each choice of Door, the label with its name, or else the next that has no door's name.
pub(crate) fn doors(labels: &[String]) -> [usize; DOORS.len()] {
    let mut others = (0..labels.len()).filter(|&label| !DOORS.contains(&&*labels[label]));
    DOORS.map(|door| labels.iter().position(|label| label == door).or_else(|| others.next()).unwrap_or(0))
}

impl Generator {
    /// Checks all but that it runs.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let file = ModelFile::parse(bytes)?;
        let (facts, rate): (Facts, _) = (file.card.detail("generator")?, file.card.rate);
        ensure!(
            facts.makes_actions() || facts.makes == "knocks",
            "the model makes neither actions nor knocks"
        );
        let (labels, most) =
            (facts.labels.len(), if facts.makes_actions() { EMOTIONS.len() } else { DOORS.len() });
        ensure!((1..=most).contains(&labels), "the model has {labels} labels, and can have 1 to {most}");
        ensure!((8000..=192_000).contains(&rate), "the model's rate is {rate} Hz, and can be 8000 to 192000");
        ensure!(
            (1..=MAX_ACTIONS).contains(&facts.takes()),
            "the model asks for {} takes of each label, and can have 1 to {MAX_ACTIONS}",
            facts.takes()
        );
        let shape = |name: &str| {
            file.onnx.graph.input.iter().find(|port| port.name == name).map(|port| port.shape(1))
        };
        ensure!(
            shape("label") == Some(vec![1, labels + usize::from(!facts.makes_actions())]),
            "the model's label input does not fit its card"
        );
        let latent =
            shape("latent").filter(|shape| shape.len() == 2).context("the model has no latent input")?[1];
        let fits = |values: &Vec<f32>| values.len() == latent && peak(values) < 100.0;
        let is_standard = facts.centres.is_empty() && facts.spread.is_empty();
        ensure!(
            is_standard
                || (facts.centres.len() == labels && facts.centres.iter().chain([&facts.spread]).all(fits)),
            "the model's latent does not fit its card"
        );

        let one = shapes::plan(&file.onnx, 1)?;
        let length = one.output.last().copied().unwrap_or(0);
        ensure!(
            one.output == [1, length] && (0.01..=MAX_SECONDS).contains(&(length as f64 / f64::from(rate))),
            "the model must give one channel of 0.01 to {MAX_SECONDS} s"
        );
        ensure!(
            one.products <= MAX_PRODUCTS / (labels * facts.takes()) as u64,
            "the model is too slow: its takes would need over {MAX_PRODUCTS} multiplications"
        );
        let batches = one.products < BATCHED_PRODUCTS
            && shapes::plan(&file.onnx, facts.takes()).is_ok_and(|all| all.output == [facts.takes(), length]);
        Ok(Self { batch: if batches { facts.takes() } else { 1 }, file, facts, length })
    }

    /// The input called `name`, for one take. A knock's label ends with its force, from -1 to 1.
    fn input(&self, name: &str, label: usize, take: usize, size: usize, random: &mut Random) -> Vec<f32> {
        let Facts { labels, centres, spread, .. } = &self.facts;
        let value = |at: usize| match name {
            "label" if at == labels.len() => 2.0 * take as f32 / (KNOCKS - 1) as f32 - 1.0,
            "label" => f32::from(at == label),
            "latent" if !centres.is_empty() => centres[label][at] + spread[at] * random.bell(),
            _ => random.bell(),
        };
        (0..size).map(value).collect()
    }

    /// By label, then by take.
    pub fn run(&self, seed: u64, backend: &Backend, job: &Job) -> Result<Vec<Vec<f32>>> {
        let (graph, takes) = (&self.file.onnx.graph, self.facts.takes());
        let (mut runtime, mut all, total) =
            (Runtime::load(&self.file.onnx, backend)?, Vec::new(), takes * self.facts.labels.len());
        let mut random = Random::new(seed);
        for first in (0..total).step_by(self.batch) {
            job.report(first as f32 / total as f32)?;
            let mut filled = Vec::new();
            for port in &graph.input {
                let row = |index: usize| {
                    self.input(
                        &port.name,
                        index / takes,
                        index % takes,
                        port.shape(1).iter().product(),
                        &mut random,
                    )
                };
                filled.push((
                    &port.name,
                    port.shape(self.batch),
                    (first..first + self.batch).map(row).collect::<Vec<_>>().concat(),
                ));
            }
            let inputs: Vec<_> =
                filled.iter().map(|(name, shape, values)| (name.as_str(), &shape[..], &values[..])).collect();
            let audio = runtime.run(&inputs, &graph.output[0].name)?;
            let is_sound = |take: &[f32]| take.iter().all(|x| x.abs() < 1e6) && peak(take) > 1e-9;
            ensure!(
                audio.len() == self.batch * self.length && audio.chunks(self.length).all(is_sound),
                "the model failed its trial run"
            );
            for mut take in audio.chunks(self.length).map(<[f32]>::to_vec) {
                self.facts.drop_silence(&mut take);
                all.push(take);
            }
        }
        Ok(all)
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Bank {
    pub(crate) makes_actions: bool,
    pub(crate) labels: Vec<String>,
    pub(crate) doors: [usize; DOORS.len()],
    /// By label.
    pub(crate) takes: Vec<Vec<Sample>>,
    pub(crate) peak: f32,
}

impl Bank {
    pub fn new(model: &[u8], seed: u64, job: &Job) -> Result<Self> {
        let generator = Generator::parse(model)?;
        let (audio, rate) = (generator.run(seed, &Backend::chosen(), job)?, generator.file.card.rate);
        let (peak, mut audio) = (audio.iter().map(|take| peak(take)).fold(0.0, f32::max), audio.into_iter());
        let take = |mut samples: Vec<f32>| {
            fade_out(&mut samples, rate as usize / 200);
            Sample::new(vec![samples], rate)
        };
        let takes = generator
            .facts
            .labels
            .iter()
            .map(|_| audio.by_ref().take(generator.facts.takes()).map(take).collect())
            .collect();
        let (makes_actions, labels) = (generator.facts.makes_actions(), generator.facts.labels);
        Ok(Self { makes_actions, doors: doors(&labels), labels, takes, peak })
    }

    /// The factory's, without a `model`. A bank that is in use is not made again.
    pub(crate) fn shared(model: Option<&Source>, seed: u64, job: &Job) -> Result<Arc<Self>> {
        type Key = (Option<String>, u64);
        static IN_USE: Mutex<Vec<(Key, Weak<Bank>)>> = Mutex::new(Vec::new());
        let key = (model.map(|model| model.hash().to_owned()), seed);
        let find = |banks: &[(Key, Weak<Self>)]| {
            banks.iter().filter(|(own, _)| *own == key).find_map(|(_, bank)| bank.upgrade())
        };
        if let Some(bank) = IN_USE.lock().ok().and_then(|banks| find(&banks)) {
            return Ok(bank);
        }
        let bank = Arc::new(match model {
            Some(model) => Self::new(&model.bytes()?, seed, job).with_context(|| model.name().to_owned())?,
            None => {
                Self::new(FACTORY, seed, job).with_context(|| format!("{}'s own generator", Knock::NAME))?
            }
        });
        if let Ok(mut banks) = IN_USE.lock() {
            banks.retain(|(_, bank)| bank.strong_count() > 0);
            banks.push((key, Arc::downgrade(&bank)));
        }
        Ok(bank)
    }
}

/// `training/factory/knock.py` trains it.
pub static FACTORY: &[u8] = include_bytes!("../../../models/knock/doors.onnx");
