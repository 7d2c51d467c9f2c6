//! A ground's events, in a pool for each thing that a foot can do.

use anyhow::{Context, Result};
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_events::{Pool, Role, Take, stored};
use rustle_neural::Card;
use std::io;

/// A grain or a tail that is this much weaker than the ground's strongest is mostly the recording's background.
const GRAIN_RANGE_DB: f32 = 18.0;
const TAIL_RANGE_DB: f32 = 10.0;

rustle_core::choices! {
    pub enum Action {
        Walk = "walk",
        Run = "run",
        /// The push that leaves the ground.
        Jump = "jump",
        /// Both feet coming down.
        Land = "land",
    }
}

impl BorshSerialize for Action {
    fn serialize<W: io::Write>(&self, writer: &mut W) -> io::Result<()> {
        (*self as u8).serialize(writer)
    }
}

impl BorshDeserialize for Action {
    fn deserialize_reader<R: io::Read>(reader: &mut R) -> io::Result<Self> {
        let place = usize::from(u8::deserialize_reader(reader)?);
        Self::ALL.get(place).copied().ok_or(io::ErrorKind::InvalidData.into())
    }
}

impl Action {
    /// Where a model's card has its takes.
    fn card_key(self) -> String {
        format!("events.{}", self.name())
    }

    /// What a recording's name says that it is.
    pub fn named_in(file_name: &str) -> Self {
        const WORDS: &[(Action, &[&str])] = &[
            (Action::Land, &["land", "lands", "landing"]),
            (Action::Jump, &["jump", "jumps", "jumping"]),
            (Action::Run, &["run", "runs", "running", "jog", "jogging", "sprint"]),
        ];
        let name = file_name.to_lowercase();
        let is_said =
            |words: &[&str]| name.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word));
        WORDS.iter().find(|(_, words)| is_said(words)).map_or(Self::Walk, |(action, _)| *action)
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Repertoire {
    pools: Vec<(Action, Pool)>,
    /// The events of [`Self::plain`] that loose ground is ground with, and that a hard floor is scraped with. A floor's
    /// grains are taps, which would rattle, and its tails have its colour without them.
    pub grains: Vec<usize>,
    pub tails: Vec<usize>,
}

impl Repertoire {
    /// `None` without any takes.
    pub fn new(mut takes_of: impl FnMut(Action) -> Vec<Take>) -> Option<Self> {
        let pools: Vec<_> =
            Action::ALL.iter().filter_map(|&action| Some((action, Pool::new(takes_of(action))?))).collect();
        let events = pools.first()?.1.events();
        let later = |is_wanted: &dyn Fn(Role) -> bool, range_db: f32| {
            let all = (0..events.len())
                .filter(|&index| events[index].start_s() > 0.0 && is_wanted(events[index].role()));
            let strongest_db = all.clone().map(|index| events[index].level_db()).fold(f32::MIN, f32::max);
            let audible: Vec<usize> =
                all.filter(|&index| events[index].level_db() > strongest_db - range_db).collect();
            Some(audible).filter(|audible| !audible.is_empty())
        };
        let tails = later(&|role| role == Role::Tail, TAIL_RANGE_DB);
        let grains = later(&|role| role != Role::Tail, GRAIN_RANGE_DB).or(tails.clone()).unwrap_or(vec![0]);
        let tails = tails.unwrap_or(grains.clone());
        Some(Self { pools, grains, tails })
    }

    /// What was recorded of this action, if anything was.
    pub fn pool(&self, action: Action) -> Option<&Pool> {
        self.pools.iter().find(|(own, _)| *own == action).map(|(_, pool)| pool)
    }

    /// The walk, or else whatever there is. It stands in for any action that was not recorded.
    pub fn plain(&self) -> &Pool {
        &self.pools[0].1
    }

    pub fn from_card(card: &Card) -> Result<Option<Self>> {
        let read = |action: &Action| {
            let Some(text) = card.details.get(&action.card_key()) else { return Ok(Vec::new()) };
            stored::read_base64(text)
        };
        let mut takes: Vec<Vec<Take>> = Action::ALL
            .iter()
            .map(read)
            .collect::<Result<_>>()
            .context("the events on the model's card are damaged")?;
        Ok(Self::new(|action| std::mem::take(&mut takes[action as usize])))
    }

    pub fn write_to(card: &mut Card, takes: &[(Action, Vec<Take>)]) {
        for (action, takes) in takes.iter().filter(|(_, takes)| !takes.is_empty()) {
            card.details.insert(action.card_key(), stored::write_base64(takes));
        }
    }
}
