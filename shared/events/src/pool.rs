//! The events of several takes of one sound, and which can stand in for which.

use crate::event::{Event, Outline, Take};
use borsh::{BorshDeserialize, BorshSerialize};

/// How many stand-ins an event has, each from another take.
const STAND_INS: usize = 4;
/// What counts as one unit of difference between events: in the root of their start, in their level, and in the level of
/// what they follow.
const ROOT_TIME_UNIT: f32 = 0.06;
const LEVEL_UNIT_DB: f32 = 5.0;
const BEFORE_UNIT_DB: f32 = 6.0;

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Pool {
    /// Take after take.
    events: Vec<Event>,
    /// Where each take begins among them, and last where they end.
    bounds: Vec<usize>,
    /// For each event but a take's first, those most like it, best first.
    stand_ins: Vec<Vec<usize>>,
    /// The median of its takes'.
    pub(crate) low_cut_hz: Option<f32>,
}

fn difference(a: &Outline, b: &Outline) -> f32 {
    ((a.start_s.sqrt() - b.start_s.sqrt()) / ROOT_TIME_UNIT).powi(2)
        + ((a.level_db - b.level_db) / LEVEL_UNIT_DB).powi(2)
        + ((a.before_db - b.before_db) / BEFORE_UNIT_DB).powi(2)
}

impl Pool {
    /// `None` without any takes.
    pub fn new(takes: Vec<Take>) -> Option<Self> {
        let corners: Vec<f32> = takes.iter().filter_map(|take| take.low_cut_hz).collect();
        let low_cut_hz = (!corners.is_empty()).then(|| rustle_dsp::quantiles(corners, [0.5])[0]);
        let mut events = Vec::new();
        let mut bounds = vec![0];
        for take in takes {
            events.extend(take.events);
            bounds.push(events.len());
        }
        let stand_ins = (0..events.len()).map(|index| stand_ins(&events, &bounds, index)).collect();
        (!events.is_empty()).then_some(Self { events, bounds, stand_ins, low_cut_hz })
    }

    pub fn takes(&self) -> usize {
        self.bounds.len() - 1
    }

    /// All of them. An event is known by its place here.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// A take's first contact.
    pub fn first_of(&self, take: usize) -> usize {
        self.bounds[take]
    }

    /// What followed it in its own take.
    pub(crate) fn after(&self, event: usize) -> Option<usize> {
        Some(event + 1).filter(|next| self.bounds.binary_search(next).is_err())
    }

    pub(crate) fn stand_ins(&self, event: usize) -> &[usize] {
        &self.stand_ins[event]
    }
}

fn stand_ins(events: &[Event], bounds: &[usize], event: usize) -> Vec<usize> {
    let unlike = |other: usize| (difference(&events[event].outline, &events[other].outline), other);
    let other_takes = bounds.windows(2).filter(|take| !(take[0]..take[1]).contains(&event));
    let mut nearest: Vec<(f32, usize)> = other_takes
        .filter_map(|take| (take[0] + 1..take[1]).map(unlike).min_by(|a, b| a.0.total_cmp(&b.0)))
        .collect();
    nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
    nearest.into_iter().take(STAND_INS).map(|(_, other)| other).collect()
}
