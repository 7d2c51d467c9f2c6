//! Which MIDI controllers move which parameters. The audio thread reads it, and adds to it while a control is being learned.

use rustle_core::midi::{CONTROLLER, cc};
use rustle_core::{Instrument, param};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

const NONE: u8 = u8::MAX;
const BANK: u8 = 0;
const BANK_FINE: u8 = 32;
const DATA_ENTRY_FINE: u8 = 38;
const DATA_INCREMENT: u8 = 96;

/// A controller is the same on every channel. It moves one parameter, and a parameter has one controller.
pub struct MidiMap {
    /// By controller: its parameter's index.
    targets: [AtomicU8; 128],
    /// The index of the parameter that the next controller is for.
    learning: AtomicU8,
}

impl Default for MidiMap {
    fn default() -> Self {
        Self { targets: [const { AtomicU8::new(NONE) }; _], learning: AtomicU8::new(NONE) }
    }
}

/// The others choose banks, hold the pedal, carry registered parameters or end notes.
fn is_learnable(number: u8) -> bool {
    let is_reserved = matches!(
        number,
        BANK | BANK_FINE | cc::DATA_ENTRY | DATA_ENTRY_FINE | cc::SUSTAIN | DATA_INCREMENT..=cc::RPN_HIGH
    );
    !is_reserved && number < cc::ALL_SOUND_OFF
}

fn index(stored: u8) -> Option<usize> {
    (stored != NONE).then_some(stored.into())
}

impl MidiMap {
    /// Gives the next controller that moves to this parameter. `None` stops waiting.
    pub fn learn(&self, index: Option<usize>) {
        self.learning.store(index.map_or(NONE, |index| index as u8), Relaxed);
    }

    pub fn learning(&self) -> Option<usize> {
        index(self.learning.load(Relaxed))
    }

    pub fn controller_of(&self, parameter: usize) -> Option<u8> {
        (0..)
            .zip(&self.targets)
            .find(|(_, target)| index(target.load(Relaxed)) == Some(parameter))
            .map(|found| found.0)
    }

    pub fn forget(&self, parameter: usize) {
        for target in &self.targets {
            let _ = target.compare_exchange(parameter as u8, NONE, Relaxed, Relaxed);
        }
    }

    /// If `message` is a mapped controller: its parameter's index, and the place from 0 to 1 that it asks for.
    /// It never waits or allocates.
    pub fn route(&self, [status, number, value]: [u8; 3]) -> Option<(usize, f32)> {
        if status & 0xf0 != CONTROLLER || !is_learnable(number) {
            return None;
        }
        let target = &self.targets[usize::from(number)];
        if let Some(parameter) = index(self.learning.swap(NONE, Relaxed)) {
            self.forget(parameter);
            target.store(parameter as u8, Relaxed);
        }
        Some((index(target.load(Relaxed))?, f32::from(value & 0x7f) / 127.0))
    }

    /// As a project stores it: each parameter's id and its controller.
    pub fn saved<I: Instrument>(&self) -> BTreeMap<String, u8> {
        let entry =
            |(index, param): (usize, &param::Param)| Some((param.id.to_owned(), self.controller_of(index)?));
        param::all::<I>().enumerate().filter_map(entry).collect()
    }

    /// What this Rustle does not know is passed over.
    pub fn restore<I: Instrument>(&self, saved: &BTreeMap<String, u8>) {
        self.targets.iter().for_each(|target| target.store(NONE, Relaxed));
        for (index, param) in param::all::<I>().enumerate() {
            if let Some(&number) = saved.get(param.id).filter(|&&number| is_learnable(number)) {
                self.targets[usize::from(number)].store(index as u8, Relaxed);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_ordinary_controller_is_learned_and_replaces_the_last() {
        let map = MidiMap::default();
        assert_eq!(map.route([CONTROLLER, 21, 127]), None);
        map.learn(Some(3));
        for reserved in
            [[0x90, 21, 100], [CONTROLLER, cc::SUSTAIN, 127], [CONTROLLER, 0, 1], [CONTROLLER, 255, 0]]
        {
            assert_eq!((map.route(reserved), map.learning()), (None, Some(3)));
        }
        assert_eq!(map.route([CONTROLLER, 21, 127]), Some((3, 1.0)));
        assert_eq!((map.route([CONTROLLER | 9, 21, 0]), map.learning()), (Some((3, 0.0)), None));

        map.learn(Some(3));
        map.route([CONTROLLER, 22, 0]);
        assert_eq!((map.route([CONTROLLER, 21, 0]), map.controller_of(3)), (None, Some(22)));
        map.learn(Some(5));
        map.route([CONTROLLER, 22, 0]);
        assert_eq!([3, 5].map(|index| map.controller_of(index)), [None, Some(22)]);
    }
}
